import type { Image } from '@rbf/core';
import { endsWithMarker } from './cards.ts';
import { decodeWithSharp, encodeWithSharp } from './codecs/sharp.ts';
import { corrupt, incomplete, FileFault } from './errors.ts';
import { withExifCards } from './exif.ts';
import { checkRatio, checkSize } from './limits.ts';
import { readBytes, readUpTo, type SizedSource } from './source.ts';
import { exifOrientation } from './tiff/directory.ts';
import { encodeExif } from './tiff/write.ts';
import type { Chunks, Decoder, Metadata } from './types.ts';

const MARKER = { fill: 0xff, startOfScan: 0xda, exif: 0xe1, profile: 0xe2, comment: 0xfe } as const;
/** The markers of a frame header, one for each way of coding. */
const FRAME_MARKERS = [0xc0, 0xc1, 0xc2, 0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf];
const END_OF_IMAGE = Buffer.from([0xff, 0xd9]);
const EXIF_LABEL = 'Exif\0\0';
const PROFILE_LABEL = 'ICC_PROFILE\0';
/** A comment that stands in for the card by which other formats are known as ours. */
const OWN_LABEL = 'Registered by rbf';
/** The marker that starts every file. */
const START_BYTES = 2;
/** A segment holds under 64 KiB. */
const PROFILE_PART_BYTES = 65000;
/** Huffman coding spends at least a bit on each block of 8 x 8. */
const MAX_PIXELS_PER_BYTE = 512;
const SEARCH_BYTES = 2 ** 16;
/** Keeps faint stars. */
const QUALITY = 90;

interface Segment {
  readonly marker: number;
  readonly data: Buffer;
}

export async function openJpeg(source: SizedSource): Promise<Decoder> {
  const segments = await readSegments(source);
  const frame = segments.find(({ marker }) => FRAME_MARKERS.includes(marker))?.data;
  if (!frame || frame.length < 6) throw corrupt('it has no JPEG frame header');
  const size = { width: frame.readUInt16BE(3), height: frame.readUInt16BE(1) };
  const [bits, channelCount] = [frame[0], frame[5]];
  if (bits !== 8 || ![1, 3].includes(channelCount)) {
    throw new FileFault('unsupported', 'is a JPEG that is not 8-bit grey or RGB. Save it as TIFF.');
  }
  checkSize(size, channelCount, 1);
  checkRatio(size.width * size.height, source.size, MAX_PIXELS_PER_BYTE);

  const labelled = (wanted: number, label: string): Buffer[] =>
    segments
      .filter(({ marker, data }) => marker === wanted && data.toString('latin1', 0, label.length) === label)
      .map(({ data }) => data.subarray(label.length));
  const exif = labelled(MARKER.exif, EXIF_LABEL).at(0);
  // Each part of a profile starts with its number and the count of parts.
  const parts = labelled(MARKER.profile, PROFILE_LABEL).sort((a, b) => a[0] - b[0]);
  const metadata: Metadata = {
    format: 'jpeg',
    sampleType: 'uint8',
    cards: await withExifCards([], exif),
    ...(parts.length > 0 && { iccProfile: new Uint8Array(Buffer.concat(parts.map((part) => part.subarray(2)))) }),
    ...(exif && (await exifOrientation(exif))),
  };
  const decode: Decoder['decode'] = (channels) => decodeWithSharp(source, size, channels);
  const writtenByRbf = labelled(MARKER.comment, OWN_LABEL).length > 0;
  return { ...size, channelCount, sampleType: 'uint8', frameCount: 1, metadata, writtenByRbf, decode };
}

/** The segments before the pixels, of a file that has its end. */
async function readSegments(source: SizedSource): Promise<Segment[]> {
  const segments: Segment[] = [];
  for (let position = START_BYTES; ;) {
    const head = await readBytes(source, position, 4);
    const [marker, length] = [head[1], head.readUInt16BE(2)];
    if (head[0] !== MARKER.fill || length < 2) throw corrupt('a JPEG segment has no marker');
    if (marker === MARKER.startOfScan) {
      await requireEnd(source, position);
      return segments;
    }
    if (marker !== MARKER.fill) segments.push({ marker, data: await readBytes(source, position + 4, length - 2) });
    position += marker === MARKER.fill ? 1 : 2 + length;
  }
}

/** Cameras append previews and notes, so the end marker need not be the last bytes. */
async function requireEnd(source: SizedSource, scanStart: number): Promise<void> {
  for (let end = source.size; end > scanStart; end -= SEARCH_BYTES) {
    const bytes = await readUpTo(source, Math.max(scanStart, end - SEARCH_BYTES), SEARCH_BYTES + 1);
    if (bytes.includes(END_OF_IMAGE)) return;
  }
  throw incomplete();
}

/** For pictures to look at: it is lossy, and carries no cards. Sharp would apply a profile, so that is put in afterwards. */
export async function encodeJpeg(
  image: Image,
  { cards, iccProfile = new Uint8Array(), orientation }: Metadata,
): Promise<Chunks> {
  const opaque = { ...image, channels: image.channels.slice(0, image.channels.length < 3 ? 1 : 3) };
  const jpeg = await encodeWithSharp(opaque, (pipeline) =>
    pipeline.jpeg({ quality: QUALITY, chromaSubsampling: '4:4:4' }),
  );
  const count = Math.ceil(iccProfile.length / PROFILE_PART_BYTES);
  const profile = Array.from({ length: count }, (_, i) => {
    const part = iccProfile.subarray(i * PROFILE_PART_BYTES, (i + 1) * PROFILE_PART_BYTES);
    return segment(MARKER.profile, PROFILE_LABEL, Uint8Array.of(i + 1, count), part);
  });
  const exif = orientation ? [segment(MARKER.exif, EXIF_LABEL, encodeExif(orientation))] : [];
  const mark = endsWithMarker(cards) ? [segment(MARKER.comment, OWN_LABEL)] : [];
  return [jpeg.subarray(0, START_BYTES), ...exif, ...profile, ...mark, jpeg.subarray(START_BYTES)];
}

function segment(marker: number, label: string, ...data: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.from([MARKER.fill, marker, 0, 0]), Buffer.from(label), ...data]);
  bytes.writeUInt16BE(bytes.length - 2, 2);
  return bytes;
}

import type { Samples, Size } from '@rbf/core';
import { divideByAlpha } from '../alpha.ts';
import { type PixelLayout, readInterleaved } from '../codecs/interleave.ts';
import { decodeWithSharp, SHARP_DEPTHS } from '../codecs/sharp.ts';
import { corrupt, FileFault } from '../errors.ts';
import { withExifCards } from '../exif.ts';
import { cardsFromText } from '../fits/header-text.ts';
import { checkRatio, checkSize, MAX_RATIO } from '../limits.ts';
import { SAMPLE_TYPES } from '../samples.ts';
import { requireBytes, type SizedSource } from '../source.ts';
import type { Decoder, Metadata, SampleType } from '../types.ts';
import { type Directory, readDirectory, readOrientation, TAG } from './directory.ts';

export const PHOTOMETRIC = {
  whiteIsZero: 0,
  grey: 1,
  rgb: 2,
  palette: 3,
  yCbCr: 6,
  mosaic: 32803,
  linearRaw: 34892,
} as const;
/** The values of the SampleFormat tag, from 1. */
export const SAMPLE_FORMATS: readonly string[] = ['uint', 'int', 'float'];
export const UNCOMPRESSED = 1;
export const UNASSOCIATED_ALPHA = 2;
const ASSOCIATED_ALPHA = 1;
const SEPARATE_PLANES = 2;

/** Uncompressed strips, which astronomy programs mostly write, are read directly and in any type. Sharp decodes the rest. */
export async function openTiff(source: SizedSource): Promise<Decoder> {
  const directory = await readDirectory(source);
  const first = async (tag: number, fallback = 0): Promise<number> => (await directory.numbers(tag))[0] ?? fallback;
  const photometric = await first(TAG.photometric, PHOTOMETRIC.grey);
  const isThumbnail = (await first(TAG.subfileType)) === 1 && (await first(TAG.subDirectories)) > 0;
  const isRaw = photometric === PHOTOMETRIC.mosaic || photometric === PHOTOMETRIC.linearRaw;
  if (isRaw || isThumbnail || (await first(TAG.dngVersion)) > 0) return (await import('../raw.ts')).openRaw(source);

  const size = { width: await first(TAG.width), height: await first(TAG.height) };
  const stride = await first(TAG.samplesPerPixel, 1);
  const bits = await first(TAG.bitsPerSample, 1);
  const type = `${SAMPLE_FORMATS[(await first(TAG.sampleFormat, 1)) - 1]}${bits}` as SampleType;
  const isTiled = (await first(TAG.tileOffsets)) > 0;
  const isUncompressed = (await first(TAG.compression, UNCOMPRESSED)) === UNCOMPRESSED;
  const isPlain = photometric === PHOTOMETRIC.grey || photometric === PHOTOMETRIC.rgb;
  const isDirect = isPlain && isUncompressed && !isTiled;
  const isKnown = photometric <= PHOTOMETRIC.palette || photometric === PHOTOMETRIC.yCbCr;
  if (!isKnown || !(type in (isDirect ? SAMPLE_TYPES : SHARP_DEPTHS))) {
    const wayOut = 'Save it as uncompressed grey or RGB, of 8, 16 or 32 bits';
    throw new FileFault(
      'unsupported',
      `is a kind of TIFF (${bits} bits, colour model ${photometric}) that rbf does not read. ${wayOut}.`,
    );
  }
  const channelCount = photometric <= PHOTOMETRIC.grey ? 1 : 3;
  checkSize(size, stride, SAMPLE_TYPES[type].bytes);
  if (stride < channelCount && photometric !== PHOTOMETRIC.palette) throw corrupt('it has too few samples for RGB');

  const offsets = await directory.numbers(isTiled ? TAG.tileOffsets : TAG.stripOffsets);
  const lengths = await directory.numbers(isTiled ? TAG.tileBytes : TAG.stripBytes);
  const end = offsets.reduce((last, offset, index) => Math.max(last, offset + (lengths[index] ?? 0)), 0);
  await requireBytes(source, end);
  checkRatio(size.width * size.height * stride * SAMPLE_TYPES[type].bytes, source.size, isDirect ? 1 : MAX_RATIO);

  const strips: Strips = {
    ...size,
    offsets,
    rowsPerStrip: Math.min(size.height, await first(TAG.rowsPerStrip, size.height)),
    isPlanar: (await first(TAG.planarConfiguration)) === SEPARATE_PLANES,
    type,
    stride,
    bigEndian: directory.bigEndian,
  };
  // OpenCV leaves out the tag that says what an extra sample is.
  const extra = stride > channelCount ? await first(TAG.extraSamples, UNASSOCIATED_ALPHA) : undefined;
  const hasAlpha = extra === ASSOCIATED_ALPHA || extra === UNASSOCIATED_ALPHA;
  const unread = stride > channelCount + Number(hasAlpha) ? { unread: ['extra channels'] } : {};
  return {
    ...size,
    channelCount,
    hasAlpha,
    sampleType: type,
    frameCount: 1,
    metadata: { ...(await readMetadata(source, directory, type)), ...unread },
    async decode(channels) {
      if (!isDirect) return decodeWithSharp(source, size, channels);
      await readStrips(source, strips, channels);
      if (extra === ASSOCIATED_ALPHA) divideByAlpha(channels, type);
    },
  };
}

async function readMetadata(source: SizedSource, directory: Directory, sampleType: SampleType): Promise<Metadata> {
  const profile = await directory.bytes(TAG.iccProfile);
  return {
    format: 'tiff',
    sampleType,
    cards: await withExifCards(cardsFromText(await directory.bytes(TAG.description)), source),
    ...(profile.length > 0 && { iccProfile: new Uint8Array(profile) }),
    ...(await readOrientation(directory)),
  };
}

interface Strips extends Size, PixelLayout {
  readonly offsets: readonly number[];
  readonly rowsPerStrip: number;
  readonly isPlanar: boolean;
}

async function readStrips(source: SizedSource, strips: Strips, channels: readonly Samples[]): Promise<void> {
  const { width, height, offsets, rowsPerStrip, isPlanar } = strips;
  const planes = isPlanar ? channels.map((channel) => [channel]) : [channels];
  const layout = isPlanar ? { ...strips, stride: 1 } : strips;
  const stripCount = Math.ceil(height / rowsPerStrip);
  if (offsets.length < stripCount * planes.length) throw corrupt('its strips do not cover its image');
  const length = rowsPerStrip * width;
  for (const [index, plane] of planes.entries()) {
    for (let strip = 0; strip < stripCount; strip++) {
      const parts = plane.map((channel) => channel.subarray(strip * length, (strip + 1) * length));
      await readInterleaved(source, offsets[index * stripCount + strip], parts, layout);
    }
  }
}

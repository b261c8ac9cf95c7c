import { crc32, deflateSync } from 'node:zlib';
import type { Image } from '@rbf/core';
import { inflate } from './codecs/inflate.ts';
import { decodeWithSharp, encodeWithSharp } from './codecs/sharp.ts';
import { corrupt } from './errors.ts';
import { withExifCards } from './exif.ts';
import { cardsFromText, cardsToText } from './fits/header-text.ts';
import { checkRatio, checkSize, MAX_DEFLATE_RATIO, MAX_HEADER_BYTES } from './limits.ts';
import { readBytes, requireBytes, type SizedSource } from './source.ts';
import { exifOrientation } from './tiff/directory.ts';
import { encodeExif } from './tiff/write.ts';
import type { Chunks, Decoder, Metadata } from './types.ts';

const SIGNATURE_BYTES = 8;
/** A chunk's length, name and checksum. */
const FRAMING_BYTES = 12;
const IHDR_BYTES = 13;
/** The bit of the colour type that is set for RGB and palettes. */
const COLOUR_BIT = 2;
const ALPHA_BIT = 4;
/** The keyword of the text chunk that holds our cards. */
const CARDS_KEYWORD = 'FITS\0';
/** Noise gains little from more effort, and the time grows several times. */
const COMPRESSION_LEVEL = 2;

export async function openPng(source: SizedSource): Promise<Decoder> {
  const chunks = await readChunks(source);
  const header = chunks.get('IHDR');
  if (header?.length !== IHDR_BYTES) throw corrupt('it has no PNG header');
  const size = { width: header.readUInt32BE(0), height: header.readUInt32BE(4) };
  const [bits, colourType] = header.subarray(8);
  const channelCount = colourType & COLOUR_BIT ? 3 : 1;
  checkSize(size, channelCount, bits === 16 ? 2 : 1);
  checkRatio((size.width * size.height * bits) / 8, source.size, MAX_DEFLATE_RATIO);

  const sampleType = bits === 16 ? 'uint16' : 'uint8';
  const [text, profile, exif] = ['tEXt', 'iCCP', 'eXIf'].map((name) => chunks.get(name));
  // The profile follows its name, a zero and the number of its compression method.
  const iccProfile = profile && (await inflate(profile.subarray(profile.indexOf(0) + 2), MAX_HEADER_BYTES));
  const metadata: Metadata = {
    format: 'png',
    sampleType,
    cards: await withExifCards(text ? cardsFromText(text.subarray(CARDS_KEYWORD.length)) : [], exif),
    ...(iccProfile && { iccProfile: new Uint8Array(iccProfile) }),
    ...(exif && (await exifOrientation(exif))),
  };
  const decode: Decoder['decode'] = (channels) => decodeWithSharp(source, size, channels);
  const hasAlpha = (colourType & ALPHA_BIT) > 0 || chunks.has('tRNS');
  return { ...size, channelCount, hasAlpha, sampleType, frameCount: 1, metadata, decode };
}

/** The chunks that describe the image. Walking to the last shows that the file is complete. */
async function readChunks(source: SizedSource): Promise<Map<string, Buffer>> {
  const chunks = new Map<string, Buffer>();
  for (let position = SIGNATURE_BYTES; ;) {
    const head = await readBytes(source, position, 8);
    const [length, name] = [head.readUInt32BE(), head.toString('latin1', 4)];
    if (!/^[a-z]{4}$/i.test(name)) throw corrupt('a PNG chunk has no name');
    await requireBytes(source, position + FRAMING_BYTES + length);
    if (name === 'IEND') return chunks;
    if (['IHDR', 'tRNS', 'tEXt', 'iCCP', 'eXIf'].includes(name) && length <= MAX_HEADER_BYTES) {
      const data = await readBytes(source, position + 8, length);
      if (name !== 'tEXt' || data.toString('latin1', 0, CARDS_KEYWORD.length) === CARDS_KEYWORD) chunks.set(name, data);
    }
    position += FRAMING_BYTES + length;
  }
}

/** Sharp would convert the pixels to a profile that it is given, so the profile and the rest are put in afterwards. */
export async function encodePng(image: Image, { cards, iccProfile, orientation }: Metadata): Promise<Chunks> {
  const png = await encodeWithSharp(image, (pipeline) =>
    pipeline.png({ compressionLevel: COMPRESSION_LEVEL, adaptiveFiltering: true }),
  );
  const extras = [
    ...(iccProfile ? [chunk('iCCP', Buffer.from('ICC profile\0\0'), deflateSync(iccProfile))] : []),
    ...(orientation ? [chunk('eXIf', encodeExif(orientation))] : []),
    ...(cards.length > 0 ? [chunk('tEXt', Buffer.from(CARDS_KEYWORD + cardsToText(cards)))] : []),
  ];
  const headerEnd = SIGNATURE_BYTES + FRAMING_BYTES + IHDR_BYTES;
  return [png.subarray(0, headerEnd), ...extras, png.subarray(headerEnd)];
}

function chunk(name: string, ...data: Uint8Array[]): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(name), ...data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(bytes.length - FRAMING_BYTES);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

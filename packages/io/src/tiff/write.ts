import type { Image } from '@rbf/core';
import { interleave, stretches } from '../codecs/interleave.ts';
import { FileFault } from '../errors.ts';
import { cardsToText } from '../fits/header-text.ts';
import { bytesOf, SAMPLE_TYPES } from '../samples.ts';
import type { Chunks, Metadata } from '../types.ts';
import { FIELD, TAG } from './directory.ts';
import { PHOTOMETRIC, SAMPLE_FORMATS, UNASSOCIATED_ALPHA, UNCOMPRESSED } from './read.ts';

/** Readers hold a strip at a time. */
const STRIP_BYTES = 2 ** 20;
const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;
const MAX_FILE_BYTES = 2 ** 32;

type Field = readonly [tag: number, type: number, values: Uint8Array | Uint16Array | Uint32Array];

const shorts = (tag: number, ...values: number[]): Field => [tag, FIELD.short, Uint16Array.from(values)];
const longs = (tag: number, values: number[]): Field => [tag, FIELD.long, Uint32Array.from(values)];

/** Baseline TIFF requires a resolution. This one is 1/1 with no unit. */
const SQUARE_PIXELS: readonly Field[] = [
  [TAG.xResolution, FIELD.rational, Uint32Array.of(1, 1)],
  [TAG.yResolution, FIELD.rational, Uint32Array.of(1, 1)],
  shorts(TAG.resolutionUnit, 1),
];

/** Uncompressed, since noise hardly compresses and every program reads it. Sharp cannot write floats or cards faithfully. */
export function* encodeTiff({ width, height, channels }: Image, metadata: Metadata): Chunks {
  const { sampleType, cards, iccProfile, orientation } = metadata;
  const { bytes } = SAMPLE_TYPES[sampleType];
  const rowBytes = width * channels.length * bytes;
  const rowsPerStrip = Math.min(height, Math.ceil(STRIP_BYTES / rowBytes));
  const firstRows = Array.from({ length: Math.ceil(height / rowsPerStrip) }, (_, strip) => strip * rowsPerStrip);
  const sampleFormat = 1 + SAMPLE_FORMATS.findIndex((name) => sampleType.startsWith(name));
  const fields = [
    longs(TAG.width, [width]),
    longs(TAG.height, [height]),
    shorts(TAG.bitsPerSample, ...channels.map(() => 8 * bytes)),
    shorts(TAG.compression, UNCOMPRESSED),
    shorts(TAG.photometric, channels.length < 3 ? PHOTOMETRIC.grey : PHOTOMETRIC.rgb),
    shorts(TAG.samplesPerPixel, channels.length),
    longs(TAG.rowsPerStrip, [rowsPerStrip]),
    longs(
      TAG.stripBytes,
      firstRows.map((row) => Math.min(rowsPerStrip, height - row) * rowBytes),
    ),
    shorts(TAG.planarConfiguration, 1),
    ...SQUARE_PIXELS,
    shorts(TAG.sampleFormat, ...channels.map(() => sampleFormat)),
  ];
  if (channels.length % 2 === 0) fields.push(shorts(TAG.extraSamples, UNASSOCIATED_ALPHA));
  if (cards.length > 0) fields.push([TAG.description, FIELD.ascii, Buffer.from(`${cardsToText(cards)}\0`)]);
  if (iccProfile) fields.push([TAG.iccProfile, FIELD.undefined, iccProfile]);
  if (orientation) fields.push(shorts(TAG.orientation, orientation));

  const headerFor = (dataStart: number): Buffer =>
    encodeDirectory([
      ...fields,
      longs(
        TAG.stripOffsets,
        firstRows.map((row) => dataStart + row * rowBytes),
      ),
    ]);
  const dataStart = headerFor(0).length;
  if (dataStart + height * rowBytes > MAX_FILE_BYTES)
    throw new FileFault('too-large', 'is too large for TIFF. Choose FITS.');
  yield headerFor(dataStart);
  for (const parts of stretches(channels)) yield bytesOf(interleave(parts, sampleType));
}

/** An Exif block is a TIFF directory with no image. */
export function encodeExif(orientation: number): Buffer {
  return encodeDirectory([shorts(TAG.orientation, orientation)]);
}

/** The file's header, its one directory, and the values that do not fit in their entries. */
function encodeDirectory(fields: readonly Field[]): Buffer {
  const head = Buffer.alloc(HEADER_BYTES + 2 + fields.length * ENTRY_BYTES + 4);
  head.write('II*\0');
  head.writeUInt32LE(HEADER_BYTES, 4);
  head.writeUInt16LE(fields.length, HEADER_BYTES);
  const parts: Uint8Array[] = [head];
  let end = head.length;
  for (const [index, [tag, type, values]] of fields.toSorted((a, b) => a[0] - b[0]).entries()) {
    const at = HEADER_BYTES + 2 + index * ENTRY_BYTES;
    head.writeUInt16LE(tag, at);
    head.writeUInt16LE(type, at + 2);
    head.writeUInt32LE(type === FIELD.rational ? values.length / 2 : values.length, at + 4);
    if (values.byteLength <= 4) {
      head.set(bytesOf(values), at + 8);
    } else {
      // Values start on even bytes.
      const padding = values.byteLength % 2;
      head.writeUInt32LE(end, at + 8);
      parts.push(bytesOf(values), new Uint8Array(padding));
      end += values.byteLength + padding;
    }
  }
  return Buffer.concat(parts);
}

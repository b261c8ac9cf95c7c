import type { Image } from '@rbf/core';
import { type OptionNames, warnOfUnknown } from '@rbf/core/internal';
import { writeFileAtomic } from './atomic.ts';
import { withBayerOf } from './bayer.ts';
import { MARKER_KEY, withoutLayout } from './cards.ts';
import { judgeWhite, rescale, scaleLevels, whiteOfType } from './convert.ts';
import { namingFile, FileFault } from './errors.ts';
import { encodeFits, scalingHoldsZero } from './fits/write.ts';
import { formatOfName, isTiledName, isUnwritablyPacked, outputType, type OutputType } from './formats.ts';
import { checkSize } from './limits.ts';
import { orientationToWrite, rowOrderOf } from './row-order.ts';
import { boundsFor } from './sample-range.ts';
import { isFloat, SAMPLE_TYPES, sampleTypeOf } from './samples.ts';
import type { Chunks, ImageFormat, Metadata, SampleType, WritableFormat } from './types.ts';
import { inStoredRows } from './wcs.ts';

export interface WriteOptions {
  /** Default: by the path's extension, or else that of `metadata` (TIFF for JPEG, FITS for SER), or else FITS. */
  readonly format?: WritableFormat;
  /**
   * Default: that of `metadata`, or else the image's own, as far as the format can hold it. Another type is converted to as
   * by `convertImage`. Floats that come with the metadata of an integer file are taken to be in that file's counts.
   */
  readonly sampleType?: SampleType;
  /** Default: none. */
  readonly metadata?: Partial<Metadata>;
}

const WRITE_OPTIONS: OptionNames<WriteOptions> = { format: true, sampleType: true, metadata: true };

/** Writes the file whole or not at all, replacing any that is there. A `.fz` is compressed. Rejects with a `FileError`. */
export function writeImage(path: string, image: Image, options: WriteOptions = {}): Promise<void> {
  warnOfUnknown('writeImage', options, WRITE_OPTIONS);
  return namingFile(path, 'written', async () => {
    const format = options.format ?? formatOfName(path);
    if (format === 'ser') throw new FileFault('unsupported', 'cannot be written: rbf only reads SER. Choose FITS.');
    if (isUnwritablyPacked(path, format)) {
      throw new FileFault('unsupported', 'cannot be written: rbf compresses only FITS. End the name with .fits.fz.');
    }
    if (isTiledName(path)) {
      const { encodeTiledFits } = await import('./fits/write-tiles.ts');
      const prepared = prepare(image, { ...options, format });
      return writeFileAtomic(path, encodeTiledFits(prepared.image, prepared.metadata));
    }
    await writeFileAtomic(path, await encodeChunks(image, { ...options, format }));
  });
}

/** The bytes that `writeImage` would write. */
export function encodeImage(image: Image, options: WriteOptions = {}): Promise<Uint8Array> {
  warnOfUnknown('encodeImage', options, WRITE_OPTIONS);
  return namingFile('(bytes)', 'written', async () =>
    Buffer.concat(Array.from(await encodeChunks(image, options), (chunk) => Buffer.from(chunk))),
  );
}

const ENCODERS: Record<WritableFormat, (image: Image, metadata: Metadata) => Chunks | Promise<Chunks>> = {
  fits: encodeFits,
  xisf: async (image, metadata) => (await import('./xisf/write.ts')).encodeXisf(image, metadata),
  tiff: async (image, metadata) => (await import('./tiff/write.ts')).encodeTiff(image, metadata),
  png: async (image, metadata) => (await import('./png.ts')).encodePng(image, metadata),
  jpeg: async (image, metadata) => (await import('./jpeg.ts')).encodeJpeg(image, metadata),
};

async function encodeChunks(original: Image, options: WriteOptions): Promise<Chunks> {
  const { image, metadata } = prepare(original, options);
  return ENCODERS[metadata.format](image, metadata);
}

type Header = Pick<Metadata, 'cards' | 'orientation'>;

/** The row order, the world coordinates and the mosaic, each as the new format says it. */
function headerToWrite(image: Image, header: Header, from: ImageFormat, to: WritableFormat): Header {
  const cards = to === 'xisf' ? header.cards : inStoredRows(header.cards, image.height);
  const marker = cards.filter(({ key }) => key === MARKER_KEY);
  const others = withoutLayout(cards).filter(({ key }) => key !== MARKER_KEY);
  // A registered frame has its reference's row order already.
  const order = to === 'fits' && marker.length === 0 ? rowOrderOf(header, from) : undefined;
  const ordered = !order || others.includes(order) ? others : [...others.filter(({ key }) => key !== order.key), order];
  return { cards: [...withBayerOf(image, ordered), ...marker], orientation: orientationToWrite(header) };
}

interface Prepared {
  readonly image: Image;
  readonly metadata: Metadata & OutputType;
}

/** The samples and the metadata as the file will hold them. */
function prepare(image: Image, options: WriteOptions): Prepared {
  const own = sampleTypeOf(image);
  checkSize(image, image.channels.length, SAMPLE_TYPES[own].bytes);
  if (image.channels.some((channel) => channel.length !== image.width * image.height)) {
    throw new RangeError(`Each channel of a ${image.width} x ${image.height} image needs one sample for each pixel.`);
  }
  const { format: from = 'fits', sampleType: stored = own, cards = [], scaling, ...rest } = options.metadata ?? {};
  const { range, ...carried } = rest;
  const packed = outputType({ format: from, sampleType: stored }, options);
  const common = { ...carried, ...headerToWrite(image, { ...carried, cards }, from, packed.format) };

  const canPack = packed.format === 'fits' && packed.sampleType === stored && isFloat(own);
  if (canPack && scalingHoldsZero({ scaling, sampleType: stored })) {
    return { image, metadata: { ...common, ...packed, scaling } };
  }

  // Scaled integers hold physical values, as floats do.
  const { format, sampleType } = scaling ? outputType({ format: from, sampleType: own }, options) : packed;
  const units = isFloat(own) && !scaling ? stored : own;
  const declared = units === stored ? range : undefined;
  if (units === sampleType || (isFloat(units) && isFloat(sampleType))) {
    // XISF's floats must state their bounds, and readers cut off what lies beyond them.
    const needsBounds = format === 'xisf' && isFloat(sampleType) && !(declared && from === 'xisf');
    const bounds = needsBounds ? boundsFor(image, declared?.[1] ?? judgeWhite(image, sampleType)) : declared;
    return { image: rescale(image, sampleType, 1), metadata: { ...common, format, sampleType, range: bounds } };
  }
  const factor = whiteOfType(sampleType) / (declared?.[1] ?? judgeWhite(image, units));
  const converted = rescale(image, sampleType, factor);
  const bounds =
    format === 'xisf' && isFloat(sampleType) ? boundsFor(converted, 1) : ([0, whiteOfType(sampleType)] as const);
  return {
    image: converted,
    metadata: { ...common, cards: scaleLevels(common.cards, factor), format, sampleType, range: bounds },
  };
}

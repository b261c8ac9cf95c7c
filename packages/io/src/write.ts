import type { Image } from '@rbf/core';
import { writeFileAtomic } from './atomic.ts';
import { withBayerOf } from './bayer.ts';
import { withoutLayout } from './cards.ts';
import { judgeWhite, rescale, whiteOfType } from './convert.ts';
import { namingFile, Refusal } from './errors.ts';
import { encodeFits, scalingHoldsZero } from './fits/write.ts';
import { formatOfName, outputType } from './formats.ts';
import { checkSize } from './limits.ts';
import { isFloat, SAMPLE_TYPES, sampleTypeOf } from './samples.ts';
import type { Chunks, ImageFile, Metadata, SampleType, WritableFormat } from './types.ts';

export interface WriteOptions {
  /** Default: by the path's extension, or else as `outputType` chooses for `metadata`, or else FITS. */
  readonly format?: WritableFormat;
  /**
   * Default: that of `metadata`, or else the image's own, as far as the format can hold it. Another type is converted to as
   * by `convertImage`. Floats that come with the metadata of an integer file are taken to be in that file's counts.
   */
  readonly sampleType?: SampleType;
  /** Default: none. */
  readonly metadata?: Partial<Metadata>;
}

/** Writes the file whole or not at all, replacing any that is there. Rejects with a `FileError`. */
export function writeImage(path: string, image: Image, options: WriteOptions = {}): Promise<void> {
  return namingFile(path, 'written', async () => {
    const format = options.format ?? formatOfName(path);
    if (format === 'ser') throw new Refusal('unsupported', 'cannot be written: rbf only reads SER. Choose FITS.');
    await writeFileAtomic(path, await encodeChunks(image, { ...options, format }));
  });
}

/** The bytes that `writeImage` would write. */
export function encodeImage(image: Image, options: WriteOptions = {}): Promise<Uint8Array> {
  return namingFile('(bytes)', 'written', async () =>
    Buffer.concat(Array.from(await encodeChunks(image, options), (chunk) => Buffer.from(chunk))),
  );
}

function encodeChunks(original: Image, options: WriteOptions): Promise<Chunks> {
  const { image, metadata } = prepare(original, options);
  if (metadata.format !== 'fits') throw new Refusal('unsupported', 'cannot be written in this format. Choose FITS.');
  return Promise.resolve(encodeFits(image, metadata));
}

/** The samples and the metadata as the file will hold them. */
function prepare(image: Image, options: WriteOptions): ImageFile {
  const own = sampleTypeOf(image);
  checkSize(image, image.channels.length, SAMPLE_TYPES[own].bytes);
  if (image.channels.some((channel) => channel.length !== image.width * image.height)) {
    throw new RangeError(`Each channel of a ${image.width} x ${image.height} image needs one sample for each pixel.`);
  }
  const { format: from = 'fits', sampleType: stored = own, cards = [], scaling, ...rest } = options.metadata ?? {};
  const { range, ...carried } = rest;
  const common = { ...carried, cards: withBayerOf(image, withoutLayout(cards)) };

  const packed = outputType({ format: from, sampleType: stored }, options);
  const canPack = packed.format === 'fits' && packed.sampleType === stored && isFloat(own);
  if (canPack && scalingHoldsZero({ scaling, sampleType: stored })) {
    return { image, metadata: { ...common, ...packed, scaling } };
  }

  // Scaled integers hold physical values, as floats do.
  const { format, sampleType } = scaling ? outputType({ format: from, sampleType: own }, options) : packed;
  const units = isFloat(own) && !scaling ? stored : own;
  const declared = units === stored ? range : undefined;
  if (units === sampleType || (isFloat(units) && isFloat(sampleType))) {
    return { image: rescale(image, sampleType, 1), metadata: { ...common, format, sampleType, range: declared } };
  }
  const factor = whiteOfType(sampleType) / (declared?.[1] ?? judgeWhite(image, units));
  const metadata: Metadata = { ...common, format, sampleType, range: [0, whiteOfType(sampleType)] };
  return { image: rescale(image, sampleType, factor), metadata };
}

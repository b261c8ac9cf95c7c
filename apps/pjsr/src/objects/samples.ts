import type { Image as Pixels, Samples } from '@rbf/core';
import { convertImage, type ImageFile, type SampleType } from '@rbf/io';
import { judgeWhite, outputType } from '@rbf/io/internal';

const FORMATS = [
  { type: 'uint8', array: Uint8Array, bits: 8, isReal: false },
  { type: 'uint16', array: Uint16Array, bits: 16, isReal: false },
  { type: 'uint32', array: Uint32Array, bits: 32, isReal: false },
  { type: 'float32', array: Float32Array, bits: 32, isReal: true },
  { type: 'float64', array: Float64Array, bits: 64, isReal: true },
] as const;

/** One of the five kinds of sample that PixInsight has. Scripts see each as 0 to 1. */
export interface SampleFormat {
  readonly type: SampleType;
  readonly array: new (length: number) => Samples;
  readonly bits: number;
  readonly isReal: boolean;
}

export function sampleFormat(bits: number, isReal: boolean): SampleFormat {
  const format = FORMATS.find((each) => each.bits === bits && each.isReal === Boolean(isReal));
  if (format) return format;
  throw new RangeError(
    `There are no ${bits}-bit ${isReal ? 'real' : 'integer'} samples. Integers have 8, 16 or 32 bits, and reals 32 or 64.`,
  );
}

export function formatOfType(type: SampleType): SampleFormat {
  // XISF is PixInsight's own format, so it holds the same five.
  const held = outputType({ format: 'xisf', sampleType: type }).sampleType;
  return FORMATS.find((each) => each.type === held) as SampleFormat;
}

export function formatOf({ channels }: Pixels): SampleFormat {
  return FORMATS.find(({ array }) => channels[0] instanceof array) ?? sampleFormat(32, true);
}

export function whiteOf({ bits, isReal }: SampleFormat): number {
  return isReal ? 1 : 2 ** bits - 1;
}

/** A file as PixInsight holds it once open: in one of its formats, with reals from 0 to 1. */
export function normalised({ image, metadata }: ImageFile): ImageFile {
  const inMemory = FORMATS.find(({ array }) => image.channels[0] instanceof array)?.type ?? metadata.sampleType;
  const { type, isReal } = formatOfType(inMemory);
  const white = isReal ? (metadata.range?.[1] ?? judgeWhite(image, inMemory)) : undefined;
  return {
    image: convertImage(image, type, { white }),
    metadata: { ...metadata, sampleType: type, range: undefined, scaling: undefined },
  };
}

/** Unlike `convertImage` by itself, this never guesses that reals over 1 are camera counts. */
export function converted(pixels: Pixels, type: SampleType): Pixels {
  return convertImage(pixels, type, { white: whiteOf(formatOf(pixels)) });
}

/** Real samples with `pedestal` added, cut to the range from 0 to 1, in place. Pixels with no data become 0. */
export function truncated(pixels: Pixels, pedestal = 0): Pixels {
  for (const samples of pixels.channels) {
    for (let i = 0; i < samples.length; i++) samples[i] = Math.min(1, Math.max(0, samples[i] + pedestal)) || 0;
  }
  return pixels;
}

import type { Image, Samples, Size } from '@rbf/core';
import { copyBytes } from '@rbf/spline/internal';
import type { Engine } from './engine.ts';

/** The types that f32 holds exactly, in the order of assembly/convert.ts. */
const NARROW_TYPES = [Uint8Array, Uint16Array, Int16Array, Float32Array];

/** Fixed-point positions have room for sources this many pixels on a side. */
const MAX_SIDE = 500_000;

/** The engine's number for the samples' type, or -1 for the wide types, which it does not convert. */
export function narrowType(samples: Samples): number {
  if (samples instanceof Uint8ClampedArray) return NARROW_TYPES.indexOf(Uint8Array);
  return NARROW_TYPES.findIndex((type) => samples instanceof type);
}

export function isFloat(samples: Samples): boolean {
  return samples instanceof Float32Array || samples instanceof Float64Array;
}

/** The least and greatest value of an integer type. */
export function integerRange(samples: Samples): [number, number] {
  const count = 2 ** (8 * samples.BYTES_PER_ELEMENT);
  return samples instanceof Int16Array || samples instanceof Int32Array ? [-count / 2, count / 2 - 1] : [0, count - 1];
}

interface SampleArray {
  new (length: number): Samples;
  new (buffer: ArrayBufferLike, start: number, length: number): Samples;
}

/** Arrays from another realm match none of our types, and f64 holds whatever they do. */
function arrayTypeOf(samples: Samples): SampleArray {
  const type = [...NARROW_TYPES, Uint8ClampedArray, Uint32Array, Int32Array].find(
    (candidate) => samples instanceof candidate,
  );
  return type ?? Float64Array;
}

export function allocateLike(samples: Samples, length: number): Samples {
  return new (arrayTypeOf(samples))(length);
}

/** An array of the samples' type, from a byte of a buffer on. */
export function viewLike(samples: Samples, buffer: ArrayBufferLike, start: number, length: number): Samples {
  return new (arrayTypeOf(samples))(buffer, start, length);
}

/**
 * Where to put rows in the engine's stage that start at `first` in the samples and are `columns` long. Each row is
 * aligned as its twin is: otherwise V8 copies shared memory a byte at a time.
 */
export function stageRows(
  engine: Engine,
  samples: Samples,
  first: number,
  width: number,
  columns: number,
): { start: number; stride: number } {
  const size = samples.BYTES_PER_ELEMENT;
  return {
    start: engine.STAGE + ((samples.byteOffset + first * size) % 8),
    stride: 8 * Math.ceil((columns * size) / 8) + 16 + ((width * size) % 8),
  };
}

/** Whether rows of whole vectors from the engine's float `first` on are aligned as the stage is, and can do without it. */
export function alignsWith(stage: { start: number; stride: number }, first: number): boolean {
  return stage.stride % 8 === 0 && (stage.start - first * 4) % 8 === 0;
}

/** Rows of samples that start at a byte of a buffer, and lie `stride` bytes apart. */
interface Rows {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  readonly stride: number;
}

/** Copies `count` rows of `length` bytes. */
export function copyRows(from: Rows, to: Rows, length: number, count: number): void {
  const { buffer, start, stride } = from;
  const target = new Uint8Array(to.buffer, to.start, (count - 1) * to.stride + length);
  if (stride === length && to.stride === length)
    return copyBytes(new Uint8Array(buffer, start, count * length), target);
  for (let y = 0; y < count; y++) target.set(new Uint8Array(buffer, start + y * stride, length), y * to.stride);
}

export function checkSize({ width, height }: Size, what: string): void {
  if (![width, height].every((side) => Number.isInteger(side) && side >= 1 && side <= MAX_SIDE)) {
    throw new RangeError(`The ${what} is ${width} x ${height}. Its sides must be whole numbers from 1 to ${MAX_SIDE}.`);
  }
}

export function checkScale(scale: number): void {
  if (!(scale > 0 && scale < Infinity)) throw new RangeError(`The scale is ${scale}. It must be a positive number.`);
}

export function checkImage(image: Image, what = 'image'): void {
  checkSize(image, what);
  const { width, height, channels, bayer } = image;
  if (channels.length === 0) throw new RangeError(`The ${what} has no channels. It needs at least one.`);
  if (bayer && channels.length > 1) {
    throw new RangeError(`The ${what} has a Bayer pattern and ${channels.length} channels. A mosaic has one.`);
  }
  for (const { length } of channels) {
    if (length !== width * height) {
      throw new RangeError(
        `A channel of the ${what} has ${length} samples. ${width} x ${height} needs ${width * height}.`,
      );
    }
  }
}

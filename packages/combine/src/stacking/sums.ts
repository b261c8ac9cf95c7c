import type { FloatImage } from '@rbf/calibrate';
import type { Size } from '@rbf/core';
import type { OutputGrid } from '@rbf/resample';

/** Stands for a mean of 0, which would say that there is no data. */
export const LEAST_FLOAT: number = 2 ** -126;

/** A stack in the making, as plain data that threads can share. The sums of several batches can be added up. */
export interface Sums extends OutputGrid {
  /** For each channel, the weighted sum of the frames. */
  readonly channels: readonly Float32Array[];
  readonly weights: Float32Array;
  /** Where the channels' weights differ, as when a mosaic is drizzled: those of all but the first. */
  readonly otherWeights?: readonly Float32Array[];
  /** How many frames were rejected at each pixel, up to 255. */
  readonly rejected: Uint8ClampedArray;
  /** How many frames went into each pixel, if that was asked for. */
  readonly kept?: Uint16Array;
}

export interface SumsOptions {
  /** Also count the frames in each pixel. */
  readonly countFrames?: boolean;
  /** Give each channel its own weights. */
  readonly weighApart?: boolean;
  /** Put the arrays into memory that threads can share. */
  readonly shared?: boolean;
  /** Memory that holds only zeros, for those planes of floats that are as large. */
  readonly blank?: readonly ArrayBufferLike[];
}

export function createSums(grid: OutputGrid, channels: number, options: SumsOptions = {}): Sums {
  const { countFrames, weighApart, shared } = options;
  const { width, height, origin, scale } = grid;
  const blank = options.blank?.filter(({ byteLength }) => byteLength === 4 * width * height) ?? [];
  const memory = (bytes: number): ArrayBufferLike =>
    (bytes === 4 && blank.shift()) || new (shared ? SharedArrayBuffer : ArrayBuffer)(bytes * width * height);
  return {
    ...{ width, height, origin, scale },
    channels: Array.from({ length: channels }, () => new Float32Array(memory(4))),
    weights: new Float32Array(memory(4)),
    ...(weighApart && { otherWeights: Array.from({ length: channels - 1 }, () => new Float32Array(memory(4))) }),
    rejected: new Uint8ClampedArray(memory(1)),
    ...(countFrames && { kept: new Uint16Array(memory(2)) }),
  };
}

export function weightsOf({ weights, otherWeights }: Sums, channel: number): Float32Array {
  return otherWeights?.[channel - 1] ?? weights;
}

/** Turns the sums of these rows into the weighted mean times `gain`, in place, with exactly 0 where there is no data. */
export function takeMean(sums: Sums, gain = 1, [from, to]: readonly [number, number] = [0, sums.height]): FloatImage {
  const { width, height, channels } = sums;
  // Row by row, since a function that is called only once may never be optimised.
  for (let y = from; y < to; y++) {
    channels.forEach((channel, c) => divide(channel, weightsOf(sums, c), gain, y * width, (y + 1) * width));
  }
  return { width, height, channels };
}

function divide(samples: Float32Array, weights: Float32Array, gain: number, start: number, end: number): void {
  for (let i = start; i < end; i++) samples[i] = weights[i] > 0 ? (samples[i] / weights[i]) * gain || LEAST_FLOAT : 0;
}

type Plane = Float32Array | Uint16Array | Uint8ClampedArray;

/** Adds the rows of `part`, which are `stride` samples apart, to a rectangle of a plane that is `width` wide. */
export function addRectangle(
  plane: Plane,
  width: number,
  to: Size & { readonly left: number; readonly top: number },
  part: Plane,
  stride: number,
): void {
  // A loop for each type keeps each of them fast.
  const add = plane instanceof Float32Array ? addFloats : addCounts;
  for (let y = 0; y < to.height; y++) add(plane, (to.top + y) * width + to.left, part, y * stride, to.width);
}

function addFloats(plane: Plane, at: number, part: Plane, from: number, length: number): void {
  for (let i = 0; i < length; i++) plane[at + i] += part[from + i];
}

function addCounts(plane: Plane, at: number, part: Plane, from: number, length: number): void {
  for (let i = 0; i < length; i++) if (part[from + i] !== 0) plane[at + i] += part[from + i];
}

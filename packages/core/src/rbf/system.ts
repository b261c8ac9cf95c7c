import { type Matrix, zeros } from '../algebra/matrix.ts';
import type { Kernel } from '../kernels.ts';
import { FitError } from '../pairs.ts';
import { isEuclideanPlane, type Metric } from './norms.ts';

/** Kernels centred on some points: all that the Gram matrix Φ depends on. */
export interface Gram {
  readonly points: Float64Array;
  readonly count: number;
  readonly metric: Metric;
  readonly kernel: Kernel;
  readonly width: number;
  /** Hardy's radii. They make Φ unsymmetric. */
  readonly radii?: Float64Array;
}

/** (Φ + diag(ridge)) · weights + basis · trend = sides, under basisᵀ · weights = 0. The basis is orthonormal. */
export interface System extends Gram {
  readonly ridge: Float64Array;
  readonly basis: Matrix;
}

export interface Solution {
  readonly weights: Matrix;
  readonly trend: Matrix;
}

/** All that cross-validation needs to know about a fit. */
export interface Influence {
  readonly weights: Float64Array;
  /** For each point, its diagonal entry in the inverse of the system's matrix. */
  readonly inverseDiagonal: Float64Array;
}

/** The most numbers that a solver may hold: 2 GB, half of what WebAssembly can address. */
export const MOST_NUMBERS: number = 2 ** 28;

/** Refuses a dense problem that needs so many numbers for each point, before any work is done. */
export function checkDenseSize(
  count: number,
  numbersEach: number = count,
  advice = 'Use a narrow Wendland kernel, or fewer centres.',
): void {
  const numbers = count * numbersEach;
  if (numbers <= MOST_NUMBERS) return;
  const gigabytes = (size: number): string => `${((8 * size) / 2 ** 30).toFixed(1)} GB`;
  throw new FitError(
    `A dense system of ${count} points needs ${gigabytes(numbers)}, and the limit is ${gigabytes(MOST_NUMBERS)}. ${advice}`,
  );
}

export function fullGram(gram: Gram): Matrix {
  const matrix = zeros(gram.count, gram.count);
  for (let i = 0; i < gram.count; i++) writeGramRow(gram, i, 0, matrix.data, i * gram.count);
  return matrix;
}

/** Writes row i of Φ, from column `first` on, into a row of `out` that begins at `start`. */
export function writeGramRow(gram: Gram, i: number, first: number, out: Float64Array, start: number): void {
  const { points, count, metric, kernel, radii } = gram;
  const perSquare = 1 / gram.width ** 2;
  if (isEuclideanPlane(metric) && !radii) {
    const x = points[2 * i];
    const y = points[2 * i + 1];
    for (let j = first; j < count; j++) {
      const dx = x - points[2 * j];
      const dy = y - points[2 * j + 1];
      out[start + j] = kernel.value((dx * dx + dy * dy) * perSquare);
    }
    return;
  }
  for (let j = first; j < count; j++) {
    out[start + j] = kernel.value((metric.square(points, i, points, j) + (radii ? radii[j] ** 2 : 0)) * perSquare);
  }
}

/** About the size of Φ's entries: the largest in its first row, or 1 if that is all zeros. */
export function gramScale(gram: Gram): number {
  const row = new Float64Array(gram.count);
  writeGramRow(gram, 0, 0, row, 0);
  const scale = largest(row);
  if (Number.isFinite(scale)) return scale || 1;
  throw new FitError(`The kernel gives ${scale} among these points. It must be finite everywhere, also at 0.`);
}

export function largest(numbers: Float64Array): number {
  let most = 0;
  for (let i = 0; i < numbers.length; i++) most = Math.max(most, Math.abs(numbers[i]));
  return most;
}

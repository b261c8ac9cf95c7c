import type { JsonReader } from '../json-reader.ts';
import { FitError } from '../pairs.ts';

/** A norm of the caller's. The offset array is reused between calls. */
export interface Norm {
  length(offset: Float64Array): number;
  /** The derivatives of `length` by each coordinate. Needed only for the gradient of a fit. */
  gradient?(offset: Float64Array): ArrayLike<number>;
}

export const EUCLIDEAN = 2;

/** The p of a p-norm; `maximum` for p = ∞. A `custom` norm must be handed in again on reading. */
export type NormName = number | 'maximum' | 'custom';

export function nameOfNorm(norm: number | Norm): NormName {
  return typeof norm !== 'number' ? 'custom' : norm === Infinity ? 'maximum' : norm;
}

export function readNormName(reader: JsonReader): NormName {
  return typeof reader.field('norm') === 'string'
    ? reader.choice('norm', ['maximum', 'custom'])
    : reader.positive('norm');
}

export function metricOfName(dimension: number, name: NormName = EUCLIDEAN, own?: number | Norm): Metric {
  const norm = name === 'custom' ? own : name === 'maximum' ? Infinity : name;
  if (!norm) throw new FitError('This fit has a norm of your own, which JSON cannot hold. Pass it as { norm }.');
  return resolveMetric(dimension, norm);
}

/** Distances from point i of one flat list to point j of another. */
export interface Metric {
  readonly dimension: number;
  readonly norm: number | Norm;
  square(points: Float64Array, i: number, others: Float64Array, j: number): number;
  /** The derivatives of `square` by the first point. The array is reused between calls. */
  squareGradient(points: Float64Array, i: number, others: Float64Array, j: number): Float64Array;
}

export function isEuclideanPlane({ dimension, norm }: Metric): boolean {
  return dimension === 2 && norm === EUCLIDEAN;
}

/** A number p stands for the norm (Σ |xₖ|ᵖ)^(1/p). */
export function resolveMetric(dimension: number, norm: number | Norm): Metric {
  if (typeof norm === 'number' ? !(norm >= 1) : typeof norm.length !== 'function') {
    throw new FitError('The norm must be a number p from 1 to Infinity, or an object with a function length(offset).');
  }
  const measure = typeof norm === 'number' ? minkowski(norm) : norm;
  const offset = new Float64Array(dimension);

  function square(points: Float64Array, i: number, others: Float64Array, j: number): number {
    let sum = 0;
    for (let k = 0; k < dimension; k++) {
      offset[k] = points[i * dimension + k] - others[j * dimension + k];
      sum += offset[k] * offset[k];
    }
    return norm === EUCLIDEAN ? sum : measure.length(offset) ** 2;
  }

  function squareGradient(points: Float64Array, i: number, others: Float64Array, j: number): Float64Array {
    if (!measure.gradient) throw new FitError('Derivatives need the norm to have a function gradient(offset).');
    const length = Math.sqrt(square(points, i, others, j));
    if (length === 0) return offset.fill(0);
    const slopes = norm === EUCLIDEAN ? undefined : measure.gradient(offset);
    for (let k = 0; k < dimension; k++) offset[k] = 2 * (slopes ? length * slopes[k] : offset[k]);
    return offset;
  }
  return { dimension, norm, square, squareGradient };
}

function minkowski(p: number): Norm {
  function length(offset: Float64Array): number {
    const largest = offset.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
    if (p === Infinity || largest === 0) return largest;
    return largest * offset.reduce((sum, x) => sum + Math.abs(x / largest) ** p, 0) ** (1 / p);
  }
  function gradient(offset: Float64Array): Float64Array {
    const size = length(offset);
    return offset.map((x) => Math.sign(x) * (Math.abs(x) === size ? 1 : Math.abs(x / size) ** (p - 1)));
  }
  return { length, gradient };
}

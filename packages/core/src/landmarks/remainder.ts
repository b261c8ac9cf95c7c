import type { Layout } from '../rbf/neighbours.ts';
import { EUCLIDEAN, nameOfNorm, type Norm, type NormName } from '../rbf/norms.ts';

/** Landmarks, and the work that their linear part leaves to a bending model. */
export interface Remainder {
  readonly source: Float64Array;
  readonly layout: Layout;
  /** One over each landmark's variance, scaled to a mean of 1. */
  readonly weights: Float64Array;
  /** The linear part, 3x3. */
  readonly matrix: number[];
  /** Each target minus the place where the linear part puts its source. */
  readonly shifts: Float64Array;
}

/** A warp's JSON names its norm only if that is not the usual one. */
export function normField(norm: number | Norm): { norm?: NormName } {
  return norm === EUCLIDEAN ? {} : { norm: nameOfNorm(norm) };
}

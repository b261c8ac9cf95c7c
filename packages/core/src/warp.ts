import type { Spline } from '@rbf/spline';
import type { Size } from './image.ts';
import type { KernelSumJson } from './rbf/kernel-sum.ts';
import type { NormName } from './rbf/norms.ts';

/** A smooth map of the plane. Points are flat: x0, y0, x1, y1, ... */
export interface Warp {
  /** Where each point goes. NaN for a point beyond the horizon of a perspective map. */
  map(points: ArrayLike<number>): Float64Array;
  /** Four numbers for each point (x, y) that goes to (u, v): ∂u/∂x, ∂u/∂y, ∂v/∂x, ∂v/∂y. */
  jacobian(points: ArrayLike<number>): Float64Array;
  /** The points that `map` takes to the given ones, or NaN where there is none. */
  inverse(points: ArrayLike<number>): Float64Array;
  /** Plain data from which `warpFromJson` makes the same warp. */
  toJSON(): WarpJson;
}

export type WarpJson = LinearWarpJson | LensWarpJson | RbfWarpJson | ShepardWarpJson | SplineWarpJson;

export interface LinearWarpJson {
  readonly type: 'linear';
  /** A 3x3 matrix, row by row, that acts on columns (x, y, 1). The third coordinate is positive for visible points. */
  readonly matrix: readonly number[];
}

/** T(p) = H(p) + A · (x, y, 1) + Σ weightᵢ · φ(‖p − centreᵢ‖ / width) */
export interface RbfWarpJson extends KernelSumJson {
  readonly type: 'rbf';
  /** H, as in a linear warp. */
  readonly matrix: readonly number[];
  /** A, a 2x3 matrix, row by row. */
  readonly affine: readonly number[];
  /** The norm of the distances from the centres, unless it is Euclidean. */
  readonly norm?: NormName;
}

/**
 * T(p) = H(p) + Σ σᵢ (shiftᵢ + slopeᵢ · (p − centreᵢ)) / Σ σᵢ, with σᵢ = trustᵢ · (‖p − centreᵢ‖² + softening²)^(−power / 2)
 */
export interface ShepardWarpJson {
  readonly type: 'shepard';
  /** H, as in a linear warp. */
  readonly matrix: readonly number[];
  readonly power: number;
  /** A length. With 0 the warp passes through every landmark. */
  readonly softening: number;
  readonly centres: readonly number[];
  readonly trusts: readonly number[];
  readonly shifts: readonly number[];
  /** A 2x2 matrix for each centre, row by row. */
  readonly slopes: readonly number[];
  /** The norm of the distances from the centres, unless it is Euclidean. */
  readonly norm?: NormName;
}

/** A free-form warp: a B-spline or NURBS surface with two axes, whose control points lie in the target's plane. */
export interface SplineWarpJson extends Spline {
  readonly type: 'spline';
}

/** Takes out the reference's distortion, applies `matrix` and any `remainder`, and puts in the frame's distortion. */
export interface LensWarpJson {
  readonly type: 'lens';
  readonly reference: DistortionJson;
  /** As in a linear warp. */
  readonly matrix: readonly number[];
  /** What this frame alone needs. */
  readonly remainder?: WarpJson;
  /** Default: the reference's. */
  readonly frame?: DistortionJson;
}

/**
 * How far each pixel of a sensor must move for the picture to be a true perspective: an RBF with a polynomial part.
 * Places and shifts are in half diagonals, counted from the sensor's centre.
 */
export interface DistortionJson extends Size {
  /** The factors of 3 linear, 4 quadratic and 4 radial terms. */
  readonly polynomial: readonly number[];
  readonly rbf: KernelSumJson;
  /** Past the sensor's edge, all but the linear terms fade away over about this distance. */
  readonly fade: number;
}

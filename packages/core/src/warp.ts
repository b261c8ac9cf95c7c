import type { LinearWarpJson } from './warps/linear-warp.ts';
import type { RbfWarpJson } from './warps/rbf-warp.ts';
import type { ShepardWarpJson } from './warps/shepard-warp.ts';
import type { SplineWarpJson } from './warps/spline-warp.ts';

/** A smooth map of the plane. Points are flat: x0, y0, x1, y1, ... */
export interface Warp {
  /** Where each point goes. NaN for a point beyond the horizon of a perspective map. */
  map(points: Float64Array): Float64Array;
  /** Four numbers for each point (x, y) that goes to (u, v): ∂u/∂x, ∂u/∂y, ∂v/∂x, ∂v/∂y. */
  jacobian(points: Float64Array): Float64Array;
  /** The points that `map` takes to the given ones, or NaN where there is none. */
  inverse(points: Float64Array): Float64Array;
  /** Plain data from which `warpFromJson` makes the same warp. */
  toJSON(): WarpJson;
}

export type WarpJson = LinearWarpJson | RbfWarpJson | ShepardWarpJson | SplineWarpJson;

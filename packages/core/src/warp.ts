/** A smooth map of the plane. Points are flat: x0, y0, x1, y1, ... */
export interface Warp {
  /** Where each point goes. */
  map(points: Float64Array): Float64Array;
  /** Four numbers for each point (x, y) that goes to (u, v): ∂u/∂x, ∂u/∂y, ∂v/∂x, ∂v/∂y. */
  jacobian(points: Float64Array): Float64Array;
  /** The points that `map` takes to the given ones, or NaN where there is none. */
  inverse(points: Float64Array): Float64Array;
  /** Plain data from which `warpFromJson` makes the same warp. */
  toJSON(): WarpJson;
}

export interface WarpJson {
  readonly type: string;
}

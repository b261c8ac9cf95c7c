import { type Axis, basisCount, writeBasis } from './axis.ts';

/** The products of one B-spline from each axis that can be non-zero at a point. It is reused from point to point. */
export interface Stencil {
  /** The control point that each product belongs to, in rising order. */
  readonly indices: Int32Array;
  readonly values: Float64Array;
  /** Fills both for point number `point`, differentiated `orders[k]` times along axis k. */
  moveTo(points: ArrayLike<number>, point: number, orders: readonly number[]): void;
}

export function controlCount(axes: readonly Axis[]): number {
  return axes.reduce((count, axis) => count * basisCount(axis), 1);
}

export function createStencil(axes: readonly Axis[]): Stencil {
  const size = axes.reduce((count, axis) => count * (axis.degree + 1), 1);
  const indices = new Int32Array(size);
  const values = new Float64Array(size);
  const factors = axes.map((axis) => new Float64Array(axis.degree + 1));

  function moveTo(points: ArrayLike<number>, point: number, orders: readonly number[]): void {
    indices[0] = 0;
    values[0] = 1;
    for (let k = 0, filled = 1, stride = 1; k < axes.length; k++) {
      const factor = factors[k];
      const first = writeBasis(axes[k], points[point * axes.length + k], orders[k], factor);
      // Backwards, so that the products so far are overwritten last.
      for (let j = factor.length - 1; j >= 0; j--) {
        for (let i = 0; i < filled; i++) {
          indices[j * filled + i] = indices[i] + (first + j) * stride;
          values[j * filled + i] = values[i] * factor[j];
        }
      }
      filled *= factor.length;
      stride *= basisCount(axes[k]);
    }
  }
  return { indices, values, moveTo };
}

import { pickPoints, PointIndex } from '@rbf/spatial';
import { type KernelName, KERNELS } from '../kernels.ts';
import type { Warp } from '../warp.ts';
import { linearWarp } from './linear-warp.ts';
import { invertByNewton } from './newton.ts';

/** T(p) = H(p) + A · (x, y, 1) + Σ weightᵢ · φ(‖p − centreᵢ‖ / width) */
export interface RbfWarpJson {
  readonly type: 'rbf';
  /** H, as in a linear warp. */
  readonly matrix: readonly number[];
  /** A, a 2x3 matrix, row by row. */
  readonly affine: readonly number[];
  readonly kernel: KernelName;
  readonly width: number;
  /** x0, y0, x1, y1, ... */
  readonly centres: readonly number[];
  /** Two for each centre: along x and along y. */
  readonly weights: readonly number[];
}

export function rbfWarp(json: RbfWarpJson): Warp {
  const base = linearWarp(json.matrix);
  const kernel = KERNELS[json.kernel];
  const centres = Float64Array.from(json.centres);
  const weights = Float64Array.from(json.weights);
  const perSquare = 1 / json.width ** 2;
  const [a, b, c, d, e, f] = json.affine;

  function map(points: Float64Array): Float64Array {
    const mapped = base.map(points);
    for (let i = 0; i < points.length; i += 2) {
      const x = points[i];
      const y = points[i + 1];
      let u = a * x + b * y + c;
      let v = d * x + e * y + f;
      for (let j = 0; j < centres.length; j += 2) {
        const dx = x - centres[j];
        const dy = y - centres[j + 1];
        const value = kernel.value((dx * dx + dy * dy) * perSquare);
        u += weights[j] * value;
        v += weights[j + 1] * value;
      }
      mapped[i] += u;
      mapped[i + 1] += v;
    }
    return mapped;
  }

  function jacobian(points: Float64Array): Float64Array {
    const slopes = base.jacobian(points);
    for (let i = 0; i < points.length; i += 2) {
      let ux = a;
      let uy = b;
      let vx = d;
      let vy = e;
      for (let j = 0; j < centres.length; j += 2) {
        const dx = points[i] - centres[j];
        const dy = points[i + 1] - centres[j + 1];
        const slope = 2 * perSquare * kernel.slope((dx * dx + dy * dy) * perSquare);
        ux += weights[j] * slope * dx;
        uy += weights[j] * slope * dy;
        vx += weights[j + 1] * slope * dx;
        vy += weights[j + 1] * slope * dy;
      }
      slopes[2 * i] += ux;
      slopes[2 * i + 1] += uy;
      slopes[2 * i + 2] += vx;
      slopes[2 * i + 3] += vy;
    }
    return slopes;
  }

  /** Each search starts at the centre that lands nearest to its goal: with wide kernels H alone can be far off. */
  function starts(goals: Float64Array): Float64Array {
    const landed = map(centres);
    const index = new PointIndex(landed);
    const nearest = Array.from(
      { length: goals.length / 2 },
      (_, i) => index.nearest(goals[2 * i], goals[2 * i + 1])[0],
    );
    return pickPoints(centres, nearest);
  }

  return {
    map,
    jacobian,
    inverse: (points) => invertByNewton({ map, jacobian }, points, starts(points)),
    toJSON: () => json,
  };
}

import type { Kernel } from '../kernels.ts';
import { kernelSum, type KernelSumJson } from '../rbf/kernel-sum.ts';
import { EUCLIDEAN, resolveMetric } from '../rbf/norms.ts';
import type { Warp } from '../warp.ts';
import { linearWarp } from './linear-warp.ts';
import { withInverse } from './newton.ts';

/** T(p) = H(p) + A · (x, y, 1) + Σ weightᵢ · φ(‖p − centreᵢ‖ / width) */
export interface RbfWarpJson extends KernelSumJson {
  readonly type: 'rbf';
  /** H, as in a linear warp. */
  readonly matrix: readonly number[];
  /** A, a 2x3 matrix, row by row. */
  readonly affine: readonly number[];
}

export function rbfWarp(json: RbfWarpJson, custom?: Kernel): Warp {
  const base = linearWarp(json.matrix);
  const sum = kernelSum(json, resolveMetric(2, EUCLIDEAN), custom);
  const [a, b, c, d, e, f] = json.affine;
  const affineSlopes = [a, b, d, e];

  function map(points: Float64Array): Float64Array {
    const mapped = base.map(points);
    for (let i = 0; i < points.length; i += 2) {
      mapped[i] += a * points[i] + b * points[i + 1] + c;
      mapped[i + 1] += d * points[i] + e * points[i + 1] + f;
    }
    sum.addValues(points, mapped);
    return mapped;
  }

  function jacobian(points: Float64Array): Float64Array {
    const slopes = base.jacobian(points);
    for (let i = 0; i < slopes.length; i++) slopes[i] += affineSlopes[i & 3];
    sum.addGradients(points, slopes);
    return slopes;
  }

  return withInverse({ map, jacobian, toJSON: () => json }, json.centres);
}

import type { Kernel } from '../kernels.ts';
import { kernelSum } from '../rbf/kernel-sum.ts';
import { metricOfName, type Norm } from '../rbf/norms.ts';
import type { RbfWarpJson, Warp } from '../warp.ts';
import { linearWarp } from './linear-warp.ts';
import { withInverse } from './newton.ts';

export function rbfWarp(json: RbfWarpJson, custom?: Kernel, norm?: number | Norm): Warp {
  const base = linearWarp(json.matrix);
  const sum = kernelSum(json, metricOfName(2, json.norm, norm), custom);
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

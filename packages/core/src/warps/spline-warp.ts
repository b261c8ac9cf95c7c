import { controlSites, evaluateSpline } from '@rbf/spline';
import { checkWholePoints } from '../pairs.ts';
import type { SplineWarpJson, Warp } from '../warp.ts';
import { withInverse } from './newton.ts';

export function splineWarp(json: SplineWarpJson): Warp {
  const { axes, weights } = json;

  function map(points: Float64Array): Float64Array {
    checkWholePoints(points, 2);
    const mapped = evaluateSpline(json, points);
    if (!weights) return mapped;
    // Outside its domain a NURBS has a horizon, like a homography.
    const depths = evaluateSpline({ axes, controls: weights }, points);
    return mapped.map((value, i) => (depths[i >> 1] > 0 ? value : NaN));
  }

  function jacobian(points: Float64Array): Float64Array {
    checkWholePoints(points, 2);
    const alongX = evaluateSpline(json, points, { derivative: [1, 0] });
    const alongY = evaluateSpline(json, points, { derivative: [0, 1] });
    const slopes = new Float64Array(2 * points.length);
    for (let i = 0; i < points.length; i++) {
      slopes[2 * i] = alongX[i];
      slopes[2 * i + 1] = alongY[i];
    }
    return slopes;
  }

  const [xs, ys] = axes.map((axis) => Array.from(controlSites(axis)));
  const sites = ys.flatMap((y) => xs.flatMap((x) => [x, y]));
  return withInverse({ map, jacobian, toJSON: () => json }, sites);
}

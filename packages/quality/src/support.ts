import type { Size, WarpFit } from '@rbf/core';
import { PointIndex, typicalSpacing } from '@rbf/spatial';

/** Random points leave a gap of this many of their spacings at only 2 places in 1,000. */
const REACH_IN_SPACINGS = 3;
/** However dense the points, a smooth warp holds over this share of the diagonal. */
const LEAST_REACH = 0.04;

export interface Support {
  /** A place within this distance of a used pair is supported by it. */
  readonly reach: number;
  /** The distance from each place to the nearest used pair. */
  distances(places: Float64Array): Float64Array;
}

export function usedPoints(points: Float64Array, { inliers }: WarpFit): Float64Array {
  return points.filter((_, i) => inliers[i >> 1]);
}

export function supportOf(points: Float64Array, { width, height }: Size): Support {
  const index = new PointIndex(points);
  const floor = LEAST_REACH * Math.hypot(width, height);
  // Points spread over the whole image give the largest spacing that there can be, so dense ones need no measuring.
  const mostSpacing = Math.sqrt((width * height) / (points.length / 2));
  return {
    reach:
      REACH_IN_SPACINGS * mostSpacing < 2 * floor ? floor : Math.max(floor, REACH_IN_SPACINGS * typicalSpacing(points)),
    distances: (places) =>
      Float64Array.from({ length: places.length / 2 }, (_, i) => {
        const [near] = index.nearest(places[2 * i], places[2 * i + 1]);
        return Math.hypot(points[2 * near] - places[2 * i], points[2 * near + 1] - places[2 * i + 1]);
      }),
  };
}

import { PointIndex } from './point-index.ts';

/** For each point, the distance to the nearest other one (Infinity for a lone point). */
export function neighbourDistances(points: ArrayLike<number>): Float64Array {
  const index = new PointIndex(points);
  return Float64Array.from({ length: points.length / 2 }, (_, i) => {
    const [x, y] = [points[2 * i], points[2 * i + 1]];
    const other = index.nearest(x, y, 2).at(1);
    return other === undefined ? Infinity : Math.hypot(points[2 * other] - x, points[2 * other + 1] - y);
  });
}

/** The median distance from a point to its nearest neighbour. */
export function typicalSpacing(points: ArrayLike<number>): number {
  const distances = neighbourDistances(points).sort();
  return (distances[(distances.length - 1) >> 1] + distances[distances.length >> 1]) / 2;
}

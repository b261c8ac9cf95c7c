import { PointIndex } from './point-index.ts';

/** For each point, the distance to the nearest other one (Infinity for a lone point). */
export function neighbourDistances(points: ArrayLike<number>): Float64Array {
  const index = new PointIndex(points);
  const { order } = index;
  const distances = new Float64Array(order.length).fill(Infinity);
  for (let k = 0; k < order.length && order.length > 1; k++) {
    const x = points[2 * order[k]];
    const y = points[2 * order[k] + 1];
    const other = index.nearest(x, y, 2)[1];
    distances[order[k]] = Math.sqrt((points[2 * other] - x) ** 2 + (points[2 * other + 1] - y) ** 2);
  }
  return distances;
}

/** The median distance from a point to its nearest neighbour. */
export function typicalSpacing(points: ArrayLike<number>): number {
  const distances = neighbourDistances(points).sort();
  return (distances[(distances.length - 1) >> 1] + distances[distances.length >> 1]) / 2;
}

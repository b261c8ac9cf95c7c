import { neighbourDistances, PointIndex } from '@rbf/spatial';
import { describePoint, FitError } from '../pairs.ts';
import { EUCLIDEAN, isEuclideanPlane, type Metric } from './norms.ts';

export interface NeighbourSearch {
  /** The indices of all centres within `radius` of point i, and perhaps of some further away. */
  within(points: Float64Array, i: number, radius: number): readonly number[];
  /** All centres, with neighbours mostly close together. */
  readonly order: ArrayLike<number>;
}

/** The k-d tree holds the first two coordinates. Under a p-norm they alone rule out most centres. */
export function neighbourSearch(centres: Float64Array, { dimension, norm }: Metric): NeighbourSearch {
  const count = centres.length / dimension;
  if (typeof norm !== 'number') {
    const all = Array.from({ length: count }, (_, i) => i);
    return { within: () => all, order: all };
  }
  const second = (points: Float64Array, i: number): number => (dimension > 1 ? points[i * dimension + 1] : 0);
  const shadow = new Float64Array(2 * count);
  for (let i = 0; i < count; i++) {
    shadow[2 * i] = centres[i * dimension];
    shadow[2 * i + 1] = second(centres, i);
  }
  const index = new PointIndex(shadow);
  // Beyond p = 2 the unit ball sticks out of the circle. The rest keeps rounding from losing a centre on the rim.
  const margin = norm > EUCLIDEAN ? 1.5 : 1 + 1e-12;
  return {
    within: (points, i, radius) => index.within(points[i * dimension], second(points, i), margin * radius),
    order: index.order,
  };
}

/** What is known about the distances among some points. Each answer is worked out when first asked for. */
export interface Layout {
  /** The longest side of their bounding box. */
  readonly extent: number;
  /** For each point, the distance to the nearest other. */
  nearest(): Float64Array;
  /** The median of those distances, with points that coincide counted as one. 1 for a lone point. */
  spacing(): number;
  /** Throws if two points coincide. */
  checkDistinct(advice: string): void;
}

export function layoutOf(points: Float64Array, metric: Metric): Layout {
  const extent = Math.max(...rangesOf(points, metric.dimension).map(({ low, high }) => high - low));
  let distances: Float64Array | undefined;
  const nearest = (): Float64Array =>
    (distances ??= isEuclideanPlane(metric) ? neighbourDistances(points) : nearestDistances(points, metric, extent));

  function spacing(): number {
    const apart = (
      nearest().includes(0) ? layoutOf(distinctPoints(points, metric.dimension), metric).nearest() : nearest()
    )
      .filter((distance) => distance > 0 && distance < Infinity)
      .sort();
    return (apart[(apart.length - 1) >> 1] + apart[apart.length >> 1]) / 2 || extent || 1;
  }

  function checkDistinct(advice: string): void {
    const first = nearest().indexOf(0);
    if (first < 0) return;
    const second = nearest().findIndex((_, j) => j !== first && metric.square(points, first, points, j) === 0);
    const names = [first, second].map((i) => describePoint(points, metric.dimension, i));
    throw new FitError(`Points ${names.join(' and ')} are duplicates. ${advice}`, [first, second]);
  }
  return { extent, nearest, spacing, checkDistinct };
}

export function rangesOf(points: Float64Array, dimension: number): { low: number; high: number }[] {
  return Array.from({ length: dimension }, (_, k) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = k; i < points.length; i += dimension) {
      low = Math.min(low, points[i]);
      high = Math.max(high, points[i]);
    }
    return { low, high };
  });
}

function distinctPoints(points: Float64Array, dimension: number): Float64Array {
  const places = new Map<string, number[]>();
  for (let at = 0; at < points.length; at += dimension) {
    const place = [...points.subarray(at, at + dimension)];
    places.set(place.join(), place);
  }
  return Float64Array.from([...places.values()].flat());
}

function nearestDistances(points: Float64Array, metric: Metric, extent: number): Float64Array {
  const count = points.length / metric.dimension;
  const search = neighbourSearch(points, metric);
  const evenSpacing = extent / count ** (1 / metric.dimension) || 1;
  return Float64Array.from({ length: count }, (_, i) => {
    for (let radius = evenSpacing / 2; ; radius *= 2) {
      const found = search.within(points, i, radius);
      let best = Infinity;
      for (const j of found) if (j !== i) best = Math.min(best, metric.square(points, i, points, j));
      if (best <= radius * radius || found.length === count) return Math.sqrt(best);
    }
  });
}

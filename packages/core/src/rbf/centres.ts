import { checkFinite, checkFlat, FitError } from '../pairs.ts';
import type { Metric } from './norms.ts';
import { checkDenseSize } from './system.ts';

/** The design matrix of a least-squares fit, and the products on the way to its orthogonal columns. */
const MATRICES_FOR_FIT = 6;

/** A number of centres to pick among the points, or their places, flat. */
export type Centres = number | ArrayLike<number>;

export function resolveCentres(centres: Centres, points: Float64Array, metric: Metric): Float64Array {
  const { dimension } = metric;
  const count = typeof centres === 'number' ? centres : centres.length / dimension;
  if (!Number.isInteger(count) || count < 1) {
    throw new FitError(`The centres must be a count from 1 up, or a flat list of points of dimension ${dimension}.`);
  }
  const rows = points.length / dimension;
  if (typeof centres !== 'number' && count > rows) {
    throw new FitError(`There are ${count} centres but only ${rows} points. Use fewer centres.`);
  }
  checkDenseSize(rows, MATRICES_FOR_FIT * Math.min(count, rows));
  if (typeof centres === 'number') return spreadCentres(points, metric, count);
  checkFlat(centres, 'centres');
  const places = Float64Array.from(centres);
  checkFinite(places, dimension, 'Centre');
  return places;
}

/** Each is the point farthest from those before it. There are fewer if the points run out. */
function spreadCentres(points: Float64Array, metric: Metric, most: number): Float64Array {
  const { dimension } = metric;
  const squares = new Float64Array(points.length / dimension).fill(Infinity);
  const chosen: number[] = [];
  for (let next = 0; chosen.length < most * dimension && squares[next] > 0;) {
    const latest = next;
    chosen.push(...points.subarray(latest * dimension, (latest + 1) * dimension));
    for (let i = 0, farthest = -1; i < squares.length; i++) {
      squares[i] = Math.min(squares[i], metric.square(points, i, points, latest));
      if (squares[i] > farthest) [next, farthest] = [i, squares[i]];
    }
  }
  return Float64Array.from(chosen);
}

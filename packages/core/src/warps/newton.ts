import { pickPoints, PointIndex } from '@rbf/spatial';
import { checkWholePoints, toFloats } from '../pairs.ts';
import type { Warp } from '../warp.ts';

/** A search ends this close to its goal, relative to the size of the coordinates. */
const SETTLED = 1e-12;
/** Wide kernels sum large weights that cancel, so a search may stall on rounding error; this close still counts. */
const ACCEPTABLE = 1e-7;
const MOST_STEPS = 60;
/** A step that had to be cut to this share of its length leads nowhere. */
const SHORTEST_STEP = 1 / 256;

/** Each search starts at the anchor that lands nearest to its goal: with wide kernels a linear guess can be far off. */
export function withInverse(warp: Omit<Warp, 'inverse'>, anchors: ArrayLike<number>): Warp {
  let landed: PointIndex | undefined;
  function inverse(points: ArrayLike<number>): Float64Array {
    const goals = toFloats(points);
    checkWholePoints(goals, 2);
    const index = (landed ??= new PointIndex(warp.map(Float64Array.from(anchors))));
    const nearest = Array.from(
      { length: goals.length / 2 },
      (_, i) => index.nearest(goals[2 * i], goals[2 * i + 1])[0],
    );
    return invertByNewton(warp, goals, pickPoints(anchors, nearest));
  }
  return {
    ...warp,
    map: (points) => warp.map(toFloats(points)),
    jacobian: (points) => warp.jacobian(toFloats(points)),
    inverse,
  };
}

/** Solves `warp.map(x) = goals` by Newton's method from `start`, halving steps that overshoot. NaN where it fails. */
export function invertByNewton(
  warp: Pick<Warp, 'map' | 'jacobian'>,
  goals: Float64Array,
  start: Float64Array,
): Float64Array {
  const count = goals.length / 2;
  const best = new Float64Array(goals.length);
  const misses = new Float64Array(count).fill(Infinity);
  const steps = new Float64Array(goals.length);
  const shares = new Float64Array(count);
  const trials = start.slice();
  const size = (i: number): number => 1 + Math.abs(goals[2 * i]) + Math.abs(goals[2 * i + 1]);

  let open = Array.from({ length: count }, (_, i) => i);
  for (let round = 0; round < MOST_STEPS && open.length > 0; round++) {
    const points = pickPoints(trials, open);
    const mapped = warp.map(points);
    const slopes = warp.jacobian(points);
    open = open.filter((i, k) => {
      const du = goals[2 * i] - mapped[2 * k];
      const dv = goals[2 * i + 1] - mapped[2 * k + 1];
      const miss = Math.hypot(du, dv);
      if (miss < misses[i]) {
        const [a, b, c, d] = [slopes[4 * k], slopes[4 * k + 1], slopes[4 * k + 2], slopes[4 * k + 3]];
        misses[i] = miss;
        shares[i] = 1;
        best[2 * i] = points[2 * k];
        best[2 * i + 1] = points[2 * k + 1];
        steps[2 * i] = (d * du - b * dv) / (a * d - b * c);
        steps[2 * i + 1] = (a * dv - c * du) / (a * d - b * c);
      } else {
        shares[i] = misses[i] < ACCEPTABLE * size(i) ? 0 : shares[i] / 2;
      }
      trials[2 * i] = best[2 * i] + shares[i] * steps[2 * i];
      trials[2 * i + 1] = best[2 * i + 1] + shares[i] * steps[2 * i + 1];
      return misses[i] > SETTLED * size(i) && shares[i] >= SHORTEST_STEP;
    });
  }
  return best.map((value, j) => (misses[j >> 1] < ACCEPTABLE * size(j >> 1) ? value : NaN));
}

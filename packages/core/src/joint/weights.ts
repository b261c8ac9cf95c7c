import { boundsOf } from '@rbf/spatial';
import { joined } from '../algebra/block-solver.ts';
import { learnNoise, type Noise, statedAsNoise, type StatedNoise } from '../selection/noise.ts';
import type { Overlap } from './network.ts';

/** An overlap is cut into this many cells each way, to see whether its residuals agree within them. */
const CELLS = 4;
/** No centroid is believed to be better than a thousandth of its stated error. */
const LEAST_SCALE = 1e-6;

function statedNoiseOf(variances: Float64Array): StatedNoise {
  return { variances, absolute: true, rounding: LEAST_SCALE, robust: true };
}

/** How badly a fit predicts pairs that it has not seen, as minus a log-likelihood. Any two fits can be compared by it. */
export function heldOutScore(heldOut: Float64Array, variances: Float64Array): number {
  const stated = statedNoiseOf(variances);
  return learnNoise({ heldOut, doubts: new Float64Array(variances.length) }, stated, statedAsNoise(stated)).score;
}

/** For one overlap: each target minus its prediction from all other pairs, and the variance of that prediction. */
export interface HeldOut {
  readonly heldOut: Float64Array;
  readonly doubts: Float64Array;
}

/** The pairs' real errors, learnt from all overlaps together. */
export function noiseOf(overlaps: readonly Overlap[], misses: readonly HeldOut[], before?: Noise): Noise {
  const stated = statedNoiseOf(joined(overlaps.map(({ variances }) => variances)));
  const used = before ?? statedAsNoise(stated);
  const heldOut = joined(misses.map((each) => each.heldOut));
  const doubts = joined(misses.map((each) => each.doubts)).map((doubt) => doubt / used.scale);
  return learnNoise({ heldOut, doubts }, stated, used);
}

/** A list with an entry for each pair of all the overlaps, cut into one for each overlap. */
export function perOverlap<T extends Float64Array | Uint8Array>(overlaps: readonly Overlap[], list: T): T[] {
  let end = 0;
  return overlaps.map(({ variances }) => list.slice(end, (end += variances.length)) as T);
}

/**
 * Each pair's weight, as 1 / variance. Air moves neighbouring stars together, and a hundred pairs that err alike say no
 * more than one. So an overlap whose residuals agree within cells counts for less, or the lens would learn the air.
 */
export function weightsOf(overlaps: readonly Overlap[], misses: readonly HeldOut[], noise: Noise): Float64Array[] {
  return perOverlap(overlaps, noise.weights).map((weights, k) => {
    const divisor = noise.scale * Math.max(1, agreement(overlaps[k].source, misses[k], weights, noise.scale));
    return weights.map((weight) => weight / divisor);
  });
}

/** The variance of the cells' mean residuals, over what independent pairs give and two deviations more. */
function agreement(points: Float64Array, { heldOut, doubts }: HeldOut, weights: Float64Array, scale: number): number {
  const { left, top, right, bottom } = boundsOf(points);
  const step = (share: number): number => Math.min(CELLS - 1, Math.floor(CELLS * share) || 0);
  const [alongX, alongY, totals] = [0, 1, 2].map(() => new Float64Array(CELLS * CELLS));
  weights.forEach((stated, i) => {
    const cell =
      CELLS * step((points[2 * i + 1] - top) / (bottom - top)) + step((points[2 * i] - left) / (right - left));
    const weight = 1 / (scale / stated + doubts[i]);
    alongX[cell] += weight * heldOut[2 * i] || 0;
    alongY[cell] += weight * heldOut[2 * i + 1] || 0;
    totals[cell] += weight;
  });
  const filled = totals.filter((total) => total > 0).length;
  const squares = totals.reduce((sum, total, cell) => sum + ((alongX[cell] ** 2 + alongY[cell] ** 2) / total || 0), 0);
  return squares / (2 * filled + 4 * Math.sqrt(filled));
}

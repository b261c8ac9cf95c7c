import { valueOfRank } from '../median.ts';
import type { Trial } from './trial.ts';

/** Residuals are taken to follow Student's t with this many degrees of freedom: real centroids have heavy tails. */
const TAIL = 6;
/** A held-out residual over this many of its own variances is an outlier. A Gaussian does it 4 times in a million. */
const OUTLIER_SQUARE = 25;
/** Outliers keep a trace of weight, so that every pair still has a defined residual and can come back. */
const OUTLIER_WEIGHT = 1e-8;
/** The stated variances count as much as this many pairs. It matters only when there are very few. */
const TRUST_IN_STATED = 2;
/** The shares of the pairs, best first, at whose stated variance a common floor is tried. */
const FLOOR_QUANTILES = [0.01, 0.05, 0.15, 0.4, 0.8];
/** The log-likelihood that a floor must gain to be believed. */
const FLOOR_MARGIN = 1;

/** What the caller said about the pairs' errors. */
export interface StatedNoise {
  readonly variances: Float64Array;
  /** Whether the variances are in real units and not just all equal. */
  readonly absolute: boolean;
  /** The variance of mere rounding. Nothing is believed to be more exact. */
  readonly rounding: number;
  /** Whether outliers are rejected and heavy tails played down. */
  readonly robust: boolean;
}

/** What the residuals say: each pair's variance is `scale · (stated + floor)`. */
export interface Noise {
  readonly scale: number;
  readonly floor: number;
  /** Each pair's weight, up to `scale`. */
  readonly weights: Float64Array;
  readonly inliers: Uint8Array;
  /** Minus the log-likelihood of the held-out residuals. Lower is better, whatever the model. */
  readonly score: number;
}

export function statedAsNoise({ variances }: StatedNoise): Noise {
  const inliers = new Uint8Array(variances.length).fill(1);
  return { scale: 1, floor: 0, weights: variances.map((variance) => 1 / variance), inliers, score: Infinity };
}

/**
 * Learns the pairs' real errors from a trial that was fitted with `used`. Stated variances know only of photon noise;
 * seeing, undersampling and an imperfect model add a floor, without which a few bright stars would rule the fit.
 */
export function learnNoise(trial: Pick<Trial, 'heldOut' | 'doubts'>, stated: StatedNoise, used: Noise): Noise {
  const { variances } = stated;
  const count = variances.length;
  const squares = new Float64Array(count);
  let logWidening = 0;
  for (let i = 0; i < count; i++) {
    const widening = 1 + trial.doubts[i] / (variances[i] + used.floor);
    // A pair beyond a homography's horizon has no residual, and is as bad as a pair can be.
    const square = (trial.heldOut[2 * i] ** 2 + trial.heldOut[2 * i + 1] ** 2) / widening;
    squares[i] = Number.isNaN(square) ? Number.MAX_SAFE_INTEGER : square;
    logWidening += Math.log(widening) || 0;
  }

  let best = { floor: 0, ...fitScale(squares, stated, 0) };
  if (stated.absolute) {
    const floors = floorsFor(variances);
    // The score falls and then rises with the floor, so the search stops at the first rise.
    for (let i = 0, last = best.score; i < floors.length; i++) {
      const { scale, score } = fitScale(squares, stated, floors[i]);
      if (score + FLOOR_MARGIN < best.score) best = { floor: floors[i], scale, score: score + FLOOR_MARGIN };
      if (score > last + FLOOR_MARGIN) break;
      last = score;
    }
  }

  const { scale, floor } = best;
  const weights = new Float64Array(count);
  const inliers = new Uint8Array(count);
  for (let i = 0; i < count; i++) {
    const square = squares[i] / (scale * (variances[i] + floor));
    inliers[i] = Number(!stated.robust || square <= OUTLIER_SQUARE);
    const trust = inliers[i] ? Math.min(1, (TAIL + 2) / (TAIL + square)) : OUTLIER_WEIGHT;
    weights[i] = (stated.robust ? trust : 1) / (variances[i] + floor);
  }
  return { scale, floor, weights, inliers, score: best.score + logWidening };
}

/** A search learns the noise of the same pairs dozens of times. */
const knownFloors = new WeakMap<Float64Array, number[]>();

function floorsFor(variances: Float64Array): number[] {
  const known = knownFloors.get(variances);
  if (known) return known;
  const sorted = variances.toSorted();
  const floors = FLOOR_QUANTILES.map((share) => sorted[Math.floor(share * sorted.length)]);
  floors.push(4 * sorted[sorted.length - 1]);
  knownFloors.set(variances, floors);
  return floors;
}

/** The scale of the residuals, found from their median so that even many outliers leave it alone, and its score. */
function fitScale(squares: Float64Array, stated: StatedNoise, floor: number): { scale: number; score: number } {
  const count = squares.length;
  const ratios = new Float64Array(count);
  for (let i = 0; i < count; i++) ratios[i] = squares[i] / (stated.variances[i] + floor);
  const trust = stated.absolute && floor === 0 ? TRUST_IN_STATED : 0;

  // The median of a sum of two squared unit Gaussians is 2 ln 2.
  let scale = Math.max(
    stated.rounding,
    (roughMedian(ratios) / (2 * Math.LN2)) * (count / (count + trust)) + trust / (count + trust),
  );
  for (let round = 0; round < 3; round++) {
    let sum = trust;
    let kept = trust;
    for (let i = 0; i < count; i++) {
      if (stated.robust && ratios[i] > OUTLIER_SQUARE * scale) continue;
      sum += ratios[i] / 2;
      kept++;
    }
    scale = Math.max(stated.rounding, sum / kept);
  }

  // Student's t with the same variance has a scale smaller by (TAIL − 2) / TAIL.
  let score = count * Math.log(scale);
  for (let i = 0; i < count;) {
    let spreads = 1;
    let misses = 1;
    // Logarithms are slow, and a product of eight of these factors stays in range.
    for (const end = Math.min(count, i + 8); i < end; i++) {
      spreads *= stated.variances[i] + floor;
      misses *= 1 + Math.min(1e30, ratios[i] / ((TAIL - 2) * scale));
    }
    score += Math.log(spreads) + (TAIL / 2 + 1) * Math.log(misses);
  }
  return { scale, score };
}

/** The median of at most about 200 evenly picked values: it only starts an iteration. */
function roughMedian(values: Float64Array): number {
  const step = Math.ceil(values.length / 200);
  const sample = new Float64Array(Math.ceil(values.length / step));
  for (let i = 0; i < sample.length; i++) sample[i] = values[i * step];
  return valueOfRank(sample, sample.length >> 1);
}

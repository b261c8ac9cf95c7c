// The real errors of pairs, from their held-out residuals. src/selection/noise.ts explains the terms.
import { at, put } from './vectors';

/** Residuals are taken to follow Student's t with this many degrees of freedom: real centroids have heavy tails. */
const TAIL: f64 = 6;
/** A held-out residual over this many of its own variances is an outlier. A Gaussian does it 4 times in a million. */
const OUTLIER_SQUARE: f64 = 25;
/** Outliers keep a trace of weight, so that every pair still has a defined residual and can come back. */
const OUTLIER_WEIGHT = 1e-8;
/** The first scale is the median of at most this many evenly picked values: it only starts an iteration. */
const MOST_SAMPLES = 200;
const SAMPLES = memory.data(8 * MOST_SAMPLES, 8);

let count: i32 = 0;
let variances: usize = 0;
let squares: usize = 0;
let ratios: usize = 0;
let isRobust = false;
/** The result of the latest `scoreFloor`. */
export let noiseScale: f64 = 0;

/**
 * Takes the pairs that the functions below work on. Each residual is widened by its doubt, and the sum of the logarithms
 * of that is returned. `heldOut` is overwritten.
 */
export function takeResiduals(pairs: i32, stated: usize, heldOut: usize, doubts: usize, floor: f64, robust: bool): f64 {
  count = pairs;
  variances = stated;
  squares = heldOut;
  ratios = heldOut + 8 * count;
  isRobust = robust;
  let logWidening = 0.0;
  for (let i = 0; i < count; i++) {
    const widening = 1 + at(doubts, i) / (at(variances, i) + floor);
    const square =
      (at(heldOut, 2 * i) * at(heldOut, 2 * i) + at(heldOut, 2 * i + 1) * at(heldOut, 2 * i + 1)) / widening;
    // A pair beyond a homography's horizon has no residual, and is as bad as a pair can be.
    put(squares, i, isNaN(square) ? f64.MAX_SAFE_INTEGER : square);
    if (widening >= 0) logWidening += Math.log(widening);
  }
  return logWidening;
}

/** Narrows a range of the samples down to the middle one, by moving those under a pivot to its front. */
function roughMedian(): f64 {
  if (count === 0) return NaN;
  const step = (count + MOST_SAMPLES - 1) / MOST_SAMPLES;
  let end = (count + step - 1) / step;
  for (let i = 0; i < end; i++) put(SAMPLES, i, at(ratios, i * step));
  const middle = end >> 1;
  let start = 0;
  while (true) {
    const pivot = at(SAMPLES, middle);
    put(SAMPLES, middle, at(SAMPLES, --end));
    let split = start;
    for (let i = start; i < end; i++) {
      const value = at(SAMPLES, i);
      put(SAMPLES, i, at(SAMPLES, split));
      put(SAMPLES, split, value);
      split += i32(value < pivot);
    }
    if (split === middle) return pivot;
    put(SAMPLES, end++, at(SAMPLES, split));
    if (split < middle) start = split + 1;
    else end = split;
  }
}

/**
 * Finds the scale of the residuals from their median, so that even many outliers leave it alone, and returns its score.
 * A scale of 1 counts as much as `trust` pairs, and none is under `least`.
 */
export function scoreFloor(floor: f64, trust: f64, least: f64): f64 {
  for (let i = 0; i < count; i++) put(ratios, i, at(squares, i) / (at(variances, i) + floor));
  const total = trust + count;
  // The median of a sum of two squared unit Gaussians is 2 ln 2.
  let scale = max(least, (roughMedian() / (2 * Math.LN2)) * (<f64>count / total) + trust / total);
  for (let round = 0; round < 3; round++) {
    let sum = trust;
    let kept = trust;
    for (let i = 0; i < count; i++) {
      if (isRobust && at(ratios, i) > OUTLIER_SQUARE * scale) continue;
      sum += at(ratios, i) / 2;
      kept++;
    }
    scale = max(least, sum / kept);
  }
  noiseScale = scale;

  // Student's t with the same variance has a scale smaller by (TAIL − 2) / TAIL.
  const perSquare = 1 / ((TAIL - 2) * scale);
  let score = Math.log(scale) * count;
  for (let i = 0; i < count;) {
    let spreads = 1.0;
    let misses = 1.0;
    // Logarithms are slow, and a product of eight of these factors stays in range.
    for (const end = min(count, i + 8); i < end; i++) {
      spreads *= at(variances, i) + floor;
      misses *= 1 + min(1e30, at(ratios, i) * perSquare);
    }
    score += Math.log(spreads) + (TAIL / 2 + 1) * Math.log(misses);
  }
  return score;
}

/** Writes each pair's weight, and a byte that says whether it is an inlier. */
export function weighPairs(scale: f64, floor: f64, weights: usize, inliers: usize): void {
  for (let i = 0; i < count; i++) {
    const square = at(squares, i) / (scale * (at(variances, i) + floor));
    const isInlier = !isRobust || square <= OUTLIER_SQUARE;
    const trust = isInlier ? min(1, (TAIL + 2) / (TAIL + square)) : OUTLIER_WEIGHT;
    store<bool>(inliers + i, isInlier);
    put(weights, i, (isRobust ? trust : 1) / (at(variances, i) + floor));
  }
}

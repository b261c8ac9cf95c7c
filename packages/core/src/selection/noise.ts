import { load } from '../algebra/engine.ts';
import type { Trial } from './trial.ts';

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
  const { variances, absolute, rounding, robust } = stated;
  const count = variances.length;
  const { engine, starts, arrays } = load([variances, trial.heldOut, trial.doubts], count, Math.ceil(count / 8));
  const logWidening = engine.takeResiduals(count, starts[0], starts[1], starts[2], used.floor, robust);

  let best = engine.scoreFloor(0, absolute ? TRUST_IN_STATED : 0, rounding);
  let [scale, floor, last] = [engine.noiseScale.value, 0, best];
  // The score falls and then rises with the floor, so the search stops at the first rise.
  for (const tried of absolute ? floorsFor(variances) : []) {
    const score = engine.scoreFloor(tried, 0, rounding);
    if (score + FLOOR_MARGIN < best) [best, scale, floor] = [score + FLOOR_MARGIN, engine.noiseScale.value, tried];
    if (score > last + FLOOR_MARGIN) break;
    last = score;
  }

  engine.weighPairs(scale, floor, starts[3], starts[4]);
  const inliers = new Uint8Array(engine.memory.buffer, starts[4], count).slice();
  return { scale, floor, weights: arrays[3].slice(), inliers, score: best + logWidening };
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

import { learnNoise, type Noise, type StatedNoise } from './noise.ts';
import type { Fitter, Trial } from './trial.ts';

/** Refits go on while each gains this much log-likelihood for every pair: about 2% in the residuals. */
const WORTHWHILE_GAIN = 0.04;
const MOST_REFITS = 8;

export interface Judged<T extends Trial = Trial> {
  readonly trial: T;
  readonly noise: Noise;
}

/** Fits, learns the noise from the held-out residuals, and fits again until the weights no longer matter. */
export function settle<T extends Trial>(fit: Fitter<T>, stated: StatedNoise, start: Noise, leastRefits = 0): Judged<T> {
  let used = start;
  for (let refits = 0; ; refits++) {
    const trial = fit(used.weights);
    const noise = learnNoise(trial, stated, used);
    const changed = used.score - noise.score > WORTHWHILE_GAIN * stated.variances.length;
    if (refits >= MOST_REFITS || (refits >= leastRefits && !changed)) {
      // The trial's variances are in the units of the weights that it was fitted with.
      return { trial: inUnits(trial, unitOf(used, noise)), noise };
    }
    used = noise;
  }
}

/** The real variance of a pair that had weight 1. */
function unitOf(used: Noise, learnt: Noise): number {
  let usedSum = 0;
  let learntSum = 0;
  for (let i = 0; i < used.weights.length; i++) {
    if (!used.inliers[i] || !learnt.inliers[i]) continue;
    usedSum += used.weights[i];
    learntSum += learnt.weights[i];
  }
  return learnt.scale * (usedSum / learntSum || 1);
}

function inUnits<T extends Trial>(trial: T, unit: number): T {
  return { ...trial, variance: (points: Float64Array) => trial.variance(points).map((variance) => unit * variance) };
}

import type { Matrix } from '../algebra/matrix.ts';
import { LEAST_FREEDOM } from './trial.ts';

/** The penalties tried run from the largest eigenvalue down 13 decades, where its rounding error begins. */
const STEPS = 27;
const RATIO = Math.sqrt(10);
/** The first look tries every so many steps, and the best of them is then improved one step at a time. */
const STRIDE = 3;
export const MOST_PENALTIES_AT_ONCE: number = STEPS / STRIDE;
/** A fit that spends more than this share of the pairs on parameters can no longer tell noise from shape. */
const MOST_PARAMETERS_PER_PAIR = 0.7;

export function leastPenalty(strongest: number): number {
  return strongest / RATIO ** (STEPS - 2);
}

/** The penalty with the lowest score, searched from `near` if that is given. */
export function bestPenalty(strongest: number, score: (penalties: number[]) => Float64Array, near?: number): number {
  const penaltyAt = (step: number): number => strongest / RATIO ** (step - 1);
  const scores = new Map<number, number>();
  const start = near && Math.max(0, Math.min(STEPS - 1, Math.round(1 + Math.log(strongest / near) / Math.log(RATIO))));
  let best = start ?? 0;
  let steps =
    start === undefined
      ? Array.from({ length: MOST_PENALTIES_AT_ONCE }, (_, i) => STRIDE * i)
      : [start - 1, start, start + 1];
  for (;;) {
    steps = steps.filter((step) => step >= 0 && step < STEPS && !scores.has(step));
    if (steps.length === 0) return penaltyAt(best);
    score(steps.map(penaltyAt)).forEach((value, i) => scores.set(steps[i], value));
    // Among fits that all spend too many parameters, the way out is towards more smoothing.
    [[best]] = [...scores].sort((a, b) => a[1] - b[1] || a[0] - b[0]);
    steps = [best - 1, best + 1];
  }
}

/**
 * For each penalty, minus the log-likelihood of every pair as predicted from the others. Unlike a plain sum of squares
 * it allows for the larger doubt at the edge of the points, so a few corner pairs do not decide everything.
 */
export function scorePenalties(
  values: Float64Array,
  weights: Float64Array,
  { data: fitted }: Matrix,
  { data: variances, columns: steps }: Matrix,
): Float64Array {
  const scores = new Float64Array(steps);
  for (let step = 0; step < steps; step++) {
    let sum = 0;
    let parameters = 0;
    let freedoms = 1;
    for (let i = 0, entry = step; i < weights.length; i++, entry += steps) {
      const dx = values[2 * i] - fitted[2 * entry];
      const dy = values[2 * i + 1] - fitted[2 * entry + 1];
      const freedom = Math.max(LEAST_FREEDOM, 1 - weights[i] * variances[entry]);
      sum += (weights[i] * (dx * dx + dy * dy)) / freedom;
      parameters += 1 - freedom;
      // A product needs one logarithm for many pairs; it is taken before the product can underflow.
      freedoms *= freedom;
      if (freedoms > 1e-200) continue;
      scores[step] -= Math.log(freedoms);
      freedoms = 1;
    }
    scores[step] +=
      parameters > MOST_PARAMETERS_PER_PAIR * weights.length
        ? Infinity
        : weights.length * Math.log(sum) - Math.log(freedoms);
  }
  return scores;
}

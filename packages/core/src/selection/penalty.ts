/** The penalties tried run from the largest eigenvalue down 13 decades, where its rounding error begins. */
const STEPS = 27;
const RATIO = Math.sqrt(10);
/** The first look tries every so many steps, and the best of them is then improved one step at a time. */
const STRIDE = 3;
export const MOST_PENALTIES_AT_ONCE: number = STEPS / STRIDE;

export function leastPenalty(strongest: number): number {
  return strongest / RATIO ** (STEPS - 2);
}

/** The penalty with the lowest score, searched from `near` if that is given. */
export function bestPenalty(strongest: number, score: (penalties: number[]) => number[], near?: number): number {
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

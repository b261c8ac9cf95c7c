export interface Settings {
  readonly width?: number;
  readonly smoothing: number;
}

/** Powers of ten. */
const SMOOTHING_RANGE = { least: -9, start: -3, most: 3 };
/** A step must lower the score by this share. Less is noise, and each step costs several fits. */
const WORTHWHILE_GAIN = 0.002;

/** Tries the widths in turn while they gain, and at each walks the smoothing downhill by decades unless it is given. */
export function tuneSettings(
  widths: readonly (number | undefined)[],
  given: number | undefined,
  scoreOf: (settings: Settings) => number,
): Settings {
  if (given !== undefined && widths.length === 1) return { width: widths[0], smoothing: given };
  const attempt = (width: number | undefined, decade: number): Settings & { decade: number; score: number } => {
    const smoothing = given ?? 10 ** decade;
    return { width, smoothing, decade, score: scoreOf({ width, smoothing }) };
  };
  const gains = (next: { score: number }, last: { score: number }): boolean =>
    next.score < (1 - WORTHWHILE_GAIN) * last.score;

  function walk(width: number | undefined, start: number): ReturnType<typeof attempt> {
    let best = attempt(width, start);
    for (const step of given === undefined ? [1, -1] : []) {
      for (
        let decade = start + step;
        decade >= SMOOTHING_RANGE.least && decade <= SMOOTHING_RANGE.most;
        decade += step
      ) {
        const next = attempt(width, decade);
        // Far too little smoothing scores the same as none, so a level stretch is no reason to stop going up.
        if (step > 0 ? gains(best, next) : !gains(next, best)) break;
        if (next.score < best.score) best = next;
      }
      if (best.decade !== start) break;
    }
    return best;
  }

  let best = walk(widths[0], SMOOTHING_RANGE.start);
  for (const width of widths.slice(1)) {
    const next = walk(width, best.decade);
    if (!gains(next, best)) break;
    best = next;
  }
  return { width: best.width, smoothing: best.smoothing };
}

/** Each octave of rank starts from the rate of the one before, which counts as much as this many stars of its own. */
const INHERITED = 4; // Test: lamps, under a tracking mount

/**
 * How likely a star is to have a partner at all, by its rank. The faint end of a list may be all noise, or too faint
 * for the other list, and a near miss there is chance however good it looks.
 */
export class MatchRate {
  readonly #sought = new Float64Array(32);
  readonly #found = new Float64Array(32);
  readonly #counted: Uint8Array;

  constructor(count: number) {
    this.#counted = new Uint8Array(count);
  }

  /** Counts a star whose place was known well enough to tell. Only failures are sought again, so each counts once. */
  record(star: number, found: boolean): void {
    if (this.#counted[star]) return;
    this.#counted[star] = 1;
    this.#sought[octaveOf(star)]++;
    if (found) this.#found[octaveOf(star)]++;
  }

  /** The factor, at most 1, that turns a candidate's odds against chance into the odds that it is the partner. */
  of(star: number): number {
    let rate = 0.5;
    for (let octave = 0; octave <= octaveOf(star); octave++) {
      rate = (this.#found[octave] + INHERITED * rate) / (this.#sought[octave] + INHERITED);
    }
    return Math.min(1, rate / (1 - rate));
  }
}

/** The 16 brightest share the first. */
function octaveOf(star: number): number {
  return 32 - Math.clz32(star >> 4);
}

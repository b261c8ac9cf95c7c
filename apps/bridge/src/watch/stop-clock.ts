/** In milliseconds: for how long frames are still taken after a request to stop. */
const GRACE = 5000;
/**
 * In milliseconds: the longest wait for a sequence's last frame. A capture program moves on as soon as the exposure ends,
 * and then takes up to half a minute on a small computer to measure the stars and save it.
 */
const LONGEST_SAVE = 60_000;
/** Frames that queue up are saved at about the pace of those before, give or take this factor. */
const PACE_MARGIN = 1.5;

/** `at-sequence-end` says that the last frame may not have been saved yet. */
export type StopRequest = 'now' | 'at-sequence-end';

/** Decides when, after a request to stop, no more frames are to be expected. */
export class StopClock {
  #request: { readonly kind: StopRequest; readonly at: number } | undefined;
  /** When the last two frames came. */
  #arrivals = [-Infinity, -Infinity];

  /** A request can be taken back. */
  hear(kind: StopRequest | undefined, now: number = performance.now()): void {
    this.#request = kind && { kind, at: this.#request?.at ?? now };
  }

  noteArrival(now: number = performance.now()): void {
    this.#arrivals = [this.#arrivals[1], now];
  }

  isPast(now: number = performance.now()): boolean {
    if (!this.#request) return false;
    const { kind, at } = this.#request;
    if (kind === 'now') return now > at + GRACE;
    const [before, last] = this.#arrivals;
    // Behind a long exposure, no second frame can be waiting.
    const pace = last - before < LONGEST_SAVE ? last - before : 0;
    return now > at + LONGEST_SAVE || (last > at && now > last + Math.max(GRACE, PACE_MARGIN * pace));
  }
}

import { duration, say } from './terminal.ts';

const BAR_CELLS = 24;
const ERASE_LINE = '\r\x1b[K';

/** A bar with the time left, which stays under the messages. Where stderr is no terminal, only the messages appear. */
export class Progress {
  readonly isLive: boolean = process.stderr.isTTY && process.env.TERM !== 'dumb';
  #bar = '';
  #label = '';
  /** When the frames that are being timed began, and how many have ended since. */
  #timing = { start: performance.now(), frames: 0 };

  say(message: string): void {
    if (this.#bar) process.stderr.write(ERASE_LINE);
    say(message);
    if (this.#bar) process.stderr.write(this.#bar);
  }

  /** A frame that `tookWork` counts towards the pace. One that an earlier run had done does not. `later` is the work after these, in frames. */
  show(label: string, done: number, total: number, tookWork = false, later = 0): void {
    if (label !== this.#label || (!tookWork && this.#timing.frames === 0)) {
      this.#timing = { start: performance.now(), frames: 0 };
    } else if (tookWork) {
      this.#timing.frames++;
    }
    this.#label = label;
    if (!this.isLive) return;
    const { start, frames } = this.#timing;
    const left =
      frames > 0 ? `, ${duration((((performance.now() - start) / 1000) * (total - done + later)) / frames)} left` : '';
    const filled = Math.round((BAR_CELLS * done) / Math.max(total, 1));
    const bar = `${label} [${'#'.repeat(filled).padEnd(BAR_CELLS, '-')}] ${done}/${total}${left}`;
    // A line that wraps cannot be erased.
    this.#bar = bar.slice(0, (process.stderr.columns || Infinity) - 1);
    process.stderr.write(ERASE_LINE + this.#bar);
  }

  end(): void {
    if (this.#bar) process.stderr.write(ERASE_LINE);
    this.#bar = '';
  }
}

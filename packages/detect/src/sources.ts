import type { Size } from '@rbf/core';
import { Buckets } from './buckets.ts';
import { levelAt, LEVELS, type Peak, PEAK_FIELDS, peakAt, type Peaks } from './peaks.ts';

/** Peaks this many pixels of the coarser one's level apart belong to one source. */
const SAME_SOURCE = 2;
/** A coarser peak must be 1.1 times as significant, for each level, to stand for a source: finer ones blend less. */
const HANDICAPS = [1, 1.1, 1.21, 1.331];

/**
 * One peak for each source: the one at the level that suits its size. So hot pixels, soft stars and the rings of a
 * defocused frame are each found at their own scale, with no setting. Sources are numbered by level, and within a level
 * keep the order of the peaks, in which neighbours share cached rows.
 */
export class Sources {
  /** What each is ranked by. It is 0 for one that a coarser source has replaced. */
  readonly merits: Float64Array;
  /** How many have not been replaced. */
  count = 0;
  readonly #peaks: Peaks;
  readonly #taken: Buckets;
  readonly #peakOf: Int32Array;
  /** For each source, where its list of coarser peaks starts in `#links`, which holds pairs of peak and next. 0 ends a list. */
  readonly #firstLink: Int32Array;
  readonly #links = [0];

  /** `isFalse` is asked only about peaks that would be taken. */
  constructor(peaks: Peaks, size: Size, isFalse: (peak: Peak) => boolean) {
    const count = peaks.length / PEAK_FIELDS;
    this.#peaks = peaks;
    this.#taken = new Buckets(size, count);
    this.#peakOf = new Int32Array(count);
    this.#firstLink = new Int32Array(count);
    this.merits = new Float64Array(count);
    for (let level = 0; level < LEVELS; level++) this.#offerLevel(level, isFalse);
    this.merits = this.merits.subarray(0, this.#taken.count);
  }

  /** x0, y0, x1, y1, ... */
  get places(): Float64Array {
    return this.#taken.places;
  }

  peak(source: number): Peak {
    return peakAt(this.#peaks, this.#peakOf[source]);
  }

  level(source: number): number {
    return levelAt(this.#peaks, this.#peakOf[source]);
  }

  /** The coarser peaks at the same place, finest first, each with its number. */
  coarser(source: number): [number, Peak][] {
    const found: [number, Peak][] = [];
    for (let link = this.#firstLink[source]; link > 0; link = this.#links[link + 1]) {
      found.unshift([this.#links[link], peakAt(this.#peaks, this.#links[link])]);
    }
    return found;
  }

  #offerLevel(level: number, isFalse: (peak: Peak) => boolean): void {
    for (let index = 0; index < this.#peakOf.length; index++) {
      if (levelAt(this.#peaks, index) === level) this.#offer(index, isFalse);
    }
  }

  #offer(index: number, isFalse: (peak: Peak) => boolean): void {
    const peak = peakAt(this.#peaks, index);
    const { x, y, level } = peak;
    const { merits } = this;
    const merit = peak.response / peak.noise / HANDICAPS[level];
    const near = level > 0 ? this.#taken.seek(x, y, SAME_SOURCE << level) : 0;
    let wins = true;
    for (let i = 0; i < near; i++) {
      const other = this.#taken.found[i];
      // Summits of one level never touch, so they are different sources however close.
      if (this.level(other) === level || merits[other] < merit) continue;
      wins = false;
      this.#firstLink[other] = this.#links.push(index, this.#firstLink[other]) - 2;
    }
    if (!wins || isFalse(peak)) return;
    for (let i = 0; i < near; i++) {
      const other = this.#taken.found[i];
      if (this.level(other) === level || merits[other] === 0) continue;
      merits[other] = 0;
      this.count--;
    }
    this.#peakOf[this.#taken.count] = index;
    merits[this.#taken.count] = merit;
    this.#taken.add(x, y);
    this.count++;
  }
}

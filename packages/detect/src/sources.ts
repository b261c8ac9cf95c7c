import type { Size } from '@rbf/core';
import { startBuckets } from './buckets.ts';
import { levelAt, type Peak, PEAK_FIELDS, peakAt, type Peaks } from './peaks.ts';

/**
 * One peak for each source: the one at the level that suits its size. So hot pixels, soft stars and the rings of a
 * defocused frame are each found at their own scale, with no setting. Sources are numbered by level, and within a level
 * keep the order of the peaks, in which neighbours share cached rows.
 */
export class Sources {
  /** What each is ranked by. It is 0 for one that a coarser source has replaced. */
  readonly merits: Float64Array;
  /** x0, y0, x1, y1, ... */
  readonly places: Float64Array;
  /** How many have not been replaced. */
  readonly count: number = 0;
  readonly #peaks: Peaks;
  // As in assembly/sources.ts.
  readonly #peakOf: Int32Array;
  readonly #firstLinks: Int32Array;
  readonly #links: Int32Array;

  /** `isFalse` is asked only about peaks that would be taken. */
  constructor(peaks: Peaks, size: Size, isFalse: (peak: Peak) => boolean) {
    const most = peaks.length / PEAK_FIELDS;
    const { engine, places, starts } = startBuckets(size, most, peaks.byteLength, 8 * most, 4 * most, 4 * most, 8);
    const [list, merits, peakOf, firstLinks, links] = starts;
    new Float32Array(engine.memory.buffer, list).set(peaks);
    engine.startSources(list, most, merits, peakOf, firstLinks, links);
    for (let index = engine.nextWinner(); index >= 0; index = engine.nextWinner()) {
      if (!isFalse(peakAt(peaks, index))) this.count += 1 - engine.takeWinner();
    }
    const [{ buffer }, taken] = [engine.memory, engine.placeCount.value];
    this.merits = new Float64Array(buffer, merits, taken).slice();
    this.places = new Float64Array(buffer, places, 2 * taken).slice();
    this.#peaks = peaks;
    this.#peakOf = new Int32Array(buffer, peakOf, taken).slice();
    this.#firstLinks = new Int32Array(buffer, firstLinks, taken).slice();
    this.#links = new Int32Array(buffer, links, 2 * engine.linkCount.value).slice();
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
    for (let link = this.#firstLinks[source]; link > 0; link = this.#links[2 * link + 1]) {
      found.unshift([this.#links[2 * link], peakAt(this.#peaks, this.#links[2 * link])]);
    }
    return found;
  }
}

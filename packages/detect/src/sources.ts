import type { Size } from '@rbf/core';
import { Buckets } from './buckets.ts';
import { highestFirst } from './order.ts';
import type { Peak } from './scan.ts';

/** Peaks this many pixels of the coarser one's level apart belong to one source. */
const SAME_SOURCE = 2;
const COARSEST_LEVEL = 3;
/** A coarser peak must be 1.1 times as significant, for each level, to stand for a source: finer ones blend less. */
const HANDICAPS = [1, 1.1, 1.21, 1.331];

export interface Source extends Peak {
  /** The coarser peaks at the same place. */
  readonly coarser: Peak[];
}

/**
 * One peak for each source, most significant first: the one at the level that suits its size. So hot pixels, soft
 * stars and the rings of a defocused frame are each found at their own scale, with no setting. `isFalse` is asked only
 * about peaks that would be taken.
 */
export function distinctSources(peaks: readonly Peak[], size: Size, isFalse: (peak: Peak) => boolean): Source[] {
  const sources: Source[] = [];
  const taken = new Buckets(size, peaks.length);
  for (const peak of highestFirst(peaks, ({ response, noise, level }) => response / noise / HANDICAPS[level])) {
    const { x, y, level, response, noise } = peak;
    let beaten = false;
    for (let i = taken.seek(x, y, SAME_SOURCE << COARSEST_LEVEL) - 1; i >= 0; i--) {
      const other = sources[taken.found[i]];
      const reach = SAME_SOURCE << Math.max(level, other.level);
      // Summits of one level never touch, so they are different sources however close.
      if (other.level === level || (other.x - x) ** 2 + (other.y - y) ** 2 > reach * reach) continue;
      beaten = true;
      if (level > other.level) other.coarser.push(peak);
    }
    if (beaten || isFalse(peak)) continue;
    taken.add(x, y);
    sources.push({ x, y, level, response, noise, coarser: [] });
  }
  return sources;
}

export function positionsOf(items: readonly { readonly x: number; readonly y: number }[]): Float64Array {
  const points = new Float64Array(2 * items.length);
  for (let i = 0; i < items.length; i++) {
    points[2 * i] = items[i].x;
    points[2 * i + 1] = items[i].y;
  }
  return points;
}

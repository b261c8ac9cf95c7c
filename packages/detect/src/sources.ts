import type { Size } from '@rbf/core';
import { Buckets } from './buckets.ts';
import type { Peak } from './scan.ts';

/** Peaks this many pixels of the coarser one's level apart belong to one source. */
const SAME_SOURCE = 2;
/** A coarser peak must be 1.1 times as significant, for each level, to stand for a source: finer ones blend less. */
const HANDICAPS = [1, 1.1, 1.21, 1.331];

export interface Source extends Peak {
  /** The coarser peaks at the same place, finest first. */
  readonly coarser: Peak[];
}

/** What sources are ranked by. */
export function meritOf({ response, noise, level }: Peak): number {
  return response / noise / HANDICAPS[level];
}

/**
 * One peak for each source: the one at the level that suits its size. So hot pixels, soft stars and the rings of a
 * defocused frame are each found at their own scale, with no setting. `isFalse` is asked only about peaks that would be
 * taken. Each level keeps the order of `peaks`, in which neighbours share cached rows.
 */
export function distinctSources(peaks: readonly Peak[], size: Size, isFalse: (peak: Peak) => boolean): Source[] {
  const sources: Source[] = [];
  const beaten = new Uint8Array(peaks.length);
  const taken = new Buckets(size, peaks.length);
  for (let level = 0; level < HANDICAPS.length; level++) {
    for (const peak of peaks) {
      if (peak.level !== level) continue;
      const { x, y, response, noise, isSoft } = peak;
      const near = level > 0 ? taken.seek(x, y, SAME_SOURCE << level) : 0;
      let wins = true;
      for (let i = 0; i < near; i++) {
        const other = sources[taken.found[i]];
        // Summits of one level never touch, so they are different sources however close.
        if (other.level === level || beaten[taken.found[i]] || meritOf(other) < meritOf(peak)) continue;
        wins = false;
        other.coarser.push(peak);
      }
      if (!wins || isFalse(peak)) continue;
      for (let i = 0; i < near; i++) if (sources[taken.found[i]].level < level) beaten[taken.found[i]] = 1;
      taken.add(x, y);
      sources.push({ x, y, level, response, noise, isSoft, coarser: [] });
    }
  }
  return sources.filter((_, i) => !beaten[i]);
}

export function positionsOf(items: readonly { readonly x: number; readonly y: number }[]): Float64Array {
  const points = new Float64Array(2 * items.length);
  for (let i = 0; i < items.length; i++) {
    points[2 * i] = items[i].x;
    points[2 * i + 1] = items[i].y;
  }
  return points;
}

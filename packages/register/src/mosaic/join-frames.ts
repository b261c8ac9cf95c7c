import type { Size } from '@rbf/core';
import type { Overlap } from '@rbf/core/internal';
import type { Stars } from '@rbf/detect';
import { boundsOf } from '@rbf/spatial';
import { tryMatch } from '../survey/star-lists.ts';

/** A session is a mosaic if some frame has less than this share of its area on the reference. */
export const ON_REFERENCE = 0.75;
/** A frame that no lead has joined is matched in full with the reference, and with so many of its nearest in time. */
const NEIGHBOURS_TRIED = 2;

export interface Joined {
  readonly overlaps: readonly Overlap[];
  /** For each frame, a number that it shares with those that a chain of overlaps joins it to. */
  readonly groups: readonly number[];
}

/** Adds overlaps for the frames that have too few stars, or too different ones, for `findOverlaps`. */
export function joinStragglers(frames: readonly Stars[], found: readonly Overlap[]): Joined {
  const overlaps = [...found];
  const groups = [...frames.keys()];
  const groupOf = (frame: number): number =>
    groups[frame] === frame ? frame : (groups[frame] = groupOf(groups[frame]));
  const join = ({ first, second }: Overlap): void => void (groups[groupOf(second)] = groupOf(first));
  found.forEach(join);
  const repeats = new Set(found.filter((each) => isRepeat(each, frames[each.second])).map(({ second }) => second));
  for (const second of frames.keys()) {
    if (groupOf(second) === groupOf(0) || repeats.has(second)) continue;
    const others = [...frames.keys()].filter((frame) => frame > 0 && groupOf(frame) !== groupOf(second));
    others.sort((a, b) => Math.abs(a - second) - Math.abs(b - second));
    for (const first of [...others.slice(0, NEIGHBOURS_TRIED), 0]) {
      const match = groupOf(first) === groupOf(second) ? undefined : tryMatch(frames[first], frames[second]);
      if (!match) continue;
      const { source, target, variances } = match;
      overlaps.push({ first, second, source, target, variances });
      join(overlaps[overlaps.length - 1]);
    }
  }
  return { overlaps, groups: groups.map((_, frame) => groupOf(frame)) };
}

/** Whether the pairs spread over most of the second frame, which has this size. */
export function isRepeat({ target }: Overlap, { width, height }: Size): boolean {
  const { left, top, right, bottom } = boundsOf(target);
  return (right - left) * (bottom - top) > ON_REFERENCE * width * height;
}

/** If more frames are joined to each other than to the first, the one among them that has the most overlaps. */
export function findBetterReference({ overlaps, groups }: Joined): number | undefined {
  const [sizes, links] = [groups.map(() => 0), groups.map(() => 0)];
  for (const group of groups) sizes[group]++;
  for (const { first, second } of overlaps) for (const end of [first, second]) links[end]++;
  const sizeOf = (frame: number): number => sizes[groups[frame]];
  const [best] = [...groups.keys()].sort((a, b) => sizeOf(b) - sizeOf(a) || links[b] - links[a]);
  return sizeOf(best) > sizeOf(0) ? best : undefined;
}

import { median, type Size } from '@rbf/core';
import type { JointFit, Overlap } from '@rbf/core/internal';
import { MatchError, matchStars } from '@rbf/match';
import { findOverlaps } from '@rbf/match/internal';
import { boundsOf } from '@rbf/spatial';
import { fitLenses } from '../lens/learn-lens.ts';
import { type Optics, opticsOf } from '../lens/optics.ts';
import type { FrameStars } from '../measure/measure-image.ts';
import type { FitFields } from '../records/describe.ts';
import { shareCovered } from './coverage.ts';
import { describePanels } from './panels.ts';

/** A session is a mosaic if some frame has less than this share of its area on the reference. */
export const ON_REFERENCE = 0.75;
const PAIRS_PER_OVERLAP = 150;
/** A frame that no lead has joined is matched in full with the reference, and with so many of its nearest in time. */
const NEIGHBOURS_TRIED = 2;
/** In pixels. If half the pairs miss by more, no lens explains the frames, as with a fisheye's. */
const WORST_MISS = 1.5;

export interface Mosaic {
  /** For each frame its fit. Undefined if nothing joins it to the reference, and for a reference that keeps its pixels. */
  readonly fits: readonly (FitFields | undefined)[];
  readonly optics: Optics;
  /** Why the given lens was not used, if it was not. */
  readonly objection?: string;
}

/**
 * Places every frame that is joined to the first through others, in one fit. Frames come in the order of time after the
 * first. Undefined if they are no mosaic, and are better fitted to the reference one by one.
 * With `straighten`, the reference's own distortion is taken out too.
 */
export function solveMosaic(frames: readonly FrameStars[], given?: Optics, straighten = false): Mosaic | undefined {
  const sizes = frames.map(({ stars: { width, height } }) => ({ width, height }));
  const found = findOverlaps(frames.map(({ stars }) => stars));
  if (found.every((overlap) => overlap.first === 0 && spanOf(overlap, sizes[overlap.second]) > ON_REFERENCE))
    return undefined;
  const overlaps = joinStragglers(frames, found);
  const sharesCamera = (frame: number, own?: JointFit): boolean => own?.placements[frame]?.camera === 0;
  const { fit, objection } = fitLenses(sizes, overlaps, given, sharesCamera, PAIRS_PER_OVERLAP);
  if (!fit || !(median(fit.seams.flatMap((seam) => (seam ? median(seam.heldOut.map(Math.abs)) : []))) < WORST_MISS)) {
    return undefined;
  }
  const isApart = fit.placements.some(
    (each, i) => each && shareCovered(sizes[i], (points) => each.warp.inverse(points), sizes[0]) < ON_REFERENCE,
  );
  if (!isApart) return undefined;
  const fits = describePanels(frames, overlaps, fit, straighten && fit.distorted);
  return { fits, optics: opticsOf(fit, sizes), objection };
}

/** Adds overlaps for the frames that have too few stars, or too different ones, for `findOverlaps`. */
function joinStragglers(frames: readonly FrameStars[], found: readonly Overlap[]): Overlap[] {
  const overlaps = [...found];
  const groups = [...frames.keys()];
  const groupOf = (frame: number): number =>
    groups[frame] === frame ? frame : (groups[frame] = groupOf(groups[frame]));
  const join = ({ first, second }: Overlap): void => void (groups[groupOf(second)] = groupOf(first));
  found.forEach(join);
  const repeats = new Set(
    found.filter((each) => spanOf(each, frames[each.second].stars) > ON_REFERENCE).map(({ second }) => second),
  );
  for (const second of frames.keys()) {
    if (groupOf(second) === groupOf(0) || repeats.has(second)) continue;
    const others = [...frames.keys()].filter((frame) => frame > 0 && groupOf(frame) !== groupOf(second));
    others.sort((a, b) => Math.abs(a - second) - Math.abs(b - second));
    for (const first of [...others.slice(0, NEIGHBOURS_TRIED), 0]) {
      if (groupOf(first) === groupOf(second)) continue;
      try {
        const { source, target, variances } = matchStars(frames[first].stars, frames[second].stars);
        overlaps.push({ first, second, source, target, variances });
        join(overlaps[overlaps.length - 1]);
      } catch (error) {
        if (!(error instanceof MatchError)) throw error;
      }
    }
  }
  return overlaps;
}

/** The share of the second frame that the bounds of its pairs cover. */
function spanOf({ target }: Overlap, { width, height }: Size): number {
  const { left, top, right, bottom } = boundsOf(target);
  return ((right - left) * (bottom - top)) / (width * height);
}

import { median } from '@rbf/core';
import type { JointFit } from '@rbf/core/internal';
import { findOverlaps } from '@rbf/match/internal';
import { fitLenses } from '../lens/learn-lens.ts';
import { type Optics, opticsOf } from '../lens/optics.ts';
import type { FrameStars } from '../measure/measure-image.ts';
import type { FitFields } from '../records/describe.ts';
import { shareCovered } from './coverage.ts';
import { findBetterReference, isRepeat, joinStragglers, ON_REFERENCE } from './join-frames.ts';
import { describePanels } from './panels.ts';

/** Pairs that the joint fit takes of each overlap. More add time and next to no accuracy. */
const PAIRS_PER_OVERLAP = 150;
/** In pixels. If half the pairs miss by more, no lens explains the frames, as with a fisheye's. */
const WORST_MISS = 1.5;

interface MosaicOptions {
  readonly given?: Optics;
  /** Take the reference's own distortion out too. */
  readonly straighten?: boolean;
  /** Name a better reference, and solve nothing, if the first frame is cut off from a larger part. */
  readonly mayChoose?: boolean;
}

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
 */
export function solveMosaic(
  frames: readonly FrameStars[],
  { given, straighten = false, mayChoose }: MosaicOptions = {},
): Mosaic | { readonly betterReference: number } | undefined {
  const sizes = frames.map(({ stars: { width, height } }) => ({ width, height }));
  const lists = frames.map(({ stars }) => stars);
  const found = findOverlaps(lists);
  if (found.every((overlap) => overlap.first === 0 && isRepeat(overlap, sizes[overlap.second]))) return undefined;
  const { overlaps, groups } = joinStragglers(lists, found);
  const betterReference = mayChoose ? findBetterReference({ overlaps, groups }) : undefined;
  if (betterReference !== undefined) return { betterReference };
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

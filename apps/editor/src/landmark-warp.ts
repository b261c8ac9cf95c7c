// The page runs this file too, so that the preview and the saved picture come from one fit.
import {
  fitLandmarks,
  LINEAR_PARTS,
  type LinearPart,
  type ModelName,
  type Pairs,
  type Size,
  type Warp,
  type Width,
} from '@rbf/core';
import { findFoldRegions, type FoldRegion, type Unfolding, unfoldLandmarks } from '@rbf/quality';

/** As for `fitLandmarks` of `@rbf/core`. Widths are in the output's pixels. */
export interface WarpSettings {
  readonly model?: ModelName;
  readonly width?: Width;
  readonly smoothing?: number;
  readonly linear?: LinearPart;
}

/** The sizes of the picture and of what it is warped into. */
export interface Sizes {
  readonly picture: Size;
  readonly output: Size;
}

export const DEFAULT_MODEL: ModelName = 'thin-plate';
/** In pixels. A smaller miss would be printed as 0.00. */
const NOTABLE_MISS = 0.005;

/** Linear models are plain least-squares fits, and take none of the other settings. */
export function isLinear(model: ModelName = DEFAULT_MODEL): boolean {
  return (LINEAR_PARTS as readonly string[]).includes(model);
}

/** Resampling pulls each output pixel from the picture, so the warp runs from the targets back to the sources. */
function backward({ source, target }: Pairs): Pairs {
  return { source: target, target: source };
}

export function fitBackward(landmarks: Pairs, settings: WarpSettings): Warp {
  return fitLandmarks(backward(landmarks), settings);
}

export function unfoldBackward(landmarks: Pairs, settings: WarpSettings, { picture, output }: Sizes): Unfolding {
  return unfoldLandmarks(backward(landmarks), output, { ...settings, targetSize: picture });
}

export function visibleFolds(warp: Warp, landmarks: Pairs, { picture, output }: Sizes): FoldRegion[] {
  return findFoldRegions(warp, output, { landmarks: landmarks.target, targetSize: picture });
}

/** The landmark that the warp passes furthest from, counted from 0, and by how many of the picture's pixels. */
export interface Miss {
  readonly landmark: number;
  readonly distance: number;
}

/** Undefined if the warp passes through every landmark. */
export function largestMiss(warp: Warp, { source, target }: Pairs): Miss | undefined {
  const pulled = warp.map(target);
  let largest: Miss | undefined;
  for (let i = 0; i < source.length; i += 2) {
    const distance = Math.hypot(pulled[i] - source[i], pulled[i + 1] - source[i + 1]);
    if (distance > (largest?.distance ?? NOTABLE_MISS)) largest = { landmark: i / 2, distance };
  }
  return largest;
}

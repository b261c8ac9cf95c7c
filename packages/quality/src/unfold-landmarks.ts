import { FitError, fitLandmarks, type LandmarkOptions, type Landmarks, type Size, type Warp } from '@rbf/core';
import { LANDMARK_OPTIONS, pickOptions, warnOfUnknown } from '@rbf/core/internal';
import { findFoldRegions, type FoldRegionOptions } from './fold-regions.ts';

/** Multiples of the kernel's width. Beyond the last, a kernel is as good as global and its system ill-conditioned. */
const WIDENINGS = [1.5, 2, 3, 5, 8, 16];
/** The smoothings that are searched, as powers of ten: from no visible effect to nothing left but the linear part. */
const SMOOTHING_POWERS = { least: -8, most: 4 };
/** The search ends when it knows the least smoothing to this many powers of ten, which is a factor of 1.3. */
const POWER_TOLERANCE = 0.125;
/** A warp on the brink of folding smears the image without limit, so the repair takes this much more than it must. */
const SMOOTHING_MARGIN = 1.5;

export interface UnfoldOptions extends LandmarkOptions, Pick<FoldRegionOptions, 'targetSize'> {}

export interface Unfolding {
  readonly warp: Warp;
  /** The one option of `fitLandmarks` that had to change, rounded for typing. Empty if the warp did not fold. */
  readonly changed: { readonly width?: number; readonly smoothing?: number };
}

/**
 * Like `fitLandmarks`, but the warp does not fold on an image of `size`. A wider kernel is tried first, since it still
 * passes through every landmark, and then the least smoothing that will do. Throws a `FitError` if neither helps.
 */
export function unfoldLandmarks(pairs: Landmarks, size: Size, options: UnfoldOptions = {}): Unfolding {
  warnOfUnknown('unfoldLandmarks', options, { ...LANDMARK_OPTIONS, targetSize: true });
  const { targetSize } = options;
  const settings = pickOptions(options, LANDMARK_OPTIONS);
  const folds = (warp: Warp): boolean =>
    findFoldRegions(warp, size, { landmarks: pairs.source, targetSize }).length > 0;
  const first = fitLandmarks(pairs, settings);
  if (!folds(first)) return { warp: first, changed: {} };

  const attempt = (changed: Unfolding['changed']): Unfolding | undefined => {
    try {
      const warp = fitLandmarks(pairs, { ...settings, ...changed });
      return folds(warp) ? undefined : { warp, changed };
    } catch (error) {
      if (error instanceof FitError) return undefined;
      throw error;
    }
  };
  for (const width of widerWidths(first)) {
    const widened = attempt({ width });
    if (widened) return widened;
  }
  const smoothed = leastSmoothing((smoothing) => attempt({ smoothing: rounded(smoothing) }), settings.smoothing ?? 0);
  if (smoothed) return smoothed;
  throw new FitError(
    'No width or smoothing removes the folds. Look for landmarks that are swapped or on one line, or try another model.',
  );
}

/** None for the models whose shape no width changes. */
function widerWidths(warp: Warp): number[] {
  const json = warp.toJSON();
  if (json.type !== 'rbf' || json.kernel === 'thin-plate' || json.radii) return [];
  return WIDENINGS.map((factor) => rounded(factor * json.width));
}

function leastSmoothing(attempt: (smoothing: number) => Unfolding | undefined, start: number): Unfolding | undefined {
  let [low, high] = [Math.max(SMOOTHING_POWERS.least, Math.log10(start)), SMOOTHING_POWERS.most];
  let best: Unfolding | undefined;
  while (high - low > POWER_TOLERANCE) {
    const middle = (low + high) / 2;
    const found = attempt(10 ** middle);
    if (found) [best, high] = [found, middle];
    else low = middle;
  }
  return best && (attempt(SMOOTHING_MARGIN * 10 ** high) ?? best);
}

function rounded(value: number): number {
  return Number(value.toPrecision(2));
}

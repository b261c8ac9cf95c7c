import type { OptionNames } from '@rbf/spline/internal';
import type { ModelName } from '../landmarks/models.ts';
import type { Width } from '../rbf/kernel-choice.ts';
import type { Norm } from '../rbf/norms.ts';
import type { Warp } from '../warp.ts';
import type { ModelChoice } from './trial.ts';

export interface FitWarpOptions {
  /** A linear model alone, or any other on top of the best linear one. Default `auto`: whichever predicts best. */
  readonly model?: 'auto' | ModelName;
  /** In the source's units, or in spacings, as in `'3x'`. A narrow kernel goes on every pair. Default: cross-validated. */
  readonly width?: Width;
  /** λ, for weights scaled to a mean of 1. With 0 the warp passes through every inlier. Default: cross-validated. */
  readonly smoothing?: number;
  /** Trust every pair, and fit by plain weighted least squares. Default false. */
  readonly keepOutliers?: boolean;
  /** As for `fitLandmarks`. With any but 2, the model defaults to `thin-plate`, or with a width to `wendland-c2`. */
  readonly norm?: number | Norm;
}

export const FIT_WARP_OPTIONS: OptionNames<FitWarpOptions> = {
  model: true,
  width: true,
  smoothing: true,
  keepOutliers: true,
  norm: true,
};

export interface WarpFit {
  readonly warp: Warp;
  readonly choice: ModelChoice;
  /** Each target minus its prediction from the other pairs: dx0, dy0, dx1, ... */
  readonly heldOut: Float64Array;
  /** 1 for each pair that was used, 0 for each outlier. */
  readonly inliers: Uint8Array;
  /** At each source point, the variance of either coordinate of the warp's own error, in the target's units. */
  variance(points: ArrayLike<number>): Float64Array;
}

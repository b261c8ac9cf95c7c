import {
  fitWarp,
  type FitWarpOptions,
  type Landmarks,
  type Pairs,
  type Size,
  type Warp,
  type WarpFit,
} from '@rbf/core';
import { FIT_WARP_OPTIONS, fitWarpOver, toPairs, warnOfUnknown } from '@rbf/core/internal';
import { pickPoints, spreadSubset } from '@rbf/spatial';
import { checkFolds, determinantsAt } from './folds.ts';
import { cellCentres, checkSize } from './grid.ts';
import { relaxations } from './relax.ts';
import { supportOf, usedPoints } from './support.ts';

/** Beyond the pairs, the RBF may change areas this many times more than it does anywhere among them. */
const RUNAWAY = 1.5;
const SAMPLED_CELLS = 20;
const SMOOTHING_STEP = 30;
const MOST_SMOOTHING_STEPS = 8;

export interface SoundFit extends WarpFit {
  /** What had to be changed, if the first fit folded or ran away. */
  readonly repair?: 'relaxed' | 'smoothed' | 'linear';
}

/**
 * Like `fitWarp`, but the warp neither folds nor runs away anywhere on an image of `size`. Repairs go from the mildest:
 * relaxing it beyond the last pairs, which costs no accuracy among them; more smoothing; and last, no RBF at all.
 */
export function fitWithoutFolds(given: Landmarks, size: Size, options: FitWarpOptions = {}): SoundFit {
  warnOfUnknown('fitWithoutFolds', options, FIT_WARP_OPTIONS);
  checkSize(size);
  const pairs = toPairs(given);
  const fit = fitAndRepair(pairs, size, options);
  const { model = 'auto', width, smoothing, norm, keepOutliers } = options;
  if (model === 'auto' && (width ?? smoothing ?? norm) === undefined) return fit;
  // A requested model cannot see what it is too stiff to follow. The automatic one is the best guess at the truth.
  return { ...fit, variance: withDeparture(fitAndRepair(pairs, size, { keepOutliers }), fit.warp) };
}

function fitAndRepair(pairs: Pairs, size: Size, options: FitWarpOptions): SoundFit {
  const first = fitWarpOver(pairs, options, size);
  if (first.warp.toJSON().type === 'linear') return first;
  const used = usedPoints(pairs.source, first);
  const isSound = soundnessTest(first, used, size);
  if (isSound(first)) return first;

  for (const warp of relaxations(first, used, supportOf(used, size))) {
    if (isSound({ ...first, warp })) return { ...first, warp, repair: 'relaxed', variance: withDeparture(first, warp) };
  }
  const { kernel = options.model, width, smoothing = 0 } = first.choice;
  for (let step = 1; step <= MOST_SMOOTHING_STEPS; step++) {
    const smoother = fitWarp(pairs, {
      ...options,
      model: kernel,
      width,
      smoothing: Math.max(smoothing, 1e-9) * SMOOTHING_STEP ** step,
    });
    if (isSound(smoother)) return { ...smoother, repair: 'smoothed' };
  }
  return { ...fitWarp(pairs, { ...options, model: first.choice.linear }), repair: 'linear' };
}

/** Changes of area are taken relative to the linear model's, since a true perspective may be as strong as it likes. */
function soundnessTest(first: WarpFit, used: Float64Array, size: Size): (fit: WarpFit) => boolean {
  const among = pickPoints(used, spreadSubset(used, 300));
  const everywhere = cellCentres(size, SAMPLED_CELLS).points;
  const perspective = fitWarp(
    { source: among, target: first.warp.map(among) },
    { model: first.choice.linear, keepOutliers: true },
  ).warp;
  const stretches = ({ warp }: WarpFit, points: Float64Array): Float64Array => {
    const linear = determinantsAt(perspective, points);
    return determinantsAt(warp, points).map((value, i) => Math.abs(Math.log(Math.abs(value / linear[i]))) || 0);
  };
  const limit = Math.max(...stretches(first, among)) + Math.log(RUNAWAY);
  return (fit) => checkFolds(fit.warp, size).folds.length === 0 && Math.max(...stretches(fit, everywhere)) < limit;
}

/** The first fit may have been right where the two part, so their distance adds to the doubt. */
export function withDeparture(first: WarpFit, warp: Warp): WarpFit['variance'] {
  return (points) => {
    const [fitted, other] = [first.warp.map(points), warp.map(points)];
    const apart = (i: number): number =>
      (fitted[2 * i] - other[2 * i]) ** 2 + (fitted[2 * i + 1] - other[2 * i + 1]) ** 2;
    return first.variance(points).map((variance, i) => variance + (apart(i) / 2 || 0));
  };
}

import { fitWarp, type FitWarpOptions, type Pairs, type Size, type WarpFit } from '@rbf/core';
import { pickPoints, spreadSubset } from '@rbf/spatial';
import { checkFolds, determinantsAt } from './folds.ts';
import { cellCentres } from './grid.ts';
import { supportOf, usedPoints } from './support.ts';

/** Beyond the pairs, the RBF may change areas this many times more than it does anywhere among them. */
const RUNAWAY = 1.5;
/** How closely guides hold the warp, as a share of their distance from the pairs: gently first. */
const GUIDE_TOLERANCES = [0.1, 0.01, 0.001];
const GUIDE_CELLS = 20;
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
export function fitWithoutFolds(pairs: Pairs, size: Size, options: FitWarpOptions = {}): SoundFit {
  const first = fitWarp(pairs, options);
  if (first.warp.toJSON().type === 'linear') return first;
  const used = usedPoints(pairs.source, first);
  const isSound = soundnessTest(first, used, size);
  if (isSound(first)) return first;

  const guides = guidesBeyond(pairs, used, size);
  let latest = first;
  let held: FitWarpOptions = options;
  for (const tolerance of guides.distances.length > 0 ? GUIDE_TOLERANCES : []) {
    held = {
      ...options,
      guides: { ...guides, variances: guides.distances.map((distance) => (tolerance * distance) ** 2) },
    };
    latest = fitWarp(pairs, held);
    if (isSound(latest)) return { ...latest, repair: 'relaxed', variance: (points) => first.variance(points) };
  }
  const { kernel = options.model, width, smoothing = 0 } = latest.choice;
  for (let step = 1; step <= MOST_SMOOTHING_STEPS; step++) {
    const smoother = fitWarp(pairs, {
      ...held,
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
  const everywhere = cellCentres(size, GUIDE_CELLS).points;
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

/** Where a thin-plate spline, which bends as little as it can, takes the places that have no pairs near them. */
function guidesBeyond(pairs: Pairs, used: Float64Array, size: Size): Pairs & { distances: Float64Array } {
  const support = supportOf(used, size);
  const { points } = cellCentres(size, GUIDE_CELLS);
  const distances = support.distances(points);
  const mapped = fitWarp(pairs, { model: 'thin-plate' }).warp.map(points);
  const beyond = [...distances.keys()].filter((i) => distances[i] > support.reach && Number.isFinite(mapped[2 * i]));
  return {
    source: pickPoints(points, beyond),
    target: pickPoints(mapped, beyond),
    distances: Float64Array.from(beyond, (i) => distances[i]),
  };
}

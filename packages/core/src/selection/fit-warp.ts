import { boundsOf, pickPoints, spreadSubset } from '@rbf/spatial';
import { warnOfMistaken, warnOfUnknown } from '@rbf/spline/internal';
import { fitRequestedModel } from '../requested-model/fit-requested-model.ts';
import { modelRequestOf } from '../requested-model/model-request.ts';
import type { Size } from '../image.ts';
import type { KernelName } from '../kernels.ts';
import { landmarkLayout } from '../landmarks/fit-landmarks.ts';
import { isLinearModel } from '../landmarks/models.ts';
import { checkPairs, type Landmarks, MISTAKEN_FIELDS, type Pairs, toFloats, toPairs } from '../pairs.ts';
import { resolveWidth } from '../rbf/kernel-choice.ts';
import { fitWithEnoughCentres } from './enough-centres.ts';
import { learnNoise, type Noise, statedAsNoise, type StatedNoise } from './noise.ts';
import { type Contender, OUT_OF_THE_RACE, searchModels, type SearchLimits } from './search.ts';
import { settle } from './settle.ts';
import { linearFitter, residualsOf } from './trial.ts';
import { FIT_WARP_OPTIONS, type FitWarpOptions, type WarpFit } from './warp-fit.ts';

/** Models are compared on this many of the best pairs. More would cost time and not change the winner. */
const PAIRS_FOR_SEARCH = 700;
/** Pairs cover an image evenly if it has this many in every cell of a grid with this many a side. */
const COVERAGE = { pairs: 4, cells: 6 };
/** Centres are added until their lack raises the variance by no more than this share. */
const COARSENESS = 0.3;

/** Fits a smooth warp to noisy pairs, choosing whatever the options leave open by leave-one-out cross-validation. */
export function fitWarp(given: Landmarks, options: FitWarpOptions = {}): WarpFit {
  warnOfUnknown('fitWarp', options, FIT_WARP_OPTIONS);
  warnOfMistaken('fitWarp', given, MISTAKEN_FIELDS);
  return fitWarpOver(toPairs(given), options);
}

/** `fitWarp`, for a warp that is to serve only on an image of `size`, if that is known. */
export function fitWarpOver(pairs: Pairs, options: FitWarpOptions, size?: Size): WarpFit {
  const count = checkPairs(pairs);
  const request = modelRequestOf(pairs, options);
  if (request) return fitRequestedModel(pairs, request, fitWarp(pairs, { keepOutliers: options.keepOutliers }));
  const stated = statedNoise(pairs, options);
  const isDense = size !== undefined && count >= PAIRS_FOR_SEARCH && coversEvenly(pairs.source, size);
  const limits = { ...searchLimits(pairs, options), isDense };
  const chosen = bestSpread(pairs.source, stated.variances, PAIRS_FOR_SEARCH);
  const sample = { source: pickPoints(pairs.source, chosen), target: pickPoints(pairs.target, chosen) };
  const sampleNoise = { ...stated, variances: Float64Array.from(chosen, (i) => stated.variances[i]) };
  const [winner, ...rivals] = searchModels(sample, sampleNoise, limits);

  const sawAll = count === chosen.length;
  const start = sawAll ? winner.noise : noiseUnder(winner, pairs, stated);
  const setting = { pairs, stated, tolerance: COARSENESS, leastRefits: Number(sawAll) };
  const { trial, noise } = winner.candidate
    ? fitWithEnoughCentres(winner.candidate, start, setting)
    : settle(linearFitter(winner.trial.choice.linear, pairs), stated, start, setting.leastRefits);
  const close = rivals.filter((rival) => rival.standing < winner.standing + OUT_OF_THE_RACE);
  return {
    warp: trial.warp,
    choice: trial.choice,
    heldOut: trial.heldOut,
    inliers: noise.inliers,
    variance: (points) => pooledVariance([{ ...winner, trial }, ...close], toFloats(points)),
  };
}

function coversEvenly(points: Float64Array, { width, height }: Size): boolean {
  const counts = new Uint32Array(COVERAGE.cells ** 2);
  const cellOf = (at: number, side: number): number =>
    Math.max(0, Math.min(COVERAGE.cells - 1, Math.floor((COVERAGE.cells * at) / side)));
  for (let i = 0; i < points.length; i += 2)
    counts[cellOf(points[i + 1], height) * COVERAGE.cells + cellOf(points[i], width)]++;
  return counts.every((count) => count >= COVERAGE.pairs);
}

function statedNoise({ target, variances }: Pairs, options: FitWarpOptions): StatedNoise {
  const { left, top, right, bottom } = boundsOf(target);
  const stated = variances?.slice() ?? new Float64Array(target.length / 2).fill(1);
  const rounding =
    (1e-9 * Math.hypot(right - left, bottom - top)) ** 2 / stated.reduce((a, b) => Math.min(a, b), Infinity);
  return { variances: stated, absolute: variances !== undefined, rounding, robust: !options.keepOutliers };
}

function searchLimits(pairs: Pairs, { model = 'auto', width, smoothing }: FitWarpOptions): SearchLimits {
  if (isLinearModel(model)) return { linear: model };
  const size = width === undefined ? undefined : resolveWidth(width, () => landmarkLayout(pairs).spacing());
  return { kernel: model === 'auto' ? undefined : (model as KernelName), width: size, smoothing };
}

/** The most exact pairs of every neighbourhood, in their own order. */
export function bestSpread(source: Float64Array, variances: Float64Array, count: number): Uint32Array {
  const order = Uint32Array.from(variances.keys());
  if (order.length <= count) return order;
  order.sort((a, b) => variances[a] - variances[b] || a - b);
  return spreadSubset(pickPoints(source, order), count)
    .map((i) => order[i])
    .sort();
}

/** Weights for all pairs from a warp that saw only some, so that no outlier among the rest enters the last fit. */
function noiseUnder({ trial }: Contender, pairs: Pairs, stated: StatedNoise): Noise {
  const doubts = new Float64Array(stated.variances.length);
  return learnNoise({ ...trial, heldOut: residualsOf(trial.warp, pairs), doubts }, stated, statedAsNoise(stated));
}

/** Where models that fit about equally well disagree, the winner is less sure than it believes by itself. */
function pooledVariance(contenders: Contender[], points: Float64Array): Float64Array {
  const odds = contenders.map(({ standing }) => Math.exp(contenders[0].standing - standing) || 1);
  const total = odds.reduce((sum, each) => sum + each);
  const places = contenders.map(({ trial }) => trial.warp.map(points));
  const pooled = new Float64Array(points.length / 2);
  contenders.forEach(({ trial }, k) => {
    trial.variance(points).forEach((variance, i) => {
      const apart = (places[k][2 * i] - places[0][2 * i]) ** 2 + (places[k][2 * i + 1] - places[0][2 * i + 1]) ** 2;
      pooled[i] += (odds[k] / total) * (variance + apart / 2);
    });
  });
  return pooled;
}

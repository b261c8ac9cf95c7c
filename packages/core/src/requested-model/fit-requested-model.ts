import { pickPoints, spreadSubset } from '@rbf/spatial';
import { KERNELS } from '../kernels.ts';
import { bend, landmarkLayout, remainderOf } from '../landmarks/fit-landmarks.ts';
import type { BendingModel } from '../landmarks/models.ts';
import type { LinearModel } from '../linear-fit.ts';
import type { Pairs } from '../pairs.ts';
import { hasWidth, isHardy } from '../rbf/kernel-choice.ts';
import type { WarpFit } from '../selection/warp-fit.ts';
import type { Warp } from '../warp.ts';
import { tuneSettings, type Settings } from './tune-settings.ts';
import { dealFolds, foldScore, heldOutByFolds, pickPairs } from './k-fold.ts';
import type { ModelRequest } from './model-request.ts';

/** Unless every pair must be a centre. Time grows with the cube of this. */
const MOST_CENTRES = 600;
/** Up to this many pairs, each is left out alone. */
const FEW_PAIRS = 15;
const FOLDS = 5;
/** So many held-out pairs tell good settings from bad. More folds would cost fits and not change the choice. */
const PAIRS_TO_JUDGE = 300;
/** No pair counts for more than the one at this share of them, best first: bright stars are less exact than stated. */
const TRUSTED_SHARE = 0.25;

/**
 * Fits a model by the landmark solvers. `pilot`, the automatic fit of the same pairs, finds the outliers and the linear
 * part, which a warp through every pair cannot. It is also the best estimate of the truth, so the requested warp's
 * error is the pilot's own plus the distance between the two.
 */
export function fitRequestedModel(pairs: Pairs, request: ModelRequest, pilot: WarpFit): WarpFit {
  const { model, norm } = request;
  // Checked here, where the pairs still have the caller's indices.
  if (isHardy(model)) landmarkLayout(pairs).checkDistinct('Remove one, or use another model.');
  else if (request.smoothing === 0) landmarkLayout(pairs).checkDistinct('Remove one, or use smoothing.');
  const all = { ...pairs, variances: temperedVariances(pairs) };
  const chosen = choosePairs(all, pilot.inliers, request.everyPair || isFreeForm(model) ? Infinity : MOST_CENTRES);
  const used = pickPairs(all, chosen);
  // With perspective under it, a B-spline would be a NURBS.
  const linear: LinearModel =
    model === 'b-spline' && pilot.choice.linear === 'homography' ? 'affine' : pilot.choice.linear;

  function fit(some: Required<Pairs>, settings: Settings): { warp: Warp; width: number } {
    const weights = some.variances.map((variance) => 1 / variance);
    return bend(remainderOf(some, weights, linear, landmarkLayout(some, norm)), { model, norm, ...settings });
  }
  const crossValidate = (settings: Settings, folds: number[][]): Float64Array =>
    heldOutByFolds(used, folds, (some) => fit(some, settings).warp);

  const folds = dealFolds(used.source, chosen.length <= FEW_PAIRS ? chosen.length : FOLDS);
  const judges = folds.slice(0, Math.ceil(PAIRS_TO_JUDGE / folds[0].length));
  const settings = tuneSettings(widthsToTry(used, request), request.smoothing, (tried) =>
    foldScore(crossValidate(tried, judges), used.variances, judges),
  );
  const { warp, width } = fit(used, settings);

  // Pairs that the fit did not see are held out already.
  const heldOut = warp.map(pairs.source).map((mapped, at) => pairs.target[at] - mapped);
  crossValidate({ ...settings, width }, folds).forEach((miss, k) => {
    const at = 2 * chosen[k >> 1] + (k & 1);
    heldOut[at] = Number.isNaN(miss) ? pilot.heldOut[at] : miss;
  });
  return {
    warp,
    choice: {
      linear,
      kernel: model,
      width,
      smoothing: settings.smoothing,
      ...(!isFreeForm(model) && { centres: chosen.length }),
    },
    heldOut,
    inliers: pilot.inliers,
    variance(points) {
      const [own, best] = [warp.map(points), pilot.warp.map(points)];
      const apart = (i: number): number => (own[2 * i] - best[2 * i]) ** 2 + (own[2 * i + 1] - best[2 * i + 1]) ** 2;
      return pilot.variance(points).map((variance, i) => variance + apart(i) / 2);
    },
  };
}

function isFreeForm(model: BendingModel): boolean {
  return model === 'b-spline' || model === 'nurbs';
}

function temperedVariances({ source, variances }: Pairs): Float64Array {
  if (!variances) return new Float64Array(source.length / 2).fill(1);
  const least = variances.toSorted()[Math.floor(TRUSTED_SHARE * variances.length)];
  return variances.map((variance) => Math.max(least, variance));
}

/** The most exact inliers of every neighbourhood. */
function choosePairs({ source, variances }: Required<Pairs>, inliers: Uint8Array, most: number): Uint32Array {
  const order = [...inliers.keys()].filter((i) => inliers[i]).sort((a, b) => variances[a] - variances[b]);
  return spreadSubset(pickPoints(source, order), most)
    .map((k) => order[k])
    .sort();
}

/** Undefined stands for the model's default. */
function widthsToTry(pairs: Pairs, { model, width, smoothing }: ModelRequest): (number | undefined)[] {
  const isSearched =
    isFreeForm(model) || model === 'truncated-gaussian' || (Object.hasOwn(KERNELS, model) && hasWidth(model));
  if (width !== undefined || smoothing === 0 || !isSearched) return [width];
  const { extent } = landmarkLayout(pairs);
  return [3, 6, 12, 24, 48].map((parts) => extent / parts);
}

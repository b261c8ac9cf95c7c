import { type OptionNames, warnOfMistaken, warnOfUnknown } from '@rbf/spline/internal';
import type { Kernel } from '../kernels.ts';
import { PAIRS_NEEDED } from '../linear-fit.ts';
import {
  checkPairs,
  checkSmoothing,
  FitError,
  type Landmarks,
  MISTAKEN_FIELDS,
  type Pairs,
  toPairs,
} from '../pairs.ts';
import { solveProblem } from '../rbf/fit-rbf.ts';
import { resolveKernel, resolveWidth, type Width } from '../rbf/kernel-choice.ts';
import { layoutOf } from '../rbf/neighbours.ts';
import { EUCLIDEAN, type Norm, resolveMetric } from '../rbf/norms.ts';
import { prepareProblem } from '../rbf/problem.ts';
import type { Warp } from '../warp.ts';
import { linearWarp } from '../warps/linear-warp.ts';
import { rbfWarp } from '../warps/rbf-warp.ts';
import { fitFreeForm } from './free-form.ts';
import { defaultLinearPart, fitLinearPart, type LinearPart } from './linear-part.ts';
import { type BendingModel, checkModelName, isLinearModel, type ModelName } from './models.ts';
import { normField, type Remainder } from './remainder.ts';
import { fitShepard } from './shepard.ts';

export interface LandmarkOptions {
  /** Default `thin-plate`. The linear models are least-squares fits, and take none of the other options. */
  readonly model?: ModelName | Kernel;
  /**
   * A kernel's width, by default the textbook's. For `b-spline` and `nurbs`, the distance between knots, by default
   * fine enough for every landmark. For Shepard, the length that smoothing is measured in, by default one spacing.
   */
  readonly width?: Width;
  /** λ, for weights scaled to a mean of 1. Default 0, which passes through every landmark. */
  readonly smoothing?: number;
  /**
   * Default: `translation` for one landmark, `similarity` for two, and `joint` from three; for `nurbs`, `homography` from
   * four. Whatever the choice, the thin plate and the multiquadric add the polynomial that they need.
   */
  readonly linear?: LinearPart;
  /** Where the truncated Gaussian ends, in widths. Default 3. */
  readonly cutoff?: number;
  /** Shepard's weights fall as this power of the distance. Default 2. */
  readonly power?: number;
  /** Measures the distances of kernels and of Shepard's weights: the p of a p-norm, or your own. Default 2. */
  readonly norm?: number | Norm;
}

export const LANDMARK_OPTIONS: OptionNames<LandmarkOptions> = {
  model: true,
  width: true,
  smoothing: true,
  linear: true,
  cutoff: true,
  power: true,
  norm: true,
};

/** The warp that takes each source landmark to its target. For pairs with noise and outliers, see `fitWarp`. */
export function fitLandmarks(landmarks: Landmarks, options: LandmarkOptions = {}): Warp {
  warnOfUnknown('fitLandmarks', options, LANDMARK_OPTIONS);
  warnOfMistaken('fitLandmarks', landmarks, MISTAKEN_FIELDS);
  const pairs = toPairs(landmarks);
  const count = checkPairs(pairs);
  const { model = 'thin-plate', smoothing = 0 } = options;
  if (typeof model === 'string') checkModelName(model);
  checkSmoothing(smoothing);
  if (count === 0) throw new FitError('Too few landmarks: there are none.');
  const weights = pairs.variances?.map((variance) => 1 / variance) ?? new Float64Array(count).fill(1);
  if (isLinearModel(model)) return linearWarp(fitLinearPart(model, pairs, weights));

  const layout = landmarkLayout(pairs, options.norm);
  if (smoothing === 0) layout.checkDistinct('Remove one, or use smoothing.');
  const fit = (linear: LinearPart): Warp =>
    bend(remainderOf(pairs, weights, linear, layout), { ...options, model, linear }).warp;
  if (model === 'nurbs' && !options.linear && count >= PAIRS_NEEDED.homography) {
    try {
      return fit('homography');
    } catch (error) {
      // Not all landmarks have a usable homography. The B-spline is the NURBS with equal weights.
      if (!(error instanceof FitError)) throw error;
    }
  }
  return fit(options.linear ?? defaultLinearPart(count));
}

/** A lone landmark has no neighbour. Its own move stands in for the spacing, which keeps Wendland's default unfolded. */
export function landmarkLayout({ source, target }: Pairs, norm: number | Norm = EUCLIDEAN): Remainder['layout'] {
  const layout = layoutOf(source, resolveMetric(2, norm));
  if (source.length > 2) return layout;
  return { ...layout, spacing: () => Math.hypot(target[0] - source[0], target[1] - source[1]) || 1 };
}

export function remainderOf(
  pairs: Pairs,
  weights: Float64Array,
  linear: LinearPart,
  layout: Remainder['layout'],
): Remainder {
  const { source, target } = pairs;
  const matrix = fitLinearPart(linear, pairs, weights);
  const shifts = linearWarp(matrix)
    .map(source)
    .map((value, at) => target[at] - value);
  const lost = shifts.findIndex(Number.isNaN) >> 1;
  if (lost >= 0) {
    throw new FitError(`Landmark ${lost} lies beyond the horizon of the homography. Make the linear part affine.`, [
      lost,
    ]);
  }
  const mean = weights.reduce((sum, weight) => sum + weight) / weights.length;
  return { source, layout, matrix, shifts, weights: weights.map((weight) => weight / mean) };
}

export interface BendOptions extends LandmarkOptions {
  readonly model: BendingModel | Kernel;
}

/** Fits what the linear part left, and tells the width that it used. */
export function bend(remainder: Remainder, options: BendOptions): { warp: Warp; width: number } {
  const { model, smoothing = 0, power = 2, cutoff, norm = EUCLIDEAN } = options;
  const { source, shifts, weights, matrix, layout } = remainder;
  const width = options.width === undefined ? undefined : resolveWidth(options.width, () => layout.spacing());
  if (model === 'shepard' || model === 'shepard-affine') {
    const unit = width ?? layout.spacing();
    const softening = unit * Math.sqrt(smoothing);
    const settings = { fitSlopes: model === 'shepard-affine', power, softening, metric: resolveMetric(2, norm) };
    return { warp: fitShepard(remainder, settings), width: unit };
  }
  if (model === 'b-spline' || model === 'nurbs') {
    if (norm !== EUCLIDEAN)
      throw new FitError(`The ${model} model measures no distances. Leave out the norm, or use a kernel.`);
    const { warp, cell } = fitFreeForm(remainder, { cell: width, smoothing });
    return { warp, width: cell };
  }

  const kernel = resolveKernel(model, cutoff);
  if (kernel.degree > 1)
    throw new FitError(`A warp holds no polynomial of degree ${kernel.degree}. Use fitRbf for this kernel.`);
  const settings = {
    kernel: model,
    width,
    cutoff,
    norm,
    smoothing,
    degree: options.linear === 'joint' ? 1 : kernel.degree,
  };
  const data = { points: source, values: shifts, variances: weights.map((weight) => 1 / weight) };
  const { sum, polynomial } = solveProblem(prepareProblem(data, settings, { partialTrend: true, layout }), settings);
  const { origin, scales, coefficients } = polynomial;
  const affine = [0, 1].flatMap((c) => {
    const [byX, byY] = [0, 1].map((k) => (coefficients[2 * (k + 1) + c] ?? 0) / scales[k]);
    return [byX, byY, (coefficients[c] ?? 0) - byX * origin[0] - byY * origin[1]];
  });
  return { warp: rbfWarp({ type: 'rbf', matrix, affine, ...sum, ...normField(norm) }, kernel, norm), width: sum.width };
}

import { load } from '../algebra/engine.ts';
import type { BendingModel } from '../landmarks/models.ts';
import { fitLinear, type LinearModel } from '../linear-fit.ts';
import type { Pairs } from '../pairs.ts';
import type { Warp } from '../warp.ts';
import { linearWarp } from '../warps/linear-warp.ts';

/** What was fitted: a linear model and, if the pairs support one, an RBF on what it leaves. */
export interface ModelChoice {
  /** Whether all this lies between undistorted pictures: the distortion is that of a `Lens`. */
  readonly lens?: boolean;
  readonly linear: LinearModel;
  readonly kernel?: BendingModel;
  /** In the source's units. */
  readonly width?: number;
  /** λ, for weights scaled to a mean of 1. */
  readonly smoothing?: number;
  readonly centres?: number;
}

/** One model fitted with one set of weights, and what leaving out each pair in turn says about it. */
export interface Trial {
  readonly warp: Warp;
  readonly choice: ModelChoice;
  /** Each target minus its prediction from the other pairs: dx0, dy0, dx1, ... */
  readonly heldOut: Float64Array;
  /** The variance of each such prediction, in the units of one over the weights. */
  readonly doubts: Float64Array;
  /** The variance of a mapped coordinate at each point, in the same units. */
  variance(points: Float64Array): Float64Array;
}

/** A model bound to its pairs, with the work that does not depend on the weights already done. */
export type Fitter<T extends Trial = Trial> = (weights: Float64Array) => T;

/** What the other pairs predict for each, from one fit to all of them. */
export function leaveOut(
  residuals: Float64Array,
  fittedVariances: Float64Array,
  weights: Float64Array,
): Pick<Trial, 'heldOut' | 'doubts'> {
  const { engine, starts, arrays } = load([residuals, fittedVariances, weights]);
  engine.leaveOut(weights.length, starts[0], starts[1], starts[2]);
  return { heldOut: arrays[0].slice(), doubts: arrays[1].slice() };
}

export function residualsOf(warp: Warp, { source, target }: Pairs): Float64Array {
  const residuals = warp.map(source);
  for (let i = 0; i < residuals.length; i++) residuals[i] = target[i] - residuals[i];
  return residuals;
}

export function linearFitter(linear: LinearModel, pairs: Pairs): Fitter {
  return (weights) => {
    const fit = fitLinear(linear, pairs.source, pairs.target, weights);
    const warp = linearWarp(fit.matrix);
    return {
      warp,
      choice: { linear },
      ...leaveOut(residualsOf(warp, pairs), fit.variance(pairs.source), weights),
      variance: (points) => fit.variance(points),
    };
  };
}

import { type OptionNames, warnOfMistaken, warnOfUnknown } from '@rbf/spline/internal';
import { MISTAKEN_FIELDS } from '../pairs.ts';
import type { RbfOptions, ScatteredPoints } from './problem.ts';

export const SHAPE_OPTIONS: OptionNames<Omit<RbfOptions, 'width' | 'smoothing'>> = {
  kernel: true,
  cutoff: true,
  norm: true,
  degree: true,
  centres: true,
};
const RBF_OPTIONS: OptionNames<RbfOptions> = { ...SHAPE_OPTIONS, width: true, smoothing: true };
const NO_RESULTS = { score: undefined, trials: undefined };
const MISTAKES = { ...MISTAKEN_FIELDS, dimensions: 'dimension', dim: 'dimension', ndim: 'dimension' };

export function checkData(call: string, data: ScatteredPoints): void {
  warnOfMistaken(call, data, MISTAKES);
}

/** Warns of what a call would ignore. A `Tuning` serves as options, and its results beside them are no mistake. */
export function checkCall(call: string, data: ScatteredPoints, options: RbfOptions): void {
  const isTuning = typeof options === 'object' && 'score' in options;
  checkData(call, data);
  warnOfUnknown<RbfOptions>(call, isTuning ? { ...options, ...NO_RESULTS } : options, RBF_OPTIONS);
}

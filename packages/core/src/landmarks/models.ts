import { type LinearModel, PAIRS_NEEDED } from '../linear-fit.ts';
import { FitError } from '../pairs.ts';
import { KERNEL_NAMES, type RbfKernelName } from '../rbf/kernel-choice.ts';

/** The models that bend what a linear part leaves. */
export type BendingModel = RbfKernelName | 'shepard' | 'shepard-affine' | 'b-spline' | 'nurbs';

export type ModelName = LinearModel | BendingModel;

/** Every model that `fitLandmarks` and `fitWarp` take. */
export const MODEL_NAMES: readonly ModelName[] = [
  ...(Object.keys(PAIRS_NEEDED) as LinearModel[]),
  ...KERNEL_NAMES,
  'shepard',
  'shepard-affine',
  'b-spline',
  'nurbs',
];

export function isLinearModel(model: unknown): model is LinearModel {
  return typeof model === 'string' && Object.hasOwn(PAIRS_NEEDED, model);
}

export function checkModelName(model: string): void {
  if (MODEL_NAMES.includes(model as ModelName)) return;
  throw new FitError(`There is no model called "${model}". Choose from ${MODEL_NAMES.join(', ')}.`);
}

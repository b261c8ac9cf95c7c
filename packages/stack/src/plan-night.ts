import { warnOfUnknown } from '@rbf/core/internal';
import { planOptions, STACK_OPTIONS, type StackOptions } from './options.ts';
import { makePlan } from './plan/make-plan.ts';
import type { Plan } from './plan/types.ts';

/**
 * The plan that `stackNight` starts from with the same options. It reads no pixels and writes nothing. Rejects with a
 * `FileError` that says what was found, if there are no lights.
 */
export function planNight(inputs: readonly string[], options: Partial<StackOptions> = {}): Promise<Plan> {
  warnOfUnknown('planNight', options, STACK_OPTIONS);
  return makePlan(inputs, planOptions(options));
}

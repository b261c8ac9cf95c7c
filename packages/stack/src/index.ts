export type { StackEvent, StackOptions, StackStep } from './options.ts';
export { formatPlan } from './plan/table.ts';
export type { Plan, PlannedKind, PlannedStack, PlanRow, SkippedFile } from './plan/types.ts';
export { planNight } from './plan-night.ts';
export type { CometFiles, LeftOut, Stack, StackedLight, StackEntry, StackPreviews, StackResult } from './results.ts';
export { stackNight } from './stack-night.ts';

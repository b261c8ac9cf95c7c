export { planNight } from './plan/plan-night.ts';
export { formatPlan, type PlanRow, planRows } from './plan/table.ts';
export type {
  CalibrationSet,
  LightGroup,
  MasterPlan,
  NightFrame,
  NightPlan,
  PlannedKind,
  PlannedLight,
  PlanOptions,
  Settings,
  SkippedFile,
  Subtraction,
} from './plan/types.ts';
export { planOptions, type StackEvent, type StackOptions, type StackStep } from './options.ts';
export type { CometFiles, LeftOut, Stack, StackedLight, StackEntry, StackPreviews, StackResult } from './results.ts';
export { stackNight } from './stack-night.ts';

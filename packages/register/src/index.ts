export { type ApplyOptions, applyRegistration, registerImage, type Warps } from './frame/apply-registration.ts';
export { findRegistration, type Registration, type RegistrationOptions } from './frame/find-registration.ts';
export { Refusal, type RefusalCode } from './frame/verdicts.ts';
export { describeRegistration } from './records/describe.ts';
export { type Model, modelFromJson, readModel, writeModel } from './records/model.ts';
export type {
  FitDetails,
  FrameAddress,
  FrameRecord,
  ModelJson,
  RefusedRecord,
  RegisteredRecord,
} from './records/record.ts';
export { joinResults, reportEntry, type ReportEntry } from './records/report.ts';
export { readRecords } from './records/store.ts';
export type { Applied, ApplyModelOptions } from './registrar/apply-model.ts';
export { exposureTime, type MeasuredFrame } from './registrar/frame.ts';
export { checkTarget, type TargetRules } from './registrar/guard.ts';
export type {
  FitOptions,
  FrameOptions,
  PixelOptions,
  RegisteredPixels,
  Stage,
  StarOptions,
} from './registrar/options.ts';
export { checkOptions } from './registrar/options.ts';
export type { FrameResult } from './registrar/register-frame.ts';
export { LEAST_STARS, Registrar, type RegistrarOptions } from './registrar/registrar.ts';
export type { SessionInput } from './session/inputs.ts';
export { chooseNames } from './session/names.ts';
export type { SessionEvent, SessionOptions, SessionResult } from './session/options.ts';
export { registerSession } from './session/session.ts';
export type { Skipped } from './session/skip.ts';

export { type ApplyOptions, applyRegistration, registerImage, type Warps } from './frame/apply-registration.ts';
export { findRegistration, type Registration, type RegistrationOptions } from './frame/find-registration.ts';
export { Refusal, type RefusalCode } from './frame/verdicts.ts';
export { type Model, modelFromJson, readModel, writeModel } from './records/model.ts';
export type {
  FitDetails,
  FrameAddress,
  FrameRecord,
  ModelJson,
  RefusedRecord,
  RegisteredRecord,
} from './records/record.ts';
export { type JoinedResults, joinResults, type ReportEntry } from './records/report.ts';
export { readRecords } from './records/store.ts';
export type { Applied, ApplyModelOptions } from './registrar/apply-model.ts';
export type { MeasuredFrame } from './registrar/frame.ts';
export type {
  FitOptions,
  FrameOptions,
  PixelOptions,
  RegisteredPixels,
  Stage,
  StarOptions,
} from './registrar/options.ts';
export type { FrameResult } from './registrar/register-frame.ts';
export { Registrar, type RegistrarOptions } from './registrar/registrar.ts';
export type { SessionInput } from './session/inputs.ts';
export type { SessionEvent, SessionOptions, SessionResult } from './session/options.ts';
export { registerSession } from './session/session.ts';
export type { Skipped } from './session/skip.ts';

export type { Comet, MovingObject } from './comet/find-comet.ts';
export { findRegistration, type Registration, type RegistrationOptions } from './fit/find-registration.ts';
export type { FitOptions } from './fit/fit-frame.ts';
export { Refusal, type RefusalCode } from './fit/refusals.ts';
export type { SessionInput } from './list/frame.ts';
export type { Skipped } from './list/skip.ts';
export type { MeasuredFrame } from './measure/measure-image.ts';
export type { FrameOptions, PixelOptions, RegisteredPixels, Stage, StarOptions } from './options.ts';
export type { Applied, ApplyModelOptions } from './pipeline/apply-model.ts';
export { type Model, modelFromJson, readModel, writeModel } from './records/model.ts';
export type {
  FitDetails,
  FrameAddress,
  FrameRecord,
  FrameResult,
  ModelJson,
  RefusedRecord,
  RegisteredRecord,
} from './records/record.ts';
export { type JoinedResults, joinResults, type ReportEntry } from './records/report.ts';
export { readRecords } from './records/store.ts';
export { Registrar, type RegistrarOptions } from './registrar.ts';
export { type ApplyOptions, applyRegistration, registerImage, type Warps } from './render/apply-registration.ts';
export type { SessionEvent, SessionOptions, SessionResult } from './session-options.ts';
export { registerSession } from './session.ts';

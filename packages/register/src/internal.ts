// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { sizeOf } from './fit/find-registration.ts';
export { LEAST_STARS } from './fit/refusals.ts';
export { digest, stampOf } from './list/frame.ts';
export { measureImage, STARS } from './measure/measure-image.ts';
export { checkOptions } from './options.ts';
export { chooseNames, folded } from './output/names.ts';
export type { Engine } from './pipeline/engine.ts';
export { describeRegistration } from './records/describe.ts';
export { reportEntry } from './records/report.ts';
export { engineOf } from './registrar.ts';
export { renderFrame } from './render/render-frame.ts';
export { outshines, rankReferences } from './survey/reference.ts';
export { allEnded, mapLimited, splitRows } from './threads/parallel.ts';
export type { Run } from './threads/worker-pool.ts';

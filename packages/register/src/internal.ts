// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { sizeOf } from './frame/find-registration.ts';
export { describeRegistration } from './records/describe.ts';
export { reportEntry } from './records/report.ts';
export { STARS } from './registrar/flight.ts';
export { digest, exposureTime } from './registrar/frame.ts';
export { checkTarget, prepareFolder, type TargetRules } from './registrar/guard.ts';
export { checkOptions } from './registrar/options.ts';
export { LEAST_STARS } from './frame/verdicts.ts';
export { chooseNames, folded } from './session/names.ts';

// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { COMBINING_SHARE } from './pace.ts';
export { findFiles } from './plan/find-files.ts';
export { PLANNED_KINDS, type SortedFrame, sortFiles } from './plan/sort-files.ts';
export { skippedLines } from './plan/table.ts';
export { LiveCalibration } from './masters/live-calibration.ts';
export { stackRegistrar } from './workers.ts';

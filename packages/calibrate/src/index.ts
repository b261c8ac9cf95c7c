export type { MasterOptions } from './batch.ts';
export { calibrate, type CalibrateOptions } from './calibrate.ts';
export { type Area, type Calibration, type FloatImage, withDefects } from './calibration.ts';
export { findDefects, mendFrame, type Suspects } from './defects/lights.ts';
export { type CalibrationOptions, makeCalibration, type Masters } from './make-calibration.ts';
export { makeMaster } from './make-master.ts';

// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { addBatch, type Batch, prepareBatch } from './batch.ts';
export { saturationOf } from './calibrate.ts';
export { wholeOf } from './calibration.ts';
export { centreOf, scaleDark } from './make-calibration.ts';
export { inBatches } from './make-master.ts';
export { levelOf, medianInPlace, noiseOf, samplePixels, sortedFinite, valuesAt } from './statistics.ts';
export { type Mosaic, mosaicOf } from './mosaic.ts';

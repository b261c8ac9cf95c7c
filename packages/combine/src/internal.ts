// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { readFirstVersion } from './first-version.ts';
export { type Adjustment, type Brightness, matchBrightness, matchSkies } from './levels/match-levels.ts';
export { type Levels, measureLevels } from './levels/measure-levels.ts';
export { allowForAreas, applyGains, type Gains } from './levels/pixel-areas.ts';
export { outlineOf } from './levels/place-levels.ts';
export { mapOutliers, type OutlierMap } from './outlier-maps.ts';
export { pixelStatistic, type Statistic } from './pixel-statistic.ts';
export { addToMean, currentMean, type RunningMean, startMean } from './running-mean.ts';
export { addBatch, type Layer } from './stacking/add-batch.ts';
export { addDrizzledBatch, coarseGridOf, type DrizzledLayer } from './stacking/add-drizzled.ts';
export { planBatches } from './stacking/batches.ts';
export { LEAST_TO_REJECT } from './stacking/reject.ts';
export { addRectangle, createSums, type Sums, takeMean, weightsOf } from './stacking/sums.ts';

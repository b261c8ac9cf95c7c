export { assess, type Assessment, type AssessOptions, type Quality } from './assess.ts';
export type { ErrorMap, Sizes } from './error-map.ts';
export { checkFolds, type FoldCheck, type FoldOptions } from './folds.ts';
export { fitWithoutFolds, type SoundFit } from './repair.ts';
export { findFoldRegions, type FoldRegion, type FoldRegionOptions } from './fold-regions.ts';
export { type Unfolding, unfoldLandmarks, type UnfoldOptions } from './unfold-landmarks.ts';
export type { Area } from './grid.ts';

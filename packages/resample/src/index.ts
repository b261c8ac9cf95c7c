export { type BakedWarp, type BakeOptions, bakeWarp, type OutputGrid, type PointMap } from './bake.ts';
export { demosaic, type DemosaicOptions } from './demosaic.ts';
export { drawGrid, type DrawGridOptions } from './draw-grid.ts';
export { type ForwardOptions, warpForward } from './forward.ts';
export { findOutputGrid, type Framing, type FramingOptions, FRAMINGS, type PlacedFrame } from './framing.ts';
export { type Interpolation, INTERPOLATIONS } from './kernels.ts';
export { BAND_ROWS, resample, type ResampleOptions } from './resample.ts';
export type { OutputOptions } from './target.ts';

export type { BayerPattern, Image, Samples, Size } from './image.ts';
export type { KernelName } from './kernels.ts';
export type { LinearModel } from './linear-fit.ts';
export { FitError, type Pairs } from './pairs.ts';
export type { Warp, WarpJson } from './warp.ts';
export { linearWarp } from './warps/linear-warp.ts';
export { warpFromJson } from './warps/warp-from-json.ts';
export { fitWarp, type FitWarpOptions, type WarpFit } from './selection/fit-warp.ts';
export type { ModelChoice } from './selection/trial.ts';

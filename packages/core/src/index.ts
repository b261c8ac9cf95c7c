export type { BayerPattern, Image, Samples, Size } from './image.ts';
export type { Warp, WarpJson } from './warp.ts';

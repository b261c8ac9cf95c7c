export { encodeDng } from './dng.ts';
export type { Exposure } from './expose.ts';
export { type ListPair, relatedLists, unrelatedLists } from './lists.ts';
export { type NightFile, nightFiles } from './night.ts';
export { type Random, seededRandom } from './random.ts';
export { rmsDistance, type Scene, type SceneOptions, simulateScene } from './scene.ts';
export type { Shot } from './shot.ts';
export { type MosaicOptions, simulateMosaic } from './mosaic.ts';

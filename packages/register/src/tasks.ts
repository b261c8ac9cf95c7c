// What worker threads do. Inputs and results are plain data, and pixels lie in shared memory.
import type { Image, Size } from '@rbf/core';
import { FileError, type ImageFile, readImage, type ReadOptions, writeImage, type WriteOptions } from '@rbf/io';
import { type BakedWarp, drizzle, type DrizzleOptions, resample, type ResampleOptions } from '@rbf/resample';

export { findPeaks, gatherPeaks, measureStars, scanRows } from '@rbf/detect/internal';
export { writeImage } from '@rbf/io';
export { findComet } from './comet/find-comet.ts';
export { measureSources } from './comet/measure-sources.ts';
export { fitFrame } from './fit/fit-frame.ts';
export { learnLens } from './lens/learn-lens.ts';
export { measureImage } from './measure/measure-image.ts';
export { solveMosaic } from './mosaic/solve-mosaic.ts';
export { bake } from './render/render-frame.ts';
export { sharesStars } from './survey/reference.ts';
export { surveyFrames } from './survey/survey.ts';
export { writeXdrz } from './xdrz/write-xdrz.ts';

export function read(path: string, memory: SharedArrayBuffer, options: ReadOptions): Promise<ImageFile> {
  const allocate = (byteLength: number): Uint8Array => {
    if (byteLength <= memory.byteLength) return new Uint8Array(memory, 0, byteLength);
    throw new FileError(path, 'incomplete', 'changed while it was being read. Run the same command again.');
  };
  return readImage(path, { ...options, allocate });
}

export function resampleBand(image: Image, warps: readonly BakedWarp[], options: ResampleOptions): void {
  resample(image, warps, options);
}

export function drizzleBand(image: Image, warps: readonly BakedWarp[], options: DrizzleOptions): void {
  drizzle(image, warps, options);
}

/** White where there is data, so that the mask can be seen, and given to `--mask`. */
export function writeCoverage(path: string, size: Size, coverage: Uint8Array, options: WriteOptions): Promise<void> {
  return writeImage(path, { ...size, channels: [coverage.map((covered) => 255 * covered)] }, options);
}

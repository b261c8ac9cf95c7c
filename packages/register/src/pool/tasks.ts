// What worker threads do. Inputs and results are plain data, and pixels lie in shared memory.
import { type Image, type Size, warpFromJson, type WarpJson } from '@rbf/core';
import { FileError, type ImageFile, readImage, type ReadOptions, writeImage, type WriteOptions } from '@rbf/io';
import { type BakedWarp, type OutputGrid, resample, type ResampleOptions } from '@rbf/resample';
import { bakeWarps } from '../frame/apply-registration.ts';

export { findPeaks, gatherPeaks, measureStars, scanRows } from '@rbf/detect/internal';
export { writeImage } from '@rbf/io';
export { detectColours } from '../frame/colours.ts';
export { fitFrame, sharesStars } from '../registrar/fit.ts';

export function read(path: string, memory: SharedArrayBuffer, options: ReadOptions): Promise<ImageFile> {
  const allocate = (byteLength: number): Uint8Array => {
    if (byteLength <= memory.byteLength) return new Uint8Array(memory, 0, byteLength);
    throw new FileError(path, 'incomplete', 'changed while it was being read. Run the same command again.');
  };
  return readImage(path, { ...options, allocate });
}

export function bake(
  { warp, channelWarps }: { warp: WarpJson; channelWarps?: readonly WarpJson[] },
  grid: OutputGrid,
  frame: Size,
  channels: number,
): BakedWarp[] {
  const warps = { warp: warpFromJson(warp), channelWarps: channelWarps?.map((each) => warpFromJson(each)) };
  return bakeWarps(warps, grid, frame, channels);
}

export function resampleBand(image: Image, warps: readonly BakedWarp[], options: ResampleOptions): void {
  resample(image, warps, options);
}

/** White where there is data, so that the mask can be seen, and given to `--mask`. */
export function writeCoverage(path: string, size: Size, coverage: Uint8Array, options: WriteOptions): Promise<void> {
  return writeImage(path, { ...size, channels: [coverage.map((covered) => 255 * covered)] }, options);
}

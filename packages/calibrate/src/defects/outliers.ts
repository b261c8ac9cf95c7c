import type { Size } from '@rbf/core';
import { wholeOf } from '../calibration.ts';
import { copySamples } from '@rbf/core/internal';
import { engineFor } from '../engine.ts';
import { colourAt, fillByColour, type Mosaic } from '../mosaic.ts';
import { noiseOf, samplePixels } from '../statistics.ts';

/** One channel of an image. */
export interface Plane extends Size {
  readonly samples: Float32Array;
  readonly mosaic: Mosaic;
}

/** The median of the four pixels that are one period of the mosaic away. At an edge, the opposite one counts twice. */
export function crossMedian({ samples, width, height, mosaic: { period } }: Plane, at: number): number {
  const x = at % width;
  const rows = period * width;
  const left = samples[x >= period ? at - period : at + period];
  const right = samples[x + period < width ? at + period : at - period];
  const up = samples[at >= rows ? at - rows : at + rows];
  const down = samples[at + rows < width * height ? at + rows : at - rows];
  const lower = Math.max(Math.min(up, down), Math.min(left, right));
  return (lower + Math.min(Math.max(up, down), Math.max(left, right))) / 2;
}

/** For each colour, how far pixels usually are from their `crossMedian`, as a standard deviation. */
export function pixelNoise(plane: Plane): number[] {
  const { samples, width, mosaic } = plane;
  const residuals = Array.from({ length: mosaic.colourCount }, (): number[] => []);
  for (const at of samplePixels(width, wholeOf(plane))) {
    residuals[colourAt(mosaic, at % width, Math.floor(at / width))].push(samples[at] - crossMedian(plane, at));
  }
  return residuals.map(noiseOf);
}

/** The pixels that are further from their `crossMedian` than the limit of their colour, in rising order. */
export function findOutliers({ samples, width, height, mosaic }: Plane, limits: readonly number[]): number[] {
  const { period } = mosaic;
  if (width < 2 * period || height < 2 * period) return [];
  // The rows that a row needs lie in a ring. Each has a margin on both sides, which keeps it on a cache line.
  const [ringSize, margin] = [2 * period + 1, 16];
  const { kernels, buffers, found } = engineFor(ringSize + period, width + 2 * margin);
  const limitRows = buffers.slice(ringSize);
  fillByColour(limitRows, mosaic, limits);
  const address = (y: number): number => buffers[y % ringSize].byteOffset + 4 * margin;
  const outliers: number[] = [];
  for (let y = 0, loaded = 0; y < height; y++) {
    for (; loaded <= y + period && loaded < height; loaded++) {
      const row = buffers[loaded % ringSize];
      copySamples(samples, loaded * width, width, row, margin);
      row.copyWithin(margin - period, margin + period, margin + 2 * period);
      row.copyWithin(margin + width, margin + width - 2 * period, margin + width - period);
    }
    const above = address(y >= period ? y - period : y + period);
    const below = address(y + period < height ? y + period : y - period);
    const limitRow = limitRows[y % period].byteOffset;
    const count = kernels.findOutliers(above, address(y), below, period, limitRow, width, found.byteOffset);
    for (let i = 0; i < count; i++) outliers.push(y * width + found[i]);
  }
  return outliers;
}

import type { Image } from '@rbf/core';
import type { Peak } from './peaks.ts';

/** In pixels of the peak's level: as far as the filter reaches. */
const REACH = 5;
/** A few dead pixels are no border. */
const MOST_ZEROS = 2;

/** Beside a border or a hole of zeros, plain sky stands out like a wide star. Narrow peaks are told by their stamps. */
export function isBesideBlank({ width, height, channels: [samples] }: Image, { x, y, level }: Peak): boolean {
  const step = 1 << level;
  const [column, row] = [Math.round(x), Math.round(y)];
  let zeros = 0;
  for (let j = Math.max(0, row - REACH * step); j <= Math.min(height - 1, row + REACH * step); j += step) {
    for (let i = Math.max(0, column - REACH * step); i <= Math.min(width - 1, column + REACH * step); i += step) {
      if (samples[j * width + i] === 0) zeros++;
    }
  }
  return zeros > MOST_ZEROS;
}

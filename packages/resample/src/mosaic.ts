import { type BayerPattern, type Image, median } from '@rbf/core';

import { isXTrans } from './x-trans.ts';

const PATTERNS: readonly BayerPattern[] = ['RGGB', 'GRBG', 'GBRG', 'BGGR'];

/** Places along each side at which noise is sampled: 1,024 in all give it to about 4%. */
const NOISE_SAMPLES = 32;
/** The median of |a − b|, in sigmas, for independent Gaussian a and b. */
const MEDIAN_DIFFERENCE = 0.954;

/** Where red is in each 2x2 cell. */
export function redCorner(pattern: BayerPattern): [x: number, y: number] {
  const index = PATTERNS.indexOf(pattern);
  if (index < 0) throw new RangeError(`Unknown Bayer pattern "${pattern}". Use one of ${PATTERNS.join(', ')}.`);
  return [index & 1, index >> 1];
}

/** For each pixel of a pattern, row by row: 0 for red, 1 for green and 2 for blue. */
export function coloursOf(pattern: BayerPattern): number[] {
  if (!isXTrans(pattern)) redCorner(pattern);
  return Array.from(pattern, (letter) => 'RGB'.indexOf(letter));
}

/** The sigma of a mosaic's noise, from differences between neighbours of one colour. */
export function mosaicNoise({ width, height, channels: [samples], bayer = 'RGGB' }: Image): number {
  const side = Math.sqrt(bayer.length);
  const differences = new Float64Array(NOISE_SAMPLES ** 2);
  let count = 0;
  for (let row = 0; row < NOISE_SAMPLES && width > side; row++) {
    for (let column = 0; column < NOISE_SAMPLES; column++) {
      const y = Math.floor(((row + 0.5) * height) / NOISE_SAMPLES);
      const at = y * width + Math.floor(((column + 0.5) * (width - side)) / NOISE_SAMPLES);
      const difference = Math.abs(samples[at] - samples[at + side]);
      if (Number.isFinite(difference) && (samples[at] !== 0 || difference > 0)) differences[count++] = difference;
    }
  }
  return (median(differences.subarray(0, count)) || 0) / MEDIAN_DIFFERENCE;
}

import type { Samples } from '@rbf/core';
import type { Area } from './calibration.ts';

/** This many pixels give a level to about a hundredth of their noise. */
const SAMPLED_PIXELS = 8000;
/** Steps by the powers of this number's inverse cover a square evenly, and fall in with no pattern of a sensor. */
const PLASTIC_NUMBER = 1.324717957244746;
/** Nine in ten normal deviates are smaller than this. */
const NINETIETH_PERCENTILE = 1.645;

/** The indices of pixels that are spread evenly over `area`: all of them, if it is small. */
export function samplePixels(frameWidth: number, { left, top, width, height }: Area): Uint32Array {
  const isSmall = width * height <= SAMPLED_PIXELS;
  const pixels = new Uint32Array(isSmall ? width * height : SAMPLED_PIXELS);
  for (let i = 0; i < pixels.length; i++) {
    const x = isSmall ? i % width : Math.floor(((i / PLASTIC_NUMBER) % 1) * width);
    const y = Math.floor(isSmall ? i / width : ((i / PLASTIC_NUMBER ** 2) % 1) * height);
    pixels[i] = (top + y) * frameWidth + left + x;
  }
  return pixels;
}

/** The values at `pixels`, less those of `dark`. */
export function valuesAt(pixels: Uint32Array, samples: Samples, dark?: Samples): Float32Array {
  const values = new Float32Array(pixels.length);
  for (let i = 0; i < pixels.length; i++) values[i] = samples[pixels[i]] - (dark ? dark[pixels[i]] : 0);
  return values;
}

export function sortedFinite(values: ArrayLike<number>): Float32Array {
  const finite = new Float32Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) finite[count++] = values[i];
  return finite.subarray(0, count).sort();
}

/** The mean without the lowest and the highest tenth. Unlike a median of whole counts, it has fractions. NaN for none. */
export function levelOf(values: ArrayLike<number>): number {
  const sorted = sortedFinite(values);
  const cut = Math.floor(sorted.length / 10);
  let sum = 0;
  for (let i = cut; i < sorted.length - cut; i++) sum += sorted[i];
  return sum / (sorted.length - 2 * cut);
}

/**
 * The standard deviation of residuals around 0, whatever a few outliers do. A median would give 0 for coarse counts
 * and for a sky that is clipped at black, where most residuals are 0.
 */
export function noiseOf(residuals: ArrayLike<number>): number {
  const sizes = sortedFinite(new Float32Array(residuals).map(Math.abs));
  const usual = sizes[Math.floor(0.9 * sizes.length)] || sizes.find((size) => size > 0);
  return (usual ?? 0) / NINETIETH_PERCENTILE;
}

/** The median of the first `count` values, which it sorts. For a handful, where a call to `sort` costs more. */
export function medianInPlace(values: Float64Array, count: number): number {
  for (let i = 1; i < count; i++) {
    const value = values[i];
    let place = i;
    for (; place > 0 && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
  }
  return count === 0 ? NaN : (values[(count - 1) >> 1] + values[count >> 1]) / 2;
}

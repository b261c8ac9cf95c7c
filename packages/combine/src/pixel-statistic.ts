import type { FloatImage } from '@rbf/calibrate';
import { medianInPlace } from '@rbf/calibrate/internal';
import type { Image } from '@rbf/core';

export type Statistic = 'mean' | 'median' | 'minimum' | 'maximum';

/** Each is of the first `count` values, of which there is at least one. */
const STATISTICS: Record<Statistic, (values: Float64Array, count: number) => number> = {
  mean: (values, count) => fold(values, count, (sum, value) => sum + value) / count,
  median: medianInPlace,
  minimum: (values, count) => fold(values, count, Math.min),
  maximum: (values, count) => fold(values, count, Math.max),
};

function fold(values: Float64Array, count: number, join: (a: number, b: number) => number): number {
  let result = values[0];
  for (let i = 1; i < count; i++) result = join(result, values[i]);
  return result;
}

/**
 * One statistic of each sample over frames of one shape, with no levels, weights or rejection. Only values above `floor`
 * count, and a sample with none is 0.
 */
export function pixelStatistic(images: readonly Image[], statistic: Statistic, floor: number): FloatImage {
  const [{ width, height, channels }] = images;
  const [of, values] = [STATISTICS[statistic], new Float64Array(images.length)];
  const combineChannel = (_: unknown, channel: number): Float32Array => {
    const planes = images.map((image) => image.channels[channel]);
    return new Float32Array(width * height).map((_, i) => {
      let count = 0;
      for (const plane of planes) if (plane[i] > floor) values[count++] = plane[i];
      return count > 0 ? of(values, count) : 0;
    });
  };
  return { width, height, channels: channels.map(combineChannel) };
}

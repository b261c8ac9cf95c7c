import type { FloatImage } from '@rbf/calibrate';
import { levelOf, noiseOf, samplePixels, wholeOf } from '@rbf/calibrate/internal';
import type { Image } from '@rbf/core';

/** In the noise of a frame's difference from the result. Masters and stacks both reject from about here. */
const OUTLIER_DEVIATIONS = 4;

export interface OutlierMap {
  /** For each sample, the share of the frames that are outliers there. */
  readonly image: FloatImage;
  /** For each frame and channel, the number of its outliers. */
  readonly counts: readonly (readonly number[])[];
}

export interface OutlierMapOptions {
  /** The factor that brings a frame's channel to the result's brightness. */
  readonly scaleOf: (frame: number, channel: number) => number;
  /** How many frames were rejected at each pixel, if that is known. It keeps the cores of stars out of the maps. */
  readonly rejected?: ArrayLike<number>;
}

/** Where frames lie far below, and far above, the picture that was combined from them. A sample of 0 has no data. */
export function mapOutliers(
  frames: readonly Image[],
  result: Image,
  { scaleOf, rejected }: OutlierMapOptions,
): Record<'low' | 'high', OutlierMap> {
  const { width, height, channels } = result;
  const [low, high] = [0, 1].map(() => ({
    image: { width, height, channels: channels.map(() => new Float32Array(width * height)) },
    counts: frames.map(() => channels.map(() => 0)),
  }));
  const sampled = samplePixels(width, wholeOf(result));
  for (const [frame, image] of frames.entries()) {
    for (const [channel, samples] of image.channels.entries()) {
      const [scale, combined] = [scaleOf(frame, channel), channels[channel]];
      const differenceAt = (i: number): number => (samples[i] ? scale * samples[i] - combined[i] : NaN);
      const differences = Float32Array.from(sampled, differenceAt);
      const level = levelOf(differences);
      const limit = OUTLIER_DEVIATIONS * noiseOf(differences.map((difference) => difference - level));
      for (let i = 0; i < samples.length; i++) {
        const excess = rejected?.[i] === 0 ? 0 : differenceAt(i) - level;
        if (!(Math.abs(excess) > limit)) continue;
        const map = excess > 0 ? high : low;
        map.image.channels[channel][i] += 1 / frames.length;
        map.counts[frame][channel]++;
      }
    }
  }
  return { low, high };
}

import type { FloatImage } from '@rbf/calibrate';
import type { Image } from '@rbf/core';
import { warnOfUnknown } from '@rbf/core/internal';
import { detectStars } from '@rbf/detect';
import type { Rectangle } from '@rbf/resample';
import { type Adjustment, matchBrightness, matchSkies, type Weighting, WEIGHTINGS } from './levels/match-levels.ts';
import { measureLevels } from './levels/measure-levels.ts';
import { addBatch } from './stacking/add-batch.ts';
import { planBatches } from './stacking/batches.ts';
import { createSums, takeMean } from './stacking/sums.ts';
import { MOST_LAYERS } from './stacking/tile-memory.ts';

export interface CombineOptions {
  /** How the frames are weighted, or a positive weight for each. Default `noise`. */
  readonly weight?: Weighting | readonly number[];
  /** Leave out trails and cosmic rays, which takes 3 frames. Default true. */
  readonly reject?: boolean;
  /** Bring the frames' stars and skies to the same level. Default true. */
  readonly matchLevels?: boolean;
}

export interface Combined {
  /** In the units of the deepest frame, and exactly 0 where no frame has data. */
  readonly image: FloatImage;
  /** For each pixel, how many frames went into it, and how many were rejected. */
  readonly kept: Uint16Array;
  readonly rejected: Uint8ClampedArray;
  /** For each frame: its brightness factor for each channel, its share of all the weight, and the pixels that it lost. */
  readonly frames: readonly {
    readonly scales: readonly number[];
    readonly weight: number;
    readonly rejected: number;
  }[];
}

/** The weighted mean of frames that are lined up already. A pixel that is NaN, or 0 in every channel, has no data. */
export function combine(images: readonly Image[], options: CombineOptions = {}): Combined {
  warnOfUnknown('combine', options, { weight: true, reject: true, matchLevels: true });
  const { weight = 'noise', reject, matchLevels = true } = options;
  checkImages(images);
  checkWeight(weight, images.length);
  const measured = images.map((image) => ({ levels: measureLevels(image, detectStars(image)) }));
  const frames = matchBrightness(measured).map((brightness, i) => ({ ...measured[i], brightness }));
  const adjustments = matchSkies(frames, typeof weight === 'string' ? weight : 'none').map((each, i) => ({
    ...(matchLevels ? each : withoutLevels(each)),
    ...(typeof weight !== 'string' && { weight: weight[i] / Math.max(...weight) }),
  }));

  const { width, height, channels } = images[0];
  const sums = createSums({ width, height }, channels.length, { countFrames: true });
  const rejected = images.map(() => 0);
  for (const batch of planBatches(
    images.map(() => ({ centre: [0, 0], size: 1 })),
    MOST_LAYERS,
  )) {
    const layers = batch.map((i) => ({ adjustment: adjustments[i], fill: copyWindow.bind(null, images[i]) }));
    addBatch(sums, layers, { reject }).forEach((count, place) => (rejected[batch[place]] = count));
  }
  const total = adjustments.reduce((sum, each) => sum + each.weight, 0);
  return {
    image: takeMean(sums),
    kept: sums.kept as Uint16Array,
    rejected: sums.rejected,
    frames: adjustments.map(({ scales, weight }, i) => ({ scales, weight: weight / total, rejected: rejected[i] })),
  };
}

function withoutLevels({ scales, skies, ...rest }: Adjustment): Adjustment {
  return { ...rest, scales: scales.map(() => 1), skies: skies.map((sky) => ({ ...sky, factors: [] })) };
}

export function copyWindow({ width, channels }: Image, window: Rectangle, into: readonly Float32Array[]): boolean {
  for (let y = 0; y < window.height; y++) {
    const start = (window.top + y) * width + window.left;
    channels.forEach((samples, c) => into[c].set(samples.subarray(start, start + window.width), y * window.width));
  }
  for (let i = 0; i < into[0].length; i++) {
    if (into[0][i] === 0 && into.every((samples) => samples[i] === 0)) for (const samples of into) samples[i] = NaN;
  }
  return true;
}

function checkWeight(weight: Weighting | readonly number[], frames: number): void {
  if (typeof weight === 'string') {
    if (WEIGHTINGS.includes(weight)) return;
    throw new RangeError(`There is no weight called "${weight}". Use one of ${WEIGHTINGS.join(', ')}.`);
  }
  if (weight.length !== frames || !weight.every((each) => each > 0 && each < Infinity)) {
    throw new RangeError(`Give a positive weight for each of the ${frames} frames.`);
  }
}

function checkImages(images: readonly Image[]): void {
  if (images.length === 0) throw new RangeError('There are no frames to combine.');
  const shapeOf = ({ width, height, channels }: Image): string => `${width} x ${height} x ${channels.length}`;
  images.forEach((image, index) => {
    if (image.bayer) throw new RangeError(`Frame ${index} is a colour mosaic. Register or demosaic it first.`);
    if (shapeOf(image) === shapeOf(images[0])) return;
    throw new RangeError(
      `Frame ${index} is ${shapeOf(image)} and frame 0 is ${shapeOf(images[0])}. Register them first.`,
    );
  });
}

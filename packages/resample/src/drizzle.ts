import type { Image, Size } from '@rbf/core';
import { type OptionNames, warnOfUnknown } from '@rbf/spline/internal';
import { type BakedWarp, bakeFor, type PointMap } from './bake.ts';
import { type DrizzleJob, drizzleTile } from './drizzle-tile.ts';
import { engineFor } from './engine.ts';
import { checkWindow, tilesOf } from './rectangle.ts';
import { checkImage } from './samples.ts';
import { Source } from './source.ts';
import { type OutputOptions, Target } from './target.ts';

export interface DrizzleOptions extends Pick<OutputOptions, 'window' | 'fill' | 'zeroIsData'> {
  /** The output's size. Default: that of the baked warp, or else the image's. */
  readonly size?: Size;
  /** The side of a drop as a share of a source pixel, from 0.05 to 1. Other programs call it pixfrac. Default 1. */
  readonly drop?: number;
  /** Channels to write the values into. Default: new ones. */
  readonly into?: readonly Float32Array[];
  /** Channels to write the weights into. Default: new ones. */
  readonly weights?: readonly Float32Array[];
}

export interface DrizzledImage extends Size {
  /** The mean of the drops on each pixel, weighted by their overlaps. */
  readonly channels: readonly Float32Array[];
  /** For each channel, how many drops fell on each pixel, in fractions. A source pixel gives 1 in all. */
  readonly weights: readonly Float32Array[];
}

const OPTIONS: OptionNames<DrizzleOptions> = {
  size: true,
  drop: true,
  into: true,
  weights: true,
  window: true,
  fill: true,
  zeroIsData: true,
};
/** Smaller drops would lose their areas to rounding, and would need hundreds of frames to fill a grid. */
const MIN_DROP = 0.05;

/**
 * Shrinks each pixel to a square drop, and shares it among the output pixels by the areas of their overlaps. The warp is
 * as for `resample`: from output to source, one or one for each channel. Each pixel of a mosaic goes to its own colour.
 */
export function drizzle(
  image: Image,
  warp: PointMap | BakedWarp | readonly (PointMap | BakedWarp)[],
  options: DrizzleOptions = {},
): DrizzledImage {
  warnOfUnknown('drizzle', options, OPTIONS);
  const { drop = 1, window, fill, zeroIsData = false } = options;
  checkImage(image);
  checkDrop(drop);
  const count = image.bayer ? 3 : image.channels.length;
  const { size, grids } = bakeFor(image, warp, options.size);
  const { width, height } = window ?? size;
  if (window) checkWindow(window, size);
  const allocate = (): Float32Array[] => Array.from({ length: count }, () => new Float32Array(width * height));
  const { into: channels = allocate(), weights = allocate() } = options;

  const engine = engineFor(count);
  const job: DrizzleJob = {
    engine,
    grids,
    drop,
    source: new Source(engine, image, { zeroIsData }),
    values: new Target(engine, image, size, { window, into: channels, fill, zeroIsData }),
    weights: new Target(engine, image, size, { window, into: weights, zeroIsData: true }),
  };
  const every = [...channels.keys()];
  for (const tile of tilesOf(size, job.values.region, engine.TILE_WIDTH, engine.TILE_HEIGHT)) {
    if (grids.length === 1) drizzleTile(job, tile, 0, every);
    else for (const channel of every) drizzleTile(job, tile, channel, [channel]);
  }
  return { width, height, channels, weights };
}

export function checkDrop(drop: number): void {
  if (!(drop >= MIN_DROP && drop <= 1)) {
    throw new RangeError(`The drop is ${drop}. It is a share of a pixel's side, from ${MIN_DROP} to 1.`);
  }
}

import type { Image, Size } from '@rbf/core';
import { type OptionNames, warnOfUnknown } from '@rbf/spline/internal';
import { type BakedWarp, bakeFor, type PointMap } from './bake.ts';
import { engineFor } from './engine.ts';
import { type Interpolation, useKernel } from './kernels.ts';
import { renderWideTile } from './passes.ts';
import { tilesOf } from './rectangle.ts';
import { checkImage, narrowType } from './samples.ts';
import { Source } from './source.ts';
import { OUTPUT_OPTIONS, type OutputOptions, Target } from './target.ts';
import { renderTile } from './tile.ts';

/** Bands whose ends are multiples of this many rows repeat no work. */
export const BAND_ROWS = 64;

export interface ResampleOptions extends OutputOptions {
  /** The output's size. Default: that of the baked warp, or else the image's. */
  readonly size?: Size;
  /** Default `lanczos3`. */
  readonly interpolation?: Interpolation;
  /** Keep bright stars free of dark rings. Default true. */
  readonly clamp?: boolean;
  /** Keep each star's total rather than the surface brightness, by scaling with the Jacobian. Default false. */
  readonly conserveFlux?: boolean;
  /** Widen the kernel where the image shrinks. A quick preview can do without. Default true. */
  readonly antialias?: boolean;
  /** The last channel is opacity, by which the others are weighed. It sets `zeroIsData`. Default false. */
  readonly hasAlpha?: boolean;
}

export const RESAMPLE_OPTIONS: OptionNames<ResampleOptions> = {
  ...OUTPUT_OPTIONS,
  size: true,
  interpolation: true,
  clamp: true,
  conserveFlux: true,
  antialias: true,
  hasAlpha: true,
};

/**
 * Pulls each output pixel from where the warp takes it in the image. A Bayer mosaic comes out as red, green and blue.
 * Give one warp for all channels or one for each, baked or not. With one for each, a mosaic is demosaiced as
 * `coloursApart` describes.
 */
export function resample(
  image: Image,
  warp: PointMap | BakedWarp | readonly (PointMap | BakedWarp)[],
  options: ResampleOptions = {},
): Image {
  warnOfUnknown('resample', options, RESAMPLE_OPTIONS);
  const {
    interpolation = 'lanczos3',
    clamp = true,
    conserveFlux = false,
    antialias = true,
    hasAlpha = false,
  } = options;
  const zeroIsData = hasAlpha || (options.zeroIsData ?? false);
  checkImage(image);
  const channels = image.bayer ? 3 : image.channels.length;
  const { size, grids } = bakeFor(image, warp, options.size);
  if (hasAlpha) checkAlpha(image, grids.length);

  const engine = engineFor(channels);
  const { radius } = useKernel(engine, interpolation);
  const source = new Source(engine, image, { zeroIsData, demosaic: { clamp, coloursApart: grids.length > 1 } });
  const target = new Target(engine, image, size, { ...options, zeroIsData });
  // Kernels of radius 1 have no negative weights, so they cannot ring.
  const job = { engine, source, target, grids, radius, clamp: clamp && radius > 1, conserveFlux, antialias, hasAlpha };
  const mayTakePasses =
    radius === 3 && !conserveFlux && !hasAlpha && image.channels.every((each) => narrowType(each) >= 0);
  const [render, tileWidth] = mayTakePasses
    ? [renderWideTile, engine.WIDE_TILE_WIDTH]
    : [renderTile, engine.TILE_WIDTH];
  const everyChannel = [...target.image.channels.keys()];
  for (const tile of tilesOf(target.size, target.region, tileWidth, engine.TILE_HEIGHT))
    render(job, tile, everyChannel);
  return target.image;
}

function checkAlpha({ channels }: Image, warps: number): void {
  if (channels.length < 2) throw new RangeError('An image with alpha needs at least two channels. This has one.');
  if (warps > 1) throw new RangeError('The colours of an image with alpha share one opacity. Give one warp.');
  if (channels.some((samples) => narrowType(samples) < 0)) {
    throw new RangeError('An image with alpha needs samples of 8 or 16 bits, or 32-bit floats. Convert it first.');
  }
}

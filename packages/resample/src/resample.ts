import type { Image, Size } from '@rbf/core';
import { type OptionNames, warnOfUnknown } from '@rbf/spline/internal';
import { type BakedWarp, bakeFor, type PointMap } from './bake.ts';
import { engineFor, spareIn } from './engine.ts';
import { type Interpolation, useKernel } from './kernels.ts';
import { renderWideTile } from './passes.ts';
import { intersect, tilesOf } from './rectangle.ts';
import { checkImage, narrowType } from './samples.ts';
import { Source } from './source.ts';
import { RING_BYTES } from './source-rows.ts';
import { BAND_SAMPLE_BYTES, OUTPUT_OPTIONS, type OutputOptions, Target } from './target.ts';
import { renderTile } from './tile.ts';

/** Bands whose ends are multiples of this many rows repeat no work. */
export const BAND_ROWS = 64;
/**
 * An output of several tiles across goes in and out of the engine in whole rows, as long as a band of them stays in the
 * cache. The source does so only if the output has this share of its width.
 */
const SWEEP = { leastWidth: 1024, mostSamples: 48_000, share: 0.75 };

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

  const { width } = options.window ?? size;
  const bandBytes = BAND_SAMPLE_BYTES * channels * width * BAND_ROWS;
  const isSweep = width >= SWEEP.leastWidth && channels * width <= SWEEP.mostSamples;
  const ringBytes = isSweep && width >= SWEEP.share * image.width ? RING_BYTES * image.channels.length : 0;
  const engine = engineFor(channels, isSweep ? bandBytes + ringBytes : 0);
  const band = spareIn(engine, channels);
  const { radius } = useKernel(engine, interpolation);
  const demosaic = { clamp, coloursApart: grids.length > 1 };
  const source = new Source(engine, image, { zeroIsData, demosaic, rings: ringBytes && band + bandBytes });
  const target = new Target(engine, image, size, { ...options, zeroIsData });
  // Kernels of radius 1 have no negative weights, so they cannot ring.
  const job = { engine, source, target, grids, radius, clamp: clamp && radius > 1, conserveFlux, antialias, hasAlpha };
  const mayTakePasses =
    radius === 3 && !conserveFlux && !hasAlpha && image.channels.every((each) => narrowType(each) >= 0);
  const [render, tileWidth] = mayTakePasses
    ? [renderWideTile, engine.WIDE_TILE_WIDTH]
    : [renderTile, engine.TILE_WIDTH];
  const isGathered = isSweep && target.image.channels.every((each) => narrowType(each) >= 0);
  const everyChannel = [...target.image.channels.keys()];
  for (const rows of tilesOf(size, target.region, size.width, BAND_ROWS)) {
    const renderBand = (): void => {
      for (const tile of tilesOf(size, intersect(rows, target.region), tileWidth, BAND_ROWS))
        render(job, tile, everyChannel);
    };
    if (isGathered) target.gather(rows, band, renderBand);
    else renderBand();
  }
  return target.image;
}

function checkAlpha({ channels }: Image, warps: number): void {
  if (channels.length < 2) throw new RangeError('An image with alpha needs at least two channels. This has one.');
  if (warps > 1) throw new RangeError('The colours of an image with alpha share one opacity. Give one warp.');
  if (channels.some((samples) => narrowType(samples) < 0)) {
    throw new RangeError('An image with alpha needs samples of 8 or 16 bits, or 32-bit floats. Convert it first.');
  }
}

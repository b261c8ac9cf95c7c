// The names of the options in options.ts, so that a call can warn of any other.
import type { OptionNames } from '@rbf/core/internal';
import type { FitOptions } from './fit/fit-frame.ts';
import type { FrameOptions, PixelOptions, StarOptions } from './options.ts';
import type { OutputOptions } from './output/pictures.ts';
import type { ApplyModelOptions } from './pipeline/apply-model.ts';

export const STAR_OPTIONS: OptionNames<StarOptions> = {
  bayer: true,
  serByteOrder: true,
  mask: true,
  alignChannels: true,
  signal: true,
};

export const FIT_OPTIONS: OptionNames<FitOptions> = { model: true, width: true, smoothing: true };

export const PIXEL_OPTIONS: OptionNames<PixelOptions> = {
  interpolation: true,
  clamp: true,
  conserveFlux: true,
  fill: true,
  format: true,
  sampleType: true,
  force: true,
};

/** Those that a session shares with a single frame. */
export const SHARED_OPTIONS: OptionNames<
  StarOptions &
    FitOptions &
    PixelOptions &
    Omit<OutputOptions, 'imageName'> &
    Pick<FrameOptions, 'onPixels' | 'onFrame' | 'onFitted'>
> = {
  ...STAR_OPTIONS,
  ...FIT_OPTIONS,
  ...PIXEL_OPTIONS,
  output: true,
  images: true,
  coverage: true,
  xdrz: true,
  drizzle: true,
  drop: true,
  onPixels: true,
  onFrame: true,
  onFitted: true,
};

export const FRAME_OPTIONS: OptionNames<FrameOptions> = {
  ...SHARED_OPTIONS,
  name: true,
  imageName: true,
  grid: true,
  neighbours: true,
  previous: true,
  onStage: true,
};

export const APPLY_OPTIONS: OptionNames<ApplyModelOptions> = {
  ...PIXEL_OPTIONS,
  output: true,
  bayer: true,
  serByteOrder: true,
  signal: true,
  onStage: true,
};

// The options of the public calls, each put together from those of the stages that it runs.
import { type Image, MODEL_NAMES } from '@rbf/core';
import type { Metadata } from '@rbf/io';
import { INTERPOLATIONS, type OutputGrid } from '@rbf/resample';
import type { FitOptions } from './fit/fit-frame.ts';
import type { InspectOptions, SessionInput } from './list/frame.ts';
import type { FileOptions, OutputOptions } from './output/pictures.ts';
import type { FrameRecord, RegisteredRecord } from './records/record.ts';
import type { InterpolationOptions } from './render/render-frame.ts';

/** How a file's stars are found. Give the same for the reference and for its frames. */
export interface StarOptions extends InspectOptions {
  /** Cancels the call, which then rejects with the signal's reason. No file is left half written. */
  readonly signal?: AbortSignal;
}

/** How pixels are resampled and written. */
export interface PixelOptions extends InterpolationOptions, FileOptions {}

export type Stage = 'read' | 'detect' | 'fit' | 'resample' | 'write';

/** Pixels on loan. Their memory goes to the next frame once the callback's promise settles, so copy what you keep. */
export interface RegisteredPixels {
  readonly record: RegisteredRecord;
  /** The registered image, and what its file holds beside the pixels. */
  readonly image: Image;
  readonly metadata: Metadata;
  /** The frame as it was read. */
  readonly frame: Image;
}

export interface FrameOptions extends StarOptions, FitOptions, PixelOptions, OutputOptions, Pick<SessionInput, 'name'> {
  /** Default: the reference's own pixels. */
  readonly grid?: OutputGrid;
  /** Registered frames to go through, in turn, if the frame does not match the reference directly. */
  readonly neighbours?: readonly RegisteredRecord[];
  /** An earlier result, whose fit is reused if inputs and options are the same. Default: the one in `output`. */
  readonly previous?: FrameRecord;
  /** Called as each stage begins. */
  readonly onStage?: (stage: Stage) => void;
  /** Gets the pixels of a frame that is not refused, after its files are written, and also if they were there already. */
  readonly onPixels?: (pixels: RegisteredPixels) => void | Promise<void>;
  /** Lends a registered frame as it was read, if it is in memory anyway, after its files are written. It never causes work. */
  readonly onFrame?: (record: RegisteredRecord, frame: Image) => void;
  /** The same before its files are written, so that its memory can be used again sooner. */
  readonly onFitted?: (record: RegisteredRecord, frame: Image) => void;
}

const LINEAR_MODELS: readonly string[] = ['similarity', 'affine', 'homography'];

export function checkChoice(option: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value))
    throw new RangeError(`There is no ${option} called "${value}". Use one of ${choices.join(', ')}.`);
}

/** Throws a `RangeError` for options that would fail with every frame. */
export function checkOptions(options: FitOptions & PixelOptions & OutputOptions): void {
  const { model = 'auto', width, smoothing, interpolation = 'lanczos3', fill, format, sampleType } = options;
  checkChoice('model', model, ['auto', ...MODEL_NAMES]);
  checkChoice('interpolation', interpolation, INTERPOLATIONS);
  if (LINEAR_MODELS.includes(model) && (width ?? smoothing) !== undefined) {
    throw new RangeError(`The ${model} model has no width or smoothing. Leave them out, or choose a kernel.`);
  }
  const { drizzle, drop, conserveFlux, coverage, xdrz } = options;
  if (drop !== undefined && !(drizzle && drop >= 0.05 && drop <= 1)) {
    throw new RangeError('--drop needs --drizzle, and a size from 0.05 to 1 pixel.');
  }
  if (drizzle && (options.interpolation ?? (conserveFlux || coverage || xdrz))) {
    throw new RangeError('With --drizzle, leave out --interpolation, --conserve-flux, --coverage and --xdrz.');
  }
  if (fill === 'nan' && (format === 'png' || (sampleType && !sampleType.startsWith('float')))) {
    throw new RangeError('Only float samples can hold NaN. Fill with zero, or write floats to FITS, XISF or TIFF.');
  }
}

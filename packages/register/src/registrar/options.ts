import { type BayerPattern, type FitWarpOptions, type Image, MODEL_NAMES } from '@rbf/core';
import type { Metadata, SampleType, WritableFormat } from '@rbf/io';
import { type Interpolation, INTERPOLATIONS, type OutputGrid } from '@rbf/resample';
import type { FrameRecord, RegisteredRecord } from '../records/record.ts';

/** How a file's stars are found. Give the same for the reference and for its frames. */
export interface StarOptions {
  /** The pattern of the first stored cell, or `none`. Default: what the header says. */
  readonly bayer?: BayerPattern | 'none';
  /** For SER videos whose header is wrong about it. Default: what the header says. */
  readonly serByteOrder?: 'little' | 'big';
  /** The path of an image that is black where no stars are to be taken. It is stretched to each frame's size. */
  readonly mask?: string;
  /** Give each colour its own warp, which brings it to the reference's green. Default false. */
  readonly alignChannels?: boolean;
  /** Cancels the call, which then rejects with the signal's reason. No file is left half written. */
  readonly signal?: AbortSignal;
}

export type FitOptions = Pick<FitWarpOptions, 'model' | 'width' | 'smoothing'>;

/** How pixels are resampled and written. */
export interface PixelOptions {
  /** Default `lanczos3`. */
  readonly interpolation?: Interpolation;
  /** Keep bright stars free of dark rings. Default true. */
  readonly clamp?: boolean;
  /** Keep each star's total rather than the surface brightness. Default false. */
  readonly conserveFlux?: boolean;
  /** What pixels with no data hold. `nan` makes the default sample type a float. Default `zero`. */
  readonly fill?: 'zero' | 'nan';
  /** Default: the input's, but TIFF for JPEG and FITS for SER. */
  readonly format?: Exclude<WritableFormat, 'jpeg'>;
  /** Default: the input's, but 16 bits for JPEG. */
  readonly sampleType?: SampleType;
  /** Replace files that rbf did not write. An input is never replaced. Default false. */
  readonly force?: boolean;
}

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

export interface FrameOptions extends StarOptions, FitOptions, PixelOptions {
  /** The folder for the record and the image. Without it, nothing is written. */
  readonly output?: string;
  /** The stem of the outputs: `r_<name>.fits`, `<name>.rbf.json`. Default: the input's. */
  readonly name?: string;
  /** The image's whole file name, in place of `r_<name>` and the input's extension. */
  readonly imageName?: string;
  /** Write the registered image, not only the record. Default true. */
  readonly images?: boolean;
  /** Also write `coverage_<name>`, white where the image has data. Default false. */
  readonly coverage?: boolean;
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
  /** Lends a registered frame as it was read, if it is in memory anyway. Unlike `onPixels`, it never causes work. */
  readonly onFrame?: (record: RegisteredRecord, frame: Image) => void;
}

const LINEAR_MODELS: readonly string[] = ['similarity', 'affine', 'homography'];

export function checkChoice(option: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value))
    throw new RangeError(`There is no ${option} called "${value}". Use one of ${choices.join(', ')}.`);
}

/** Throws a `RangeError` for options that would fail with every frame. */
export function checkOptions(options: FitOptions & PixelOptions): void {
  const { model = 'auto', width, smoothing, interpolation = 'lanczos3', fill, format, sampleType } = options;
  checkChoice('model', model, ['auto', ...MODEL_NAMES]);
  checkChoice('interpolation', interpolation, INTERPOLATIONS);
  if (LINEAR_MODELS.includes(model) && (width ?? smoothing) !== undefined) {
    throw new RangeError(`The ${model} model has no width or smoothing. Leave them out, or choose a kernel.`);
  }
  if (fill === 'nan' && (format === 'png' || (sampleType && !sampleType.startsWith('float')))) {
    throw new RangeError('Only float samples can hold NaN. Fill with zero, or write floats to FITS, XISF or TIFF.');
  }
}

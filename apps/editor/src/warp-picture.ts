import { FitError, type Image, type Pairs, type Warp } from '@rbf/core';
import { warnOfUnknown } from '@rbf/core/internal';
import {
  FileError,
  formatOfName,
  type ImageFormat,
  type Metadata,
  readLandmarks,
  registeredMetadata,
  type SampleType,
  type WritableFormat,
  writeImage,
} from '@rbf/io';
import { describeLosses, outputType, unmarkedMosaicWarning } from '@rbf/io/internal';
import { scaleAt } from '@rbf/register/internal';
import type { FoldRegion, Unfolding } from '@rbf/quality';
import { bakeWarp, drawGrid, type Interpolation, resample } from '@rbf/resample';
import { doubtsAbout } from './doubts.ts';
import { type Job, type JobOptions, openJob } from './job.ts';
import {
  fitBackward,
  isLinear,
  largestMiss,
  type Miss,
  unfoldBackward,
  visibleFolds,
  type WarpSettings,
} from './landmark-warp.ts';
import { writeLandmarkModel } from './model-file.ts';

/** In these, black is a colour. In the astronomers' formats an area of zeros has no data. */
const EVERYDAY_FORMATS: readonly ImageFormat[] = ['png', 'jpeg', 'tiff'];
/** Resampling cannot weigh these by their opacity. */
const WIDE_TYPES: readonly SampleType[] = ['uint32', 'int32', 'float64'];

interface Rendering {
  /** Default `lanczos3`. */
  readonly interpolation?: Interpolation;
  /** Draw the picture's square grid over the result, as the warp bends it. Default false. */
  readonly grid?: boolean;
}

export interface WarpPictureOptions extends JobOptions, WarpSettings, Rendering {
  /** A table with the columns `x,y,to_x,to_y`. */
  readonly landmarks: string;
  /** If the warp folds, change the width or the smoothing until it does not. Default false. */
  readonly repair?: boolean;
}

export interface WarpOutcome {
  /** From the output's pixels to the picture's. */
  readonly warp: Warp;
  readonly modelPath: string;
  readonly landmarkCount: number;
  /** Absent if the warp passes through every landmark. */
  readonly miss?: Miss;
  /** Where the output shows the picture turned over, the largest region first. */
  readonly folds: readonly FoldRegion[];
  /** What `repair` changed. */
  readonly changed: Unfolding['changed'];
  /** Anything else that is amiss with the output, in sentences. */
  readonly warnings: readonly string[];
}

/** Moves what is at each landmark's `x,y` to its `to_x,to_y`, and writes the picture and the model. Rejects with a `FileError`. */
export async function warpPicture(options: WarpPictureOptions): Promise<WarpOutcome> {
  warnOfUnknown('warpPicture', options, {
    landmarks: true,
    repair: true,
    image: true,
    output: true,
    reference: true,
    size: true,
    force: true,
    model: true,
    width: true,
    smoothing: true,
    linear: true,
    interpolation: true,
    grid: true,
  });
  const landmarks = await readLandmarks(options.landmarks);
  const job = await openJob(options);
  const { model, width, smoothing, linear } = options;
  const settings = { model, width, smoothing, linear };
  try {
    const changed = options.repair ? unfoldBackward(landmarks, settings, job).changed : {};
    const { warp, warnings } = await writeWarped(job, landmarks, { ...settings, ...changed }, options);
    warnings.unshift(...doubtsAbout(landmarks, job).map((doubt) => `${options.landmarks}: ${doubt}`));
    if (isLinear(model) && (width ?? smoothing ?? linear) !== undefined) {
      warnings.push(`The ${model} model takes no width, smoothing or linear part, so they were ignored.`);
    }
    return {
      warp,
      modelPath: job.modelPath,
      landmarkCount: landmarks.source.length / 2,
      miss: largestMiss(warp, landmarks),
      folds: visibleFolds(warp, landmarks, job),
      changed,
      warnings,
    };
  } catch (error) {
    if (!(error instanceof FitError)) throw error;
    throw new FileError(options.landmarks, 'bad-table', error.message, { cause: error });
  }
}

/** The one way from landmarks to files, for the command and the editor alike. */
export async function writeWarped(
  job: Job,
  landmarks: Pairs,
  settings: WarpSettings,
  rendering: Rendering = {},
): Promise<{ warp: Warp; warnings: string[] }> {
  const warp = fitBackward(landmarks, settings);
  const { output } = job.options;
  const { file, referenceMetadata, referenceHeight } = job;
  const type = outputType(file.metadata, {
    format: formatOfName(output) as WritableFormat,
    ...keptType(file.metadata),
  });
  const { image, isEmpty, losesAlpha } = render(job, warp, rendering, type.format);
  // The picture's own world coordinates no longer hold, so without a reference the output has none.
  const { format, orientation, cards } = file.metadata;
  const reference = referenceMetadata ?? { format, orientation, cards: cards.filter(({ key }) => key === 'ROWORDER') };
  const grid = { height: image.height, referenceHeight };
  const metadata = registeredMetadata(file.metadata, reference, {
    ...grid,
    format: type.format,
    frameScale: scaleAt(warp, job.output),
    demosaiced: file.image.bayer !== undefined,
    history: ['rbf: warped by landmarks'],
  });
  await writeImage(output, image, { metadata, ...keptType(file.metadata) });
  await writeLandmarkModel(job, warp, settings);
  const warnings = [
    isEmpty && 'The output is blank: the landmarks carry all of the picture out of it. Are they in pixels?',
    losesAlpha && 'This format holds no transparency, so transparent places are black. PNG, TIFF and XISF keep it.',
    unmarkedMosaicWarning(file.image) !== undefined &&
      'The pixels look like a colour mosaic that no header card names, and were warped as mono. Demosaic it first.',
    ...describeLosses({ frame: file.metadata, image: file.image, reference, grid, output: type }),
  ];
  return { warp, warnings: warnings.filter((warning) => warning !== false) };
}

function render(
  { file, output, picture }: Job,
  warp: Warp,
  { interpolation, grid }: Rendering,
  format: WritableFormat,
): { image: Image; isEmpty: boolean; losesAlpha: boolean } {
  const baked = bakeWarp(warp, { ...output, source: picture });
  const zeroIsData = EVERYDAY_FORMATS.includes(file.metadata.format);
  const { channels } = file.image;
  const hasAlpha = file.metadata.format !== 'fits' && channels.length % 2 === 0;
  const coverage = new Uint8Array(output.width * output.height);
  const canWeigh = hasAlpha && !WIDE_TYPES.includes(file.metadata.sampleType);
  const warped = resample(file.image, baked, { interpolation, zeroIsData, coverage, hasAlpha: canWeigh });
  const losesAlpha = hasAlpha && (format === 'fits' || format === 'jpeg');
  const image = losesAlpha ? { ...warped, channels: warped.channels.slice(0, -1) } : warped;
  return { image: grid ? drawGrid(image, baked) : image, isEmpty: !coverage.includes(1), losesAlpha };
}

/** A JPEG stays at 8 bits. Only frames that will be stacked gain from more. */
function keptType({ format }: Metadata): { sampleType?: 'uint8' } {
  return format === 'jpeg' ? { sampleType: 'uint8' } : {};
}

import { FitError, type Image, type Pairs, type Warp } from '@rbf/core';
import {
  FileError,
  type ImageFormat,
  inspectImage,
  type Metadata,
  readLandmarks,
  registeredMetadata,
  writeImage,
} from '@rbf/io';
import type { FoldRegion, Unfolding } from '@rbf/quality';
import { bakeWarp, drawGrid, type Interpolation, resample } from '@rbf/resample';
import { UPRIGHT } from './display.ts';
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
  const { image, isEmpty } = render(job, warp, rendering);
  const { output } = job.options;
  const metadata = outputMetadata(job);
  await writeImage(output, image, { metadata, ...keptType(job.file.metadata) });
  await writeLandmarkModel(job, warp, settings);
  const isTurned = (metadata.orientation ?? UPRIGHT) !== UPRIGHT;
  const losesTurn = isTurned && (await inspectImage(output)).metadata.orientation === undefined;
  const warnings = [
    ...(isEmpty ? ['The output is blank: the landmarks carry all of the picture out of it. Are they in pixels?'] : []),
    ...(losesTurn
      ? ['This format drops the EXIF orientation, so viewers will show it turned. JPEG, PNG and TIFF keep it.']
      : []),
  ];
  return { warp, warnings };
}

function render(job: Job, warp: Warp, { interpolation, grid }: Rendering): { image: Image; isEmpty: boolean } {
  const baked = bakeWarp(warp, { ...job.output, source: job.picture });
  const zeroIsData = EVERYDAY_FORMATS.includes(job.file.metadata.format);
  const coverage = new Uint8Array(job.output.width * job.output.height);
  const image = resample(job.file.image, baked, { interpolation, zeroIsData, coverage });
  return { image: grid ? drawGrid(image, baked) : image, isEmpty: !coverage.includes(1) };
}

/** A JPEG stays at 8 bits. Only frames that will be stacked gain from more. */
function keptType({ format }: Metadata): { sampleType?: 'uint8' } {
  return format === 'jpeg' ? { sampleType: 'uint8' } : {};
}

/** The picture's own world coordinates no longer hold, so without a reference the output has none. */
function outputMetadata({ file: { image, metadata }, referenceMetadata }: Job): Metadata {
  const grid = referenceMetadata ?? { ...metadata, cards: metadata.cards.filter(({ key }) => key === 'ROWORDER') };
  return registeredMetadata(metadata, grid, {
    demosaiced: image.bayer !== undefined,
    history: ['rbf: warped by landmarks'],
  });
}

import { FitError, type Image, type Pairs, type Warp } from '@rbf/core';
import { FileError, type ImageFormat, type Metadata, readLandmarks, registeredMetadata, writeImage } from '@rbf/io';
import type { FoldRegion, Unfolding } from '@rbf/quality';
import { bakeWarp, drawGrid, type Interpolation, resample } from '@rbf/resample';
import { type Job, type JobOptions, openJob } from './job.ts';
import {
  fitBackward,
  largestMiss,
  type Miss,
  unfoldBackward,
  visibleFolds,
  type WarpSettings,
} from './landmark-warp.ts';
import { writeModel } from './model-file.ts';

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
  /** Whether the landmarks carry all of the picture out of the output. */
  readonly isEmpty: boolean;
}

/** Moves what is at each landmark's `x,y` to its `to_x,to_y`, and writes the picture and the model. Rejects with a `FileError`. */
export async function warpPicture(options: WarpPictureOptions): Promise<WarpOutcome> {
  const landmarks = await readLandmarks(options.landmarks);
  const job = await openJob(options);
  const { model, width, smoothing, linear } = options;
  const settings = { model, width, smoothing, linear };
  try {
    const changed = options.repair ? unfoldBackward(landmarks, settings, job).changed : {};
    const { warp, isEmpty } = await writeWarped(job, landmarks, { ...settings, ...changed }, options);
    return {
      warp,
      modelPath: job.modelPath,
      landmarkCount: landmarks.source.length / 2,
      miss: largestMiss(warp, landmarks),
      folds: visibleFolds(warp, landmarks, job),
      changed,
      isEmpty,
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
): Promise<{ warp: Warp; isEmpty: boolean }> {
  const warp = fitBackward(landmarks, settings);
  const { image, isEmpty } = render(job, warp, rendering);
  await writeImage(job.options.output, image, { metadata: outputMetadata(job), ...keptType(job.file.metadata) });
  await writeModel(job, warp, settings);
  return { warp, isEmpty };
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
    history: ['Warped by landmarks'],
  });
}

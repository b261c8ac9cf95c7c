import type { OutputType } from '@rbf/io/internal';
import type { OutputGrid } from '@rbf/resample';
import type { Shift } from '../comet/find-comet.ts';
import { shiftGrid } from '../comet/shifts.ts';
import type { FitOptions } from '../fit/fit-frame.ts';
import { digest, type Frame } from '../list/frame.ts';
import type { FrameOptions } from '../options.ts';
import { type ImageNames, imageNames, outputTypeFor } from '../output/pictures.ts';
import type { Wanted } from '../output/resume.ts';
import type { Paths } from '../records/new-record.ts';
import type { RenderOptions } from '../render/render-frame.ts';
import { factsOf, type Survey } from '../survey/survey.ts';
import { renderOptionsFor } from './run-render.ts';

/** A caller's options, sorted into what each stage is to do with one frame. */
export interface FrameJob {
  readonly fit: FitOptions;
  readonly render: RenderOptions;
  readonly grid: Required<OutputGrid>;
  readonly pictures: ImageNames;
  readonly fileType: OutputType;
  readonly wanted: Wanted;
}

export function describeJob(
  frame: Frame,
  paths: Paths,
  survey: Survey,
  options: FrameOptions,
  cometShift?: Shift,
): FrameJob {
  const { reference } = survey;
  const { interpolation = 'lanczos3', clamp = true, conserveFlux = false } = options;
  const { width, height, origin = [0, 0], scale = 1 }: OutputGrid = options.grid ?? reference.info;
  const grid = shiftGrid({ width, height, origin, scale }, cometShift);
  const fit = fitOptionsOf(options);
  const fileType = outputTypeFor(frame.info, options, options.imageName);
  const pictures = imageNames(frame.file, frame.info, paths.name, options);
  const drop = options.drizzle ? (options.drop ?? 1) : undefined;
  const look = [interpolation, clamp, conserveFlux, options.fill ?? 'zero', ...(drop ? [drop] : [])];
  const wanted = {
    paths,
    fitKey: fitKeyOf(frame.key, survey, options),
    lensKey: survey.sampleKey,
    imageKey: pictures.image && digest([grid, pictures, fileType, ...look]),
    grid: options.grid && grid,
    cometShift,
  };
  const render = { ...renderOptionsFor(frame.info, fileType, options), coverage: options.coverage, drop };
  return { fit, render, grid, pictures, fileType, wanted };
}

/** A digest of all that a frame's fit depends on. */
export function fitKeyOf(frameKey: string, survey: Survey, options: FitOptions): string {
  const { reference, lensKey, mosaic } = survey;
  return digest([
    frameKey,
    reference.key,
    ...factsOf(survey),
    fitOptionsOf(options),
    ...[lensKey, mosaic?.key].filter(Boolean),
  ]);
}

function fitOptionsOf({ model = 'auto', width, smoothing }: FitOptions): FitOptions {
  return { model, width, smoothing };
}

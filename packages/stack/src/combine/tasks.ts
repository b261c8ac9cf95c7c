// What worker threads do to combine a group's lights. Pixels lie in shared memory.
import type { Weighting } from '@rbf/combine';
import {
  addBatch,
  type Adjustment,
  allowForAreas,
  type Brightness,
  type Gains,
  type Layer,
  type Levels,
  matchBrightness,
  matchSkies,
  outlineOf,
  type Sums,
} from '@rbf/combine/internal';
import { type Image, type Size, warpFromJson, type WarpJson } from '@rbf/core';
import { type BakedWarp, findFootprint, resample, type ResampleOptions } from '@rbf/resample';
import { evaluateUniformGrid } from '@rbf/spline/internal';
import { type Candidate, findPatchy, findRuined } from './choose-frames.ts';

export { applyGains } from '@rbf/combine/internal';
export { bake } from '@rbf/register/internal';
export { addPart, savePart } from './parts.ts';

/** A panel of a mosaic fades out over this share of its shorter side. */
const FADE = 0.08;
/** Not to 0, since its edge may be all that there is. */
const FAINTEST = 0.002;

export interface Weighed {
  readonly brightness: Brightness;
  /** Where its centre lies on the reference, and the length of its shorter side there. */
  readonly centre: readonly [x: number, y: number];
  readonly size: number;
  readonly gains?: Gains;
  /** One of these two. */
  readonly ruined?: string;
  readonly adjustment?: Adjustment;
}

/** Compares the frames, leaves out the ruined ones, and matches the others' levels. */
export function weighFrames(
  given: readonly (Omit<Candidate, 'brightness'> & { readonly levels: Levels; readonly warp: WarpJson })[],
  {
    weight,
    keepAll,
    isMosaic,
  }: { readonly weight?: Weighting; readonly keepAll?: boolean; readonly isMosaic?: boolean },
): Weighed[] {
  const opened = given.map((frame) => ({
    ...frame,
    warp: warpFromJson(frame.warp),
    gains: undefined as Gains | undefined,
  }));
  const placed = isMosaic ? allowForAreas(opened) : opened;
  const frames = matchBrightness(placed).map((brightness, i) => ({ ...placed[i], brightness }));
  const reasons = keepAll ? [] : findRuined(frames);
  const matchKept = (): Adjustment[] =>
    matchSkies(
      frames.filter((_, i) => !reasons[i]),
      weight,
    );
  let adjustments = matchKept();
  const patchy = keepAll ? [] : findPatchy(adjustments);
  if (patchy.some(Boolean)) {
    frames.forEach((_, i) => (reasons[i] ??= patchy.shift()));
    adjustments = matchKept();
  }
  return frames.map((frame, i) => {
    const { centre, pixelSize } = outlineOf(frame);
    const size = pixelSize * Math.min(frame.levels.width, frame.levels.height);
    const verdict = reasons[i] ? { ruined: reasons[i] } : { adjustment: adjustments.shift() };
    return { brightness: frame.brightness, centre, size, gains: frame.gains, ...verdict };
  });
}

/** A calibrated light with its warps from the output grid: one, or one for each colour. */
export interface LoadedLight {
  readonly image: Image;
  readonly warps: readonly BakedWarp[];
  /** For drizzling: those from the grid on which it is judged. */
  readonly coarseWarps?: readonly BakedWarp[];
  /** For drizzling: the side of one of its pixels, in the reference's. */
  readonly pixelSize?: number;
  readonly adjustment: Adjustment;
}

export interface BandOptions extends Pick<ResampleOptions, 'interpolation' | 'clamp'> {
  readonly reject?: boolean;
  /** Fade each frame towards its edges. */
  readonly blend?: boolean;
  /** Drizzle, with drops of this size. */
  readonly drop?: number;
  /** The sums hold nothing yet. */
  readonly areBlank?: boolean;
}

/** Resamples these rows of each light and adds them to the sums. Returns how many pixels each lost. */
export function combineBand(
  sums: Sums,
  lights: readonly LoadedLight[],
  rows: readonly [number, number],
  options: BandOptions,
): number[] {
  return addBatch(
    sums,
    lights.map((light) => layerOf(light, options)),
    { rows, reject: options.reject, areBlank: options.areBlank },
  );
}

export function layerOf(
  { image, warps, adjustment }: LoadedLight,
  { interpolation, clamp, blend }: BandOptions,
): Layer {
  return {
    adjustment,
    fill(window, into) {
      if (!findFootprint(warps[0], image, window)) return false;
      resample(image, warps, { interpolation, clamp, window, into, fill: NaN, zeroIsData: true });
      return true;
    },
    ...(blend && { fade: (pixels) => fadeAt(pixels, warps[0], image) }),
  };
}

function fadeAt(pixels: Float64Array, warp: BakedWarp, { width, height }: Size): Float64Array {
  const places = evaluateUniformGrid(
    warp,
    pixels.map((value, i) => Math.min(value, (i & 1 ? warp.height : warp.width) - 1)),
  );
  const ramp = (at: number, side: number): number => {
    const depth = Math.max(0, Math.min(1, Math.min(at, side - 1 - at) / (FADE * Math.min(width, height)))) || 0;
    return depth * depth * (3 - 2 * depth);
  };
  return new Float64Array(pixels.length / 2).map((_, i) =>
    Math.max(FAINTEST, ramp(places[2 * i], width) * ramp(places[2 * i + 1], height)),
  );
}

import { median, type Size } from '@rbf/core';
import { type FloatImage, unionOf } from '../calibration.ts';
import { mosaicOf } from '../mosaic.ts';
import { columnPixels, findBadColumns, partCount } from './columns.ts';
import { mendPixels } from './mend.ts';
import { findOutliers, pixelNoise } from './outliers.ts';
import { type Peak, peakMeasurer, spreadOf } from './sharpness.ts';

/** What may be wrong with the sensor, by one frame. Plain data, for `findDefects`. */
export interface Suspects extends Size {
  /** In rising order, numbered as `Calibration.defects`. */
  readonly pixels: Uint32Array;
  /** Three for each: how far it, its neighbours in the row and those in the column are above the sky, in the noise. */
  readonly excesses: Float32Array;
  /** The share of a peak that the pixels beside it have, for the frame's sharper stars. */
  readonly starSpread: number;
  readonly columns: Uint32Array;
}

/** In the noise of a pixel. Chance puts one pixel in 16,000 so far out, and never the same one in frame after frame. */
const SUSPECT_DEVIATIONS = 4;
/** Peaks this far above the noise show their shape to a few hundredths. */
const CLEAR_DEVIATIONS = 25;
/** A star of 0.8 px FWHM spreads this much when it is centred on a pixel. A hot pixel leaks less. */
const LEAST_STAR_SPREAD = 0.07;
/** That of stars 1.4 px wide. It is assumed where a frame has too few sharp stars to tell. */
const USUAL_STAR_SPREAD = 0.32;
const LEAST_STARS = 5;
/** No defect spreads so much, even with the noise of one frame. */
const STARLIKE_SPREAD = 0.6;
/** A defect spreads less than this share of what stars do. */
const DEFECT_SHARE = 0.45;
/** In the noise of a pixel: the light that a star would have had beside it, and that must be missing. */
const MISSING_DEVIATIONS = 2.5;
/** A pixel that misbehaves in this share of the frames, and in two at least, flickers or is always bad. */
const REPEAT_SHARE = 0.25;

/**
 * Mends, in place, what one calibrated frame alone shows: pixels that are sharper than its stars, such as hot pixels and
 * cosmic rays, and bad columns. Returns them, with the doubtful ones that it left, for `findDefects`.
 */
export function mendFrame(image: FloatImage): Suspects {
  const { width, height } = image;
  const peaks: Peak[] = [];
  const columns: number[] = [];
  image.channels.forEach((samples, channel) => {
    const plane = { samples, width, height, mosaic: mosaicOf(image) };
    const noise = pixelNoise(plane);
    if (noise.includes(0)) return;
    const measure = peakMeasurer(plane, noise);
    const limits = noise.map((each) => SUSPECT_DEVIATIONS * each);
    for (const at of findOutliers(plane, limits)) {
      const peak = measure(at);
      if (peak && Math.abs(peak.excess) > SUSPECT_DEVIATIONS)
        peaks.push({ ...peak, at: at + channel * width * height });
    }
    for (const column of findBadColumns(plane, noise)) columns.push(column + channel * partCount(height) * width);
  });
  const starSpread = spreadOfStars(peaks);
  const certain = peaks.filter((peak) => isDefect(peak, starSpread, 1)).map(({ at }) => at);
  mendPixels(image, unionOf([certain, columnPixels(columns, width, height)]));
  const suspects = peaks.filter((peak) => spreadOf(peak) < STARLIKE_SPREAD);
  return {
    width,
    height,
    pixels: Uint32Array.from(suspects, ({ at }) => at),
    excesses: Float32Array.from(suspects.flatMap(({ excess, across, down }) => [excess, across, down])),
    starSpread,
    columns: Uint32Array.from(columns),
  };
}

/**
 * The sensor's defects, for `withDefects`, from the suspects of several frames of one camera: about 8 to 16 do. A defect
 * comes back at the same pixel and is sharper than any star, so stars are safe even if the frames were not dithered.
 */
export function findDefects(frames: readonly Suspects[]): Uint32Array {
  if (frames.length < 2) return new Uint32Array(0);
  const [{ width, height }] = frames;
  if (frames.some((frame) => frame.width !== width || frame.height !== height)) {
    throw new RangeError('The suspects are from frames of different sizes. Give those of one camera.');
  }
  const needed = Math.max(2, Math.ceil(REPEAT_SHARE * frames.length));
  const starSpread = median(frames.map((frame) => frame.starSpread));
  const next = frames.map(() => 0);
  const pixels = repeated(
    frames.map((frame) => frame.pixels),
    needed,
  ).filter((at) => {
    let [count, excess, across, down] = [0, 0, 0, 0];
    frames.forEach(({ pixels, excesses }, frame) => {
      while (pixels[next[frame]] < at) next[frame]++;
      const i = next[frame];
      if (pixels[i] !== at) return;
      count++;
      excess += excesses[3 * i];
      across += excesses[3 * i + 1];
      down += excesses[3 * i + 2];
    });
    return isDefect({ at, excess: excess / count, across: across / count, down: down / count }, starSpread, count);
  });
  const columns = repeated(
    frames.map((frame) => frame.columns),
    Math.max(2, frames.length / 2),
  );
  return unionOf([pixels, columnPixels(columns, width, height)]);
}

function spreadOfStars(peaks: readonly Peak[]): number {
  const stars = peaks.filter((peak) => peak.excess > CLEAR_DEVIATIONS && spreadOf(peak) > LEAST_STAR_SPREAD);
  if (stars.length < LEAST_STARS) return USUAL_STAR_SPREAD;
  return Float32Array.from(stars, spreadOf).sort()[stars.length >> 2];
}

/** `peak` is the mean of `count` frames. */
function isDefect(peak: Peak, starSpread: number, count: number): boolean {
  const [excess, spread] = [peak.excess, spreadOf(peak)];
  // No star is darker than the sky.
  if (excess < 0) return spread < STARLIKE_SPREAD && -excess * Math.sqrt(count) > SUSPECT_DEVIATIONS + 1;
  const missing = (starSpread - spread) * excess * Math.sqrt(count);
  return spread < DEFECT_SHARE * starSpread && missing > MISSING_DEVIATIONS;
}

/** The values that are in `needed` of the lists or more, in rising order. */
function repeated(lists: readonly Uint32Array[], needed: number): number[] {
  const all = Uint32Array.from(lists.flatMap((list) => [...list])).sort();
  return [...all.filter((value, i) => value !== all[i - 1] && value === all[i + Math.ceil(needed) - 1])];
}

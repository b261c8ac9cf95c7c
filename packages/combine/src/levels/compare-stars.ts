import { median } from '@rbf/core';
import { type MeasuredFrame, outlineOf, Sites } from './place-levels.ts';
import { collectReadings, type Correction, type Round, solveOverlaps } from './solve-overlaps.ts';
import { TERMS } from './surface.ts';

const ROUNDS: Round[] = Array.from({ length: 3 }, () => ({ terms: TERMS.constant, damping: 0 }));
/** However bright a star, twinkling and the flat leave its flux unsure by this share. */
const FLUX_FLOOR = 0.02;
/** Under this many times its noise, a flux has no logarithm to speak of. A clouded frame may have nothing much brighter. */
const LEAST_SIGNAL = 2;
/** In reference pixels: places of one star in two frames are this close, or half its width if that is more. */
const SAME_STAR = { least: 1, most: 4 };

/** For each frame, the logarithm of the factor by which a figure of its stars exceeds that of the other frames. */
type Comparison = (channel: number, valueOf: (frame: number, star: number) => number, floor?: number) => Correction[];

/** Finds the stars that the frames share, to compare any figure of theirs. Each counts by its signal in the channel. */
export function starComparison(frames: readonly MeasuredFrame[]): Comparison {
  const fwhm = median(frames.map((frame) => frame.levels.fwhm * outlineOf(frame).pixelSize));
  const sites = new Sites(Math.min(SAME_STAR.most, Math.max(SAME_STAR.least, fwhm / 2)));
  const stars = frames.map(({ levels, warp }) => {
    const points = warp?.inverse(Float64Array.from(levels.stars)) ?? levels.stars;
    return new Int32Array(points.length / 2).map((_, i) =>
      Number.isFinite(points[2 * i]) ? sites.at(points[2 * i], points[2 * i + 1], 1) : -1,
    );
  });
  return (channel, valueOf, floor = FLUX_FLOOR) => {
    const readings = frames.map(({ levels: { fluxes, noises, widths } }, frame) =>
      collectReadings(stars[frame].length, (i) => {
        // The aperture has about 16 square star widths, with its ring.
        const error = (4 * widths[i] * noises[channel]) / fluxes[channel][i];
        if (stars[frame][i] < 0 || !(fluxes[channel][i] > 0 && error < 1 / LEAST_SIGNAL)) return undefined;
        return [stars[frame][i], 0, 0, Math.log(valueOf(frame, i)), 1 / (error ** 2 + floor ** 2)];
      }),
    );
    return solveOverlaps(readings, sites.count, ROUNDS);
  };
}

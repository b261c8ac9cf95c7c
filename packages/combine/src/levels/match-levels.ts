import { median } from '@rbf/core';
import { starComparison } from './compare-stars.ts';
import { type MeasuredFrame, type Outline, outlineOf, Sites, skyAt } from './place-levels.ts';
import { collectReadings, type Round, solveOverlaps } from './solve-overlaps.ts';
import { type Surface, TERMS } from './surface.ts';

export const WEIGHTINGS: readonly ['noise', 'sharpness', 'none'] = ['noise', 'sharpness', 'none'];
/** `noise` gives the deepest picture. `sharpness` also favours narrow stars, and `none` counts every frame alike. */
export type Weighting = (typeof WEIGHTINGS)[number];

/** How one frame's stars compare with the other frames'. */
export interface Brightness {
  /** For each channel, the factor that makes its stars as bright as those of the deepest frame. */
  readonly scales: readonly number[];
  /** Its signal to noise squared, as a share of the deepest frame's. */
  readonly depth: number;
  /** How far, as a share, its stars' brightness typically strays after scaling. Patchy cloud raises it. NaN if unknown. */
  readonly scatter: number;
  /** Its stars' width in reference pixels. */
  readonly fwhm: number;
}

/** A pixel becomes `scale * pixel - sky`, and counts with `weight`. */
export interface Adjustment extends Pick<Brightness, 'scales' | 'fwhm'> {
  readonly skies: readonly Surface[];
  readonly weight: number;
  /** How far the worst tenth of its sky still lies from the others', in the noise of its pixels. Cloud raises it. */
  readonly patchiness?: number;
}

const SKY_ROUNDS: Round[] = [
  { terms: TERMS.constant, damping: 0 },
  { terms: TERMS.plane, damping: 1e-4 },
  { terms: TERMS.plane, damping: 1e-4 },
  // A thin overlap says little of curves, and a wrong one would bend the whole panel.
  { terms: TERMS.cubic, damping: 1e-2 },
];

/** Compares the frames' brightness by the stars that they share, all frames at once. */
export function matchBrightness(frames: readonly MeasuredFrame[]): Brightness[] {
  const sizes = frames.map((frame) => outlineOf(frame).pixelSize);
  const fwhms = frames.map(({ levels }, i) => levels.fwhm * sizes[i]);
  const compare = starComparison(frames);
  // Resampling keeps the surface brightness, so a star gains with the size of the frame's pixels.
  const channels = frames[0].levels.noises.map((_, channel) =>
    compare(channel, (frame, star) => frames[frame].levels.fluxes[channel][star] * sizes[frame] ** 2),
  );
  // Among few stars, a frame's typical source may be a knot or a cosmic ray, so widths too are compared star by star.
  const softness = compare(channels.length >> 1, (frame, star) => frames[frame].levels.widths[star] * sizes[frame]).map(
    ({ factors, scatter }) => (scatter >= 0 ? Math.exp(factors[0]) : NaN),
  );
  const usualFwhm = median(fwhms.map((fwhm, frame) => fwhm / softness[frame]).filter(Number.isFinite));
  // A colour with no stars of its own, as under a narrow filter, goes with the others.
  const scales = frames.map((_, frame) => {
    const known = channels.map((each) => each[frame]).filter(({ scatter }) => scatter >= 0);
    const usual = median(known.map(({ factors }) => factors[0])) || 0;
    return channels.map((each) => Math.exp(-(each[frame].scatter >= 0 ? each[frame].factors[0] : usual)));
  });
  const variances = frames.map(({ levels }, frame) =>
    levels.noises.reduce((sum, noise, channel) => sum + (noise * scales[frame][channel] * sizes[frame]) ** 2, 0),
  );
  const least = variances.reduce((best, variance) => (variance > 0 && variance < best ? variance : best), Infinity);
  const deepest = scales[Math.max(0, variances.indexOf(least))];
  return frames.map((_, frame) => ({
    scales: scales[frame].map((scale, channel) => scale / deepest[channel]),
    depth: variances[frame] > 0 ? least / variances[frame] : 1,
    scatter: median(channels.map((each) => each[frame].scatter).filter(Number.isFinite)),
    fwhm: usualFwhm * softness[frame] || fwhms[frame],
  }));
}

/**
 * Weighs the frames, and fits each one's sky to the others' by a smooth surface. The surface is fitted to the frames'
 * difference, in which nebulae cancel, so they stay. The stack gets the frames' mean sky.
 */
export function matchSkies(
  frames: readonly (MeasuredFrame & { readonly brightness: Brightness })[],
  weighting: Weighting = 'noise',
): Adjustment[] {
  const outlines = frames.map(outlineOf);
  const radiusOf = ({ bounds }: Outline): number => Math.max(bounds.width, bounds.height, 1) / 2;
  const sites = new Sites(
    median(frames.map(({ levels }, i) => (levels.width / levels.columns) * outlines[i].pixelSize)),
  );
  const seen = frames.map(({ warp }, frame) => {
    const points = sites.within(outlines[frame].bounds);
    return { points, pixels: warp?.map(points) ?? points };
  });
  const channels = frames[0].levels.noises.map((_, channel) => {
    const readings = frames.map(({ levels, brightness: { scales, depth } }, frame) => {
      const { points, pixels } = seen[frame];
      const [[x, y], radius] = [outlines[frame].centre, radiusOf(outlines[frame])];
      return collectReadings(points.length / 2, (i) => {
        const [u, v] = [points[2 * i], points[2 * i + 1]];
        const [sky, range] = skyAt(levels, channel, pixels[2 * i], pixels[2 * i + 1]);
        if (!Number.isFinite(sky)) return undefined;
        // Where a nebula changes from cell to cell, frames whose cells lie differently disagree by up to that much.
        return [
          sites.at(u, v),
          (u - x) / radius,
          (v - y) / radius,
          scales[channel] * sky,
          depth,
          scales[channel] * range,
        ];
      });
    });
    return solveOverlaps(readings, sites.count, SKY_ROUNDS);
  });
  const usualFwhm = median(frames.map(({ brightness }) => brightness.fwhm));
  return frames.map(({ levels: { noises }, brightness: { scales, depth, fwhm } }, frame) => ({
    scales,
    fwhm,
    patchiness: median(channels.map((each, channel) => each[frame].worst / (scales[channel] * noises[channel]))),
    skies: channels.map((each) => ({
      centre: outlines[frame].centre,
      radius: radiusOf(outlines[frame]),
      factors: each[frame].factors,
    })),
    // The signal to noise of a faint star, squared, goes as the inverse of its area.
    weight: { noise: depth, sharpness: depth * (usualFwhm / fwhm) ** 2, none: 1 }[weighting],
  }));
}

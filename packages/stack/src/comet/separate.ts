// The stars and the comet, each alone, from the pictures so far. Lengths are in output pixels.
import { type Sums, weightsOf } from '@rbf/combine/internal';
import { blurred, levelAndNoise } from '@rbf/register/internal';
import { type Background, backgroundsOf, cellsOf, markAround } from './background.ts';
import { findComa } from './coma.ts';
import { createOverlay, forEachPixel, type Overlay } from './overlay.ts';

export interface Scene {
  /** Of the stars. */
  readonly fwhm: number;
  /** The comet's place and width. */
  readonly place: readonly [x: number, y: number];
  readonly cometFwhm: number;
}

/** In the noise of the picture, blurred to a star's width: what rises more is a star. */
const STAR_HEIGHT = 3;
/** In the noise of one frame. Seeing changes a peak by a third, and for a higher one that would show. */
const CORE_HEIGHT = 5;
/** The comet's head is this many of its own widths in radius, but no more than this many of the stars'. */
const HEAD = { own: 2, stars: 10 };
const FWHM_PER_SIGMA = 2.355;

/** Blanks the comet's head, for a first picture of the stars in which it does not pass for one. */
export function headOverlay({ place: [x, y], fwhm, cometFwhm }: Scene, channels: number): Overlay {
  const radius = Math.min(HEAD.own * Math.max(cometFwhm, fwhm), HEAD.stars * fwhm);
  const side = 2 * Math.ceil(radius) + 4;
  const area = { left: Math.round(x - side / 2), top: Math.round(y - side / 2), width: side, height: side };
  const overlay = createOverlay(area, channels);
  forEachPixel(area, area, (own, _, u, v) => (overlay.cores[own] = Number(Math.hypot(u - x, v - y) < radius)));
  return overlay;
}

/** All that is as compact as a star. What is wide cannot be told from a tail, and is left. `spent` gives the memory. */
export function starOverlay(stars: Sums, { fwhm }: Scene, spent?: Overlay): Overlay {
  const overlay =
    spent ?? createOverlay({ left: 0, top: 0, width: stars.width, height: stars.height }, stars.channels.length);
  takeDetail(stars, overlay, fwhm);
  return overlay;
}

/** The comet with its coma and tail, less the sky under it. Its faint parts are smooth, so that they add no noise. */
export function cometOverlay(comet: Sums, { fwhm, place }: Scene): Overlay {
  const cells = comet.channels.map((_, c) => cellsOf(comet, c, fwhm));
  const values = cells[0].values.map((_, i) => cells.reduce((sum, each) => sum + each.values[i], 0));
  const { area, contains, skyOf } = findComa({ ...cells[0], values }, place);
  const overlay = createOverlay(area, comet.channels.length);
  const backgrounds = takeDetail(comet, overlay, fwhm);
  overlay.channels.forEach((light, c) => {
    const sky = skyOf(cells[c]);
    forEachPixel(area, comet, (own, _, x, y) => {
      if (contains(x, y)) light[own] += backgrounds[c](x, y) - sky(x, y);
      else light[own] = overlay.cores[own] = 0;
    });
  });
  return overlay;
}

/** Fills the overlay with what clearly rises over the picture's background, marks its cores, and gives the backgrounds. */
function takeDetail(sums: Sums, overlay: Overlay, fwhm: number): Background[] {
  const { width, height, channels, cores } = overlay;
  const backgrounds = backgroundsOf(sums, fwhm);
  const rises = { width, height, values: new Float32Array(width * height) };
  channels.forEach((light, c) => {
    const weights = weightsOf(sums, c);
    forEachPixel(overlay, sums, (own, whole, x, y) => {
      rises.values[own] += light[own] = sums.channels[c][whole] / weights[whole] - backgrounds[c](x, y) || 0;
    });
  });
  const [sigma, noise] = [fwhm / FWHM_PER_SIGMA, frameNoise(sums)];
  const matched = blurred(rises, sigma);
  forEachPixel(
    overlay,
    sums,
    (own, whole) => (matched.values[own] *= Math.sqrt(4 * Math.PI * sums.weights[whole]) * sigma),
  );
  // The cores' memory first holds the mask of all detail.
  markAround(matched, STAR_HEIGHT * noise, Math.ceil(fwhm), cores);
  for (const light of channels) cores.forEach((isDetail, i) => (light[i] *= isDetail));
  markAround(rises, CORE_HEIGHT * noise, Math.ceil(fwhm / 2), cores);
  return backgrounds;
}

/** Of a frame of weight 1, summed over the channels, from pixels that are too far apart to share their noise. */
function frameNoise(sums: Sums): number {
  const { channels, weights, scale = 1 } = sums;
  const [gap, count] = [Math.ceil(4 * scale), Math.min(weights.length, 20_000)];
  const meanAt = (at: number): number =>
    channels.reduce((sum, channel, c) => sum + channel[at] / weightsOf(sums, c)[at], 0);
  const differences = Float32Array.from({ length: count }, (_, i) => {
    const at = Math.floor((i * (weights.length - gap)) / count);
    return (meanAt(at) - meanAt(at + gap)) * Math.sqrt(weights[at] / 2);
  });
  return levelAndNoise(differences).noise;
}

import { type Image, median, type Size } from '@rbf/core';
import type { Fitted } from '../drawings.ts';
import type { Crop, Rival } from '../protocol.ts';

/** Pixels across a crop of sharp stars: a miss of half a pixel shows, and one of thirty is still in view. */
export const CROP_SIDE = 64;
/** Stars wider than about this many pixels get a crop that is a multiple larger. */
const SHARP_FWHM = 4;
/** The brightest star is preferred to the faintest though it lie this share of the field further from the place. */
const WORTH_OF_BRIGHTNESS = 0.35;
/** The same for a star whose crop lies wholly on both images. */
const WORTH_OF_WHOLENESS = 0.3;
/** A knot of nebula can count as bright and show nothing. So a few are tried, for one with this share of the best's contrast. */
const CANDIDATES = 3;
const LEAST_CONTRAST = 0.15;

/** As shares of the field of the matched stars. The first stored row is the top. */
const PLACES = [
  ['Top left', 0, 0],
  ['Top right', 1, 0],
  ['Centre', 0.5, 0.5],
  ['Bottom left', 0, 1],
  ['Bottom right', 1, 1],
] as const;

export interface Site extends Pick<Crop, 'place' | 'x' | 'y' | 'side' | 'misses'> {
  /** The nodes of each `View`, in the pixels of its own image. */
  readonly nodes: Record<Rival | 'reference', Float64Array>;
}

/** Every site that `chooseSites` might pick. */
export function possibleSites(fitted: Fitted): Site[] {
  return candidatesOf(fitted).flatMap((stars, place) => stars.map((star) => siteAt(fitted, place, star)));
}

/** A bright star at each corner of the overlap and at its centre. How well a model fits a star plays no part. */
export function chooseSites(fitted: Fitted, frame: Image): Site[] {
  const { record, details } = fitted;
  const taken = new Set<number>();
  return candidatesOf(fitted).map((candidates, place) => {
    const free = candidates.filter((star) => !taken.has(star));
    const contrasts = free.map((star) =>
      contrastAt(frame, details.sample.frame.slice(2 * star, 2 * star + 2), record.fwhm),
    );
    const star =
      free.find((_, i) => contrasts[i] >= LEAST_CONTRAST * Math.max(...contrasts)) ?? free[0] ?? candidates[0];
    taken.add(star);
    return siteAt(fitted, place, star);
  });
}

/** For each place, the best few stars in order. */
function candidatesOf({ record, details, stars }: Fitted): number[][] {
  const half = sideOf(record) / 2;
  const [across, down] = [0, 1].map((axis) => asShares(stars.filter((_, i) => i % 2 === axis)));
  const penalties = across.map((_, star) => {
    const isWhole =
      marginIn(record.reference, stars, star) >= half &&
      marginIn(record, details.sample.frame, star) >= record.scale * half;
    return WORTH_OF_BRIGHTNESS * Math.sqrt(star / across.length) + (isWhole ? 0 : WORTH_OF_WHOLENESS);
  });
  return PLACES.map(([, u, v]) => {
    const costs = penalties.map(
      (penalty, star) => penalty + Math.sqrt((across[star] - u) ** 2 + (down[star] - v) ** 2),
    );
    return Array.from(costs.toSorted().subarray(0, CANDIDATES), (cost) => costs.indexOf(cost));
  });
}

function siteAt({ record, warps, stars, residuals }: Fitted, place: number, star: number): Site {
  const side = sideOf(record);
  const [x, y] = stars.subarray(2 * star);
  const steps = [-side / 2, 0, side / 2];
  const reference = Float64Array.from(steps.flatMap((dy) => steps.flatMap((dx) => [x + dx, y + dy])));
  const missBy = (rival: Rival): number => Math.hypot(...residuals[rival].subarray(2 * star, 2 * star + 2));
  const misses = { homography: missBy('homography'), rbf: missBy('rbf') };
  const nodes = { reference, homography: warps.homography.map(reference), rbf: warps.rbf.map(reference) };
  return { place: PLACES[place][0], x, y, side, misses, nodes };
}

function sideOf({ fwhm = 0, scale }: Fitted['record']): number {
  return CROP_SIDE * Math.max(1, Math.round(fwhm / scale / SHARP_FWHM));
}

/** How far the 2x2 pixels at a place, which hold every colour of a mosaic, stand above those around it. */
function contrastAt({ width, height, channels }: Image, [x, y]: readonly number[], fwhm = SHARP_FWHM): number {
  const cellAt = (u: number, v: number): number => {
    const at =
      Math.max(0, Math.min(height - 2, Math.floor(v))) * width + Math.max(0, Math.min(width - 2, Math.floor(u)));
    const samples = channels[channels.length >= 3 ? 1 : 0];
    return samples[at] + samples[at + 1] + samples[at + width] + samples[at + width + 1];
  };
  const reach = 2 * fwhm;
  const around = [cellAt(x - reach, y), cellAt(x + reach, y), cellAt(x, y - reach), cellAt(x, y + reach)];
  return cellAt(x, y) - median(around) || 0;
}

/** From 0 for the least to 1 for the greatest. */
function asShares(values: Float64Array): Float64Array {
  const least = Math.min(...values);
  const span = Math.max(...values) - least || 1;
  return values.map((value) => (value - least) / span);
}

function marginIn({ width, height }: Size, points: ArrayLike<number>, index: number): number {
  const [x, y] = [points[2 * index], points[2 * index + 1]];
  return Math.min(x, y, width - 1 - x, height - 1 - y);
}

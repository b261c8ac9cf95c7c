import type { Size } from '@rbf/core';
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

/** A bright star at each corner of the overlap and at its centre. How well a model fits a star plays no part. */
export function chooseSites(fitted: Fitted): Site[] {
  const { record, details, warps, stars, residuals } = fitted;
  const side = CROP_SIDE * Math.max(1, Math.round((record.fwhm ?? 0) / record.scale / SHARP_FWHM));
  const [across, down] = [0, 1].map((axis) => asShares(stars.filter((_, i) => i % 2 === axis)));
  const penalties = across.map((_, star) => {
    const isWhole =
      marginIn(record.reference, stars, star) >= side / 2 &&
      marginIn(record, details.sample.frame, star) >= (record.scale * side) / 2;
    return WORTH_OF_BRIGHTNESS * Math.sqrt(star / across.length) + (isWhole ? 0 : WORTH_OF_WHOLENESS);
  });
  return PLACES.map(([place, u, v]) => {
    const star = cheapest(penalties, across, down, u, v);
    // Taken again only if there are fewer stars than places.
    penalties[star] += PLACES.length;
    const [x, y] = stars.subarray(2 * star);
    const steps = [-side / 2, 0, side / 2];
    const reference = Float64Array.from(steps.flatMap((dy) => steps.flatMap((dx) => [x + dx, y + dy])));
    const missBy = (rival: Rival): number => Math.hypot(...residuals[rival].subarray(2 * star, 2 * star + 2));
    const misses = { homography: missBy('homography'), rbf: missBy('rbf') };
    const nodes = { reference, homography: warps.homography.map(reference), rbf: warps.rbf.map(reference) };
    return { place, x, y, side, misses, nodes };
  });
}

function cheapest(penalties: Float64Array, across: Float64Array, down: Float64Array, u: number, v: number): number {
  let [best, least] = [0, Infinity];
  for (let star = 0; star < penalties.length; star++) {
    const cost = penalties[star] + Math.sqrt((across[star] - u) ** 2 + (down[star] - v) ** 2);
    if (cost < least) [best, least] = [star, cost];
  }
  return best;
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

import { median, type Size } from '@rbf/core';

/** What may make a star less trustworthy. A star's `flags` is a sum of these. */
export const STAR_FLAGS: { readonly saturated: 1; readonly blended: 2; readonly sharp: 4; readonly extended: 8 } = {
  /** Its top is flat. */
  saturated: 1,
  /** A neighbour pulls at its position. */
  blended: 2,
  /** Much narrower than the frame's other sources: perhaps a cosmic ray or a smeared hot pixel. */
  sharp: 4,
  /** Much wider than the frame's other sources: perhaps a galaxy or a knot in a nebula. */
  extended: 8,
};

/** The stars of one image, brightest first, with that image's size. Lengths are in pixels. */
export interface Stars extends Size {
  /** x0, y0, x1, y1, ... */
  readonly points: Float64Array;
  /** The variance of either coordinate of each star. */
  readonly variances: Float64Array;
  /** Brightness above the sky, summed over the channels. */
  readonly fluxes: Float64Array;
  /** Of the Gaussian that fits best. For a star with the wings that seeing gives, that is about a tenth too wide. */
  readonly fwhms: Float64Array;
  /** Short axis over long axis. */
  readonly roundnesses: Float64Array;
  readonly flags: Uint8Array;
  /** How many there are in the image, which is more than are listed if `maxStars` cut the list. */
  readonly count: number;
  /** The median sky level of one channel. NaN for an image with no data. */
  readonly background: number;
}

/** The median shape of the well-measured stars, among all or among the given indices. NaN if there are none. */
export function typicalShape(
  stars: Stars,
  among: Iterable<number> = stars.fwhms.keys(),
): { fwhm: number; roundness: number } {
  const given = [...among];
  // Cosmic rays may outnumber the stars.
  const soft = given.filter((i) => !(stars.flags[i] & STAR_FLAGS.sharp));
  const all = soft.length > 0 ? soft : given;
  const clean = all.filter((i) => stars.flags[i] === 0);
  const usable = (clean.length > all.length / 4 ? clean : all).sort((a, b) => a - b);
  // The shapes of faint stars are mostly noise.
  const bright = usable.slice(0, Math.min(300, Math.ceil(usable.length / 2)));
  return {
    fwhm: median(bright.map((i) => stars.fwhms[i])),
    roundness: median(bright.map((i) => stars.roundnesses[i])),
  };
}

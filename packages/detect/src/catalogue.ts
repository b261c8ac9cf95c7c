import { median, type Size } from '@rbf/core';
import { startBuckets } from './buckets.ts';
import { positionsOf } from './measure.ts';
import type { Star } from './stamp.ts';
import { highestFirst } from './order.ts';
import { STAR_FLAGS, type Stars } from './stars.ts';

/** In the window's σ. A neighbour further off has no pull. */
const NEIGHBOUR_REACH = 5.5;
/** A neighbour pulls about alike in every frame. This share of its pull changes with seeing and filter. */
const CHANGING_SHARE_OF_PULL = 0.3;
/** Sizes, relative to the frame's typical source, that make one sharp or extended. */
const SHARP = 0.6;
const EXTENDED = 2;
/** The size and roundness, relative to the typical ones, that make a source a close pair. */
const MERGED = { size: 1.25, roundness: 0.7 };
/** An extended source has no one centre: in another frame it may seem this share of its FWHM away. */
const VAGUENESS = 0.03;
/**
 * The brightest sources are the true stars, however many narrow ones there are, if at least `count` of the first ten have
 * one width to within `tolerance` and such sources span `fluxRange`. Galaxies and overexposed stars grow with their flux.
 */
const WIDE_STARS = { first: 10, count: 5, tolerance: 0.2, fluxRange: 5, narrowest: 1 / 3 };

export type Columns = Omit<Stars, 'width' | 'height' | 'count' | 'background'>;

/** Lists the stars brightest first, and judges each against its neighbours and the frame's other sources. */
export function catalogue(measured: readonly Star[], size: Size): Columns {
  // Two peaks on one trailed or saturated star lead to the same centroid. The brighter measurement stays.
  const { engine: index, found } = startBuckets(size, measured.length);
  const neighbours = new Int32Array(index.memory.buffer, found);
  const brightestFirst = Array.from(highestFirst(measured.map((star) => star.flux)), (i) => measured[i]);
  const stars = brightestFirst.filter(({ x, y, window }) => {
    const isNew = index.seek(x, y, window) === 0;
    if (isNew) index.addPlace(x, y);
    return isNew;
  });
  const clear = stars.filter((star) => star.significance > 10 && !star.saturated);
  const models = clear.length > 0 ? withoutCosmicRays(clear) : stars;
  const typical = median(models.map((star) => star.fwhm));
  const usualRoundness = median(models.map((star) => star.roundness));

  const flags = new Uint8Array(stars.length);
  const variances = new Float64Array(stars.length);
  stars.forEach((star, i) => {
    let pull = 0;
    for (let k = index.seek(star.x, star.y, NEIGHBOUR_REACH * star.window) - 1; k >= 0; k--) {
      const j = neighbours[k];
      if (j === i) continue;
      const distance = Math.sqrt((stars[j].x - star.x) ** 2 + (stars[j].y - star.y) ** 2);
      pull += (stars[j].flux / star.flux) * distance * Math.exp(-((distance / (2 * star.window)) ** 2));
    }
    const blending = (CHANGING_SHARE_OF_PULL * Math.min(pull, star.window)) ** 2;
    // Two stars too close to be told apart are one long source, which other seeing would split.
    const merged =
      !star.saturated && star.fwhm > MERGED.size * typical && star.roundness < MERGED.roundness * usualRoundness;
    const extended = !star.saturated && star.fwhm > EXTENDED * typical;
    variances[i] = star.variance + blending + (extended || merged ? (VAGUENESS * star.fwhm) ** 2 : 0);
    if (star.saturated) flags[i] |= STAR_FLAGS.saturated;
    if (merged || blending > star.variance) flags[i] |= STAR_FLAGS.blended;
    if (star.fwhm < SHARP * typical) flags[i] |= STAR_FLAGS.sharp;
    if (extended) flags[i] |= STAR_FLAGS.extended;
  });

  const column = (value: (star: Star) => number): Float64Array => new Float64Array(stars.map(value));
  return {
    points: positionsOf(stars),
    variances,
    fluxes: column((star) => star.flux),
    fwhms: column((star) => star.fwhm),
    roundnesses: column((star) => star.roundness),
    flags,
  };
}

/** In a long exposure of a small field, cosmic rays outnumber the stars. `stars` are in the order of brightness. */
function withoutCosmicRays(stars: readonly Star[]): readonly Star[] {
  const brightest = stars.slice(0, WIDE_STARS.first);
  const width = median(brightest.map(({ fwhm }) => fwhm));
  const isAlike = ({ fwhm }: Star): boolean => Math.abs(fwhm / width - 1) < WIDE_STARS.tolerance;
  const isWide = ({ fwhm }: Star): boolean => fwhm > WIDE_STARS.narrowest * width;
  const [alike, wide] = [stars.filter(isAlike), stars.filter(isWide)];
  const areStars =
    brightest.filter(isAlike).length >= WIDE_STARS.count &&
    alike[0].flux > WIDE_STARS.fluxRange * alike[alike.length - 1].flux;
  return areStars && 2 * wide.length <= stars.length ? wide : stars;
}

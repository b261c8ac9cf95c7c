import { median } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import { PointIndex } from '@rbf/spatial';
import { starsWhere } from './star-lists.ts';

/** Second images are sought for this many of the brightest stars, among this many sources. */
const SEARCH = { stars: 24, among: 500 };
/** In pixels, and as a share of the stars' FWHM: how well the offsets of second images agree. */
const TOLERANCE = { least: 1, share: 0.15 };
/** A second image that is fainter than this share of its star neither misleads a match nor shows in a stack. */
const FAINTEST = 0.1;
/** Of the bright stars, this share and this many must have one. A match may have paired some by either image. */
const LEAST = { share: 0.4, stars: 4 };

/** From each star to its second, fainter image, in pixels. */
export type Jolt = readonly [dx: number, dy: number];

/** The jump of the mount that shows every star of a frame twice, if there was one. `paired` are known to be stars. */
export function findJolt({ points, fluxes, fwhms }: Stars, paired: Iterable<number>): Jolt | undefined {
  const bright = [...paired].sort((a, b) => a - b).slice(0, SEARCH.stars);
  const echoes: { star: number; dimming: number }[] = [];
  const offsets: number[] = [];
  for (const star of bright) {
    for (let other = 0; other < Math.min(SEARCH.among, fluxes.length); other++) {
      const dimming = Math.log(fluxes[star] / fluxes[other]);
      if (other === star || Math.abs(dimming) > -Math.log(FAINTEST)) continue;
      echoes.push({ star, dimming });
      offsets.push(points[2 * other] - points[2 * star], points[2 * other + 1] - points[2 * star + 1]);
    }
  }
  const index = new PointIndex(Float64Array.from(offsets));
  let best: number[] = [];
  echoes.forEach(({ star }, i) => {
    const alike = index.within(offsets[2 * i], offsets[2 * i + 1], toleranceFor(fwhms[star]));
    if (alike.length > best.length) best = alike;
  });
  if (new Set(best.map((i) => echoes[i].star)).size < Math.max(LEAST.stars, LEAST.share * bright.length))
    return undefined;
  const toFainter = median(best.map((i) => echoes[i].dimming)) < 0 ? -1 : 1;
  const along = (axis: number): number => toFainter * median(best.map((i) => offsets[2 * i + axis]));
  return [along(0), along(1)];
}

/** Leaves the brighter image of each star, so that a warp cannot bend from one to the other. */
export function withoutSecondImages(stars: Stars, [dx, dy]: Jolt): Stars {
  const { points, fwhms } = stars;
  const index = new PointIndex(points);
  return starsWhere(
    stars,
    (star) => index.within(points[2 * star] + dx, points[2 * star + 1] + dy, toleranceFor(fwhms[star])).length > 0,
  );
}

function toleranceFor(fwhm: number): number {
  return Math.max(TOLERANCE.least, TOLERANCE.share * fwhm);
}

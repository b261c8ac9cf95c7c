import { median } from '@rbf/core';
import type { Field } from '../field.ts';
import { LEAST_STARS } from '../match-error.ts';
import { type Fields, type Pair, starsOf } from '../pairs.ts';
import type { StaticSources } from './find-static.ts';

/** Sources this many times wider than others are not of the same nature. */
export const CLEARLY_WIDER = 1.25;
/** Blends of two hot pixels are a little wider too, and may outnumber the stars. So higher ratios are tried too. */
export const WIDTH_RATIOS: readonly number[] = [CLEARLY_WIDER, 1.6, 2.1];
/** In a pair's own variances, the squared drift that noise gives once in a hundred. */
const SURE_DRIFT = 9;

export function typicalWidth(field: Field, stars: readonly number[]): number {
  return median(stars.map((star) => field.minorFwhm(star)));
}

/**
 * Under a drift of less than a pixel, stars seem still too. But they are wider than the smeared hot pixels, which do
 * not drift at all. Returns the pairs of those hot pixels, if both are there.
 */
export function hotPixelsAmong({ reference, frame }: Fields, { pairs, start: { to, matrix } }: StaticSources): Pair[] {
  const size = typicalWidth(reference, starsOf(pairs));
  const drifts = pairs.map((pair) => {
    const [[x, y], [u, v]] = [reference.place(pair[0]), frame.place(pair[1])];
    const square = (to[0] + matrix[0] * x - u) ** 2 + (to[1] + matrix[3] * y - v) ** 2;
    const uncertainty = SURE_DRIFT * (reference.variance(pair[0]) + frame.variance(pair[1]));
    return { pair, square, uncertainty, minorFwhm: reference.minorFwhm(pair[0]) };
  });
  for (const factor of WIDTH_RATIOS) {
    const wide = drifts.filter(({ minorFwhm }) => minorFwhm > factor * size);
    const sharp = drifts.filter(({ minorFwhm }) => minorFwhm <= factor * size);
    const drift = median(wide.filter(({ square, uncertainty }) => square > uncertainty).map(({ square }) => square));
    // Only pairs that are exact enough to show that drift have a vote on it.
    const votes = (group: typeof drifts): number =>
      group.reduce(
        (sum, { square, uncertainty }) => sum + (uncertainty < drift ? Math.sign(square - drift / 4) : 0),
        0,
      );
    if (votes(wide) >= LEAST_STARS && votes(sharp) <= -LEAST_STARS) return sharp.map(({ pair }) => pair);
  }
  return [];
}

/** The sources that are too wide to be cosmic rays or smeared hot pixels, where those swamp a list. */
export function wideSources(field: Field): Field {
  const size = typicalWidth(field, [...field.ids.keys()]);
  return field.where((star) => field.minorFwhm(star) > CLEARLY_WIDER * size);
}

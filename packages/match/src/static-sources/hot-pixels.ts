import { median } from '@rbf/core';
import type { Field } from '../field.ts';
import { LEAST_STARS } from '../match-error.ts';
import { PolynomialFit } from '../pairing/polynomial-fit.ts';
import type { Fields, Pair } from '../pairs.ts';
import type { StaticSources } from './find-static.ts';

/** Sources this many times wider than others are not of the same nature. */
export const CLEARLY_WIDER = 1.25; // Test: a few flickering lamps do not pass for stars behind another filter
/** Blends of two hot pixels are a little wider too, and may outnumber the stars. So higher ratios are tried too. */
export const WIDTH_RATIOS: readonly number[] = [CLEARLY_WIDER, 1.6, 2.1]; // Test: stars lost among blends of hot pixels
/** In a pair's own variances, the squared drift that noise gives once in a hundred. */
const SURE_DRIFT = 9; // Test: a drift of half a pixel
/** So many of the brightest drifting pairs are tried as the one whose drift most others share. */
const SEEDS = 30; // Bounds the time.
/** Fewer hot pixels than this share of the stars do no harm, and may be only the stars that noise held back. */
const LEAST_HOT_SHARE = 0.05; // Test: stars that noise held back are not taken for hot pixels

export function typicalWidth(field: Field, stars: readonly number[]): number {
  return median(stars.map((star) => field.minorFwhm(star)));
}

/**
 * Under a drift of less than a pixel, stars seem still too. But they all drift alike, and hot pixels not at all, whatever
 * their shape. Returns the pairs of those hot pixels, or undefined if nothing drifts.
 */
export function hotPixelsAmong({ reference, frame }: Fields, { pairs, start }: StaticSources): Pair[] | undefined {
  const fit = new PolynomialFit(reference.bounds, start, { distortion: 0, degree: 1, jitter: 0 });
  const shifts = pairs.map((pair) => {
    fit.locateRoughly(...reference.place(pair[0]));
    const [u, v] = frame.place(pair[1]);
    const [dx, dy, noise] = [u - fit.x, v - fit.y, reference.variance(pair[0]) + frame.variance(pair[1])];
    return { pair, dx, dy, noise, drift: (dx * dx + dy * dy) / noise };
  });
  const drifting = shifts.filter(({ drift }) => drift > SURE_DRIFT);
  const alike = drifting
    .slice(0, SEEDS)
    .map((seed) =>
      drifting.filter(
        ({ dx, dy, noise }) =>
          (dx - seed.dx) ** 2 + (dy - seed.dy) ** 2 < 4 * (noise + seed.noise) + (dx * dx + dy * dy) / 16,
      ),
    )
    .reduce((best, group) => (group.length > best.length ? group : best), []);
  if (alike.length < Math.max(LEAST_STARS, drifting.length / 2)) return undefined;
  for (const { pair, noise, dx, dy } of alike) {
    fit.predict(...reference.place(pair[0]));
    fit.learn(...frame.place(pair[1]), noise + (dx * dx + dy * dy) / 16);
  }
  const unmoved = shifts.flatMap(({ pair, noise, drift }) => {
    fit.predict(...reference.place(pair[0]));
    const miss = frame.squareDistance(pair[1], fit.x, fit.y) / (noise + fit.variance);
    return drift < miss ? [{ pair, isSure: drift < SURE_DRIFT && miss > drift + SURE_DRIFT }] : [];
  });
  const sure = unmoved.filter(({ isSure }) => isSure).length;
  return sure >= Math.max(LEAST_STARS, LEAST_HOT_SHARE * alike.length) ? unmoved.map(({ pair }) => pair) : [];
}

/** The sources that are too wide to be cosmic rays or smeared hot pixels, where those swamp a list. */
export function wideSources(field: Field): Field {
  const size = typicalWidth(field, [...field.ids.keys()]);
  return field.where((star) => field.minorFwhm(star) > CLEARLY_WIDER * size);
}

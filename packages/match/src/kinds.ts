import { median } from '@rbf/core';
import { type Field, type Link, starsOf } from './field.ts';
import { LEAST_STARS } from './match-error.ts';
import type { Still } from './still.ts';

/** Sources this much wider than others are of another kind. */
export const CLEARLY_WIDER = 1.25;
/** Blends of two hot pixels are a little wider too, and may outnumber the stars. So wider kinds are tried as well. */
export const WIDER_KINDS: readonly number[] = [CLEARLY_WIDER, 1.6, 2.1];
/** In a pair's own variances, the squared drift that noise gives once in a hundred. */
const SURE_DRIFT = 9;

export function typicalBreadth(field: Field, stars: readonly number[]): number {
  return median(stars.map((star) => field.breadth(star)));
}

/**
 * Under a drift of less than a pixel, stars seem still too. But they are wider than the smeared hot pixels, which do
 * not drift at all. Returns the links of those hot pixels, if there are these two kinds.
 */
export function hotPixelsAmong(reference: Field, frame: Field, { links, start: { to, turn } }: Still): Link[] {
  const size = typicalBreadth(reference, starsOf(links));
  const drifts = links.map((link) => {
    const [[x, y], [u, v]] = [reference.place(link[0]), frame.place(link[1])];
    const square = (to[0] + turn[0] * x - u) ** 2 + (to[1] + turn[3] * y - v) ** 2;
    const doubt = SURE_DRIFT * (reference.variance(link[0]) + frame.variance(link[1]));
    return { link, square, doubt, breadth: reference.breadth(link[0]) };
  });
  for (const factor of WIDER_KINDS) {
    const wide = drifts.filter(({ breadth }) => breadth > factor * size);
    const sharp = drifts.filter(({ breadth }) => breadth <= factor * size);
    const drift = median(wide.filter(({ square, doubt }) => square > doubt).map(({ square }) => square));
    // Only pairs that are exact enough to show that drift have a vote on it.
    const votes = (kind: typeof drifts): number =>
      kind.reduce((sum, { square, doubt }) => sum + (doubt < drift ? Math.sign(square - drift / 4) : 0), 0);
    if (votes(wide) >= LEAST_STARS && votes(sharp) <= -LEAST_STARS) return sharp.map(({ link }) => link);
  }
  return [];
}

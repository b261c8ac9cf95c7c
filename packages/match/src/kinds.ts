import { median } from '@rbf/core';
import type { Field, Link } from './field.ts';
import { LEAST_STARS } from './match-error.ts';
import type { Still } from './still.ts';

/** Sources this much wider than others are of another kind. */
export const CLEARLY_WIDER = 1.25;
/** Blends of two hot pixels are a little wider too, and may outnumber the stars. So wider kinds are tried as well. */
export const WIDER_KINDS: readonly number[] = [CLEARLY_WIDER, 1.6, 2.1];
/** In a pair's own variances, the squared drift that noise gives once in a hundred. */
const SURE_DRIFT = 9;
/** A variance, in square pixels. A vaguer pair cannot show a drift of under a pixel. */
const TELLING_VARIANCE = 0.02;

export function typicalBreadth(field: Field, stars: readonly number[]): number {
  return median(stars.map((star) => field.breadth(star)));
}

/**
 * Under a drift of less than a pixel, stars seem still too. But they are wider than the smeared hot pixels, which do
 * not drift at all. Returns the links of those hot pixels, if there are these two kinds.
 */
export function hotPixelsAmong(reference: Field, frame: Field, { links, start: { to, turn } }: Still): Link[] {
  const size = typicalBreadth(
    reference,
    links.map(([star]) => star),
  );
  // 1 for a pair that surely drifted, −1 for one that surely did not.
  const votes = links.map(([star, partner]) => {
    const [[x, y], [u, v]] = [reference.place(star), frame.place(partner)];
    const variance = reference.variance(star) + frame.variance(partner);
    const square = (to[0] + turn[0] * x - u) ** 2 + (to[1] + turn[3] * y - v) ** 2;
    return square > SURE_DRIFT * variance ? 1 : variance < TELLING_VARIANCE ? -1 : 0;
  });
  for (const factor of WIDER_KINDS) {
    const isWide = ([star]: Link): boolean => reference.breadth(star) > factor * size;
    let [wide, sharp] = [0, 0];
    links.forEach((link, i) => (isWide(link) ? (wide += votes[i]) : (sharp += votes[i])));
    if (wide >= LEAST_STARS && sharp < 0) return links.filter((link) => !isWide(link));
  }
  return [];
}

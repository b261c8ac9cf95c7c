import { median } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import { typicalShape } from '@rbf/detect/internal';
import { starsWhere } from './star-lists.ts';

/** A frame is flawed if its stars are this many times as wide as usual, or under this share as round. */
const FLAWED = { width: 1.75, roundness: 0.7 };
/** Seeing never makes a star narrower than this share of the usual one. */
const NARROWEST = 1 / 3;
/** A source that is this many times as wide as the lower quartile is extended, or overexposed. */
const WIDEST = 1.5;
/** So many of a frame's brightest sources show whether its stars are like the usual one. */
const BRIGHTEST = 10;

/** Fewer narrow sources than this, in number or as a share of those that matched, may be chance pairs of specks. */
const LEAST_NARROW = { count: 6, share: 0.1 };

/** A star's FWHM in pixels, and its short axis over its long one. */
export interface Shape {
  readonly fwhm: number;
  readonly roundness: number;
}

/** What is wrong with all the stars of a frame. */
export type Flaw = 'doubled' | 'trailed' | 'defocused';

/**
 * Those of the sources that `matched` that are stars, and not knots of a nebula or galaxies. All lie on the sky, where
 * nothing is narrower than a star. So if many are far narrower than the brightest, they are the stars.
 */
export function pointLike(stars: Stars, matched: Iterable<number>): number[] {
  const onSky = [...matched];
  const upTo = (fwhm: number): number[] => onSky.filter((star) => stars.fwhms[star] <= fwhm);
  const narrow = upTo(NARROWEST * typicalShape(stars, onSky).fwhm);
  if (narrow.length >= Math.max(LEAST_NARROW.count, LEAST_NARROW.share * onSky.length)) return narrow;
  const quartile = Float64Array.from(onSky, (star) => stars.fwhms[star]).sort()[onSky.length >> 2];
  return onSky.length < 4 * LEAST_NARROW.count ? onSky : upTo(WIDEST * quartile);
}

/** The shape of a frame's stars, from the sources that `matched` if those are known. */
export function starShape(stars: Stars, matched?: Iterable<number>): Shape {
  return typicalShape(stars, matched && pointLike(stars, matched));
}

export function usualShape(shapes: readonly Shape[]): Shape {
  return { fwhm: median(shapes.map(({ fwhm }) => fwhm)), roundness: median(shapes.map(({ roundness }) => roundness)) };
}

export function flawOf(shape: Shape, usual: Shape): Flaw | undefined {
  if (shape.roundness < FLAWED.roundness * usual.roundness) return 'trailed';
  return shape.fwhm > FLAWED.width * usual.fwhm ? 'defocused' : undefined;
}

/** Leaves out what is far too narrow for a star of this session, unless the frame is the one that was in focus. */
export function atUsualScale(stars: Stars, usual: Shape): Stars {
  const isWide = (fwhm: number): boolean => fwhm > NARROWEST * usual.fwhm;
  return isWide(median(stars.fwhms.slice(0, BRIGHTEST)))
    ? starsWhere(stars, (star) => isWide(stars.fwhms[star]))
    : stars;
}

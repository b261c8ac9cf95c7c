import { fitLandmarks, type Pairs } from '@rbf/core';
import { type Bounds, boundsOf, pickPoints } from '@rbf/spatial';
import type { Field, StarList } from '../field.ts';
import { MatchError } from '../match-error.ts';
import { type MatchOptions, matchStars } from '../match-stars.ts';
import type { Lead } from './votes.ts';

/** Lists are cut to the overlap that a lead suggests, and this share of the frame's size more. */
export const MARGIN = 0.03;
/** A lead was picked for its few stars, so they prove nothing. It must lead to so many pairs, and this share more. */
const PROOF = { pairs: 5, share: 0.15 };
/** A lead is first tried on so many of the stars around it. */
const STARS_TRIED = 20;
/** A similarity may miss a star by so many pixels, and, for the lenses, by this share of its distance from the lead. */
const MISS = { pixels: 2, share: 0.01 };

/**
 * Whether a lead also brings the stars around it together. Chance gives a frame more false leads the more frames there
 * are, and `followLead` takes a hundred times as long to give up on one.
 */
export function isPromising({ source, target }: Lead, first: Field, second: Field): boolean {
  const guess = fitLandmarks({ source, target }, { model: 'similarity' });
  const sides = [
    { places: guess.map(first.points), own: guess.map(source), other: second },
    { places: guess.inverse(second.points), own: guess.inverse(target), other: first },
  ].map((side) => ({ ...side, stars: within(side.places, side.other.bounds, 0) }));
  // The shallower frame's stars should all be in the other.
  const { places, own, other, stars } = sides[Number(sides[1].stars.length < sides[0].stars.length)];
  const { left, top, right, bottom } = boundsOf(own);
  const tried = stars
    .map((star) => [places[2 * star], places[2 * star + 1]])
    .filter(([x]) => !own.includes(x))
    .map(([x, y]) => ({ x, y, distance: Math.hypot(x - (left + right) / 2, y - (top + bottom) / 2) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, STARS_TRIED);
  const hits = tried.filter(({ x, y, distance }) => {
    return other.squareToNearest(x, y) < (MISS.pixels + MISS.share * distance) ** 2;
  });
  return isProof(own.length / 2 + hits.length, tried.length);
}

/** All the stars that the two frames share, or undefined if the lead was false. */
export function followLead(
  { source, target, isStatic }: Lead,
  first: Field,
  second: Field,
): Required<Pairs> | undefined {
  const guess = fitLandmarks({ source, target }, { model: 'similarity' });
  const [landed, returned] = [guess.map(first.points), guess.inverse(second.points)];
  const shared = Math.min(within(landed, second.bounds, 0).length, within(returned, first.bounds, 0).length);
  const ours = partOf(first, within(landed, second.bounds, MARGIN));
  const theirs = partOf(second, within(returned, first.bounds, MARGIN));
  const pairs = sharedStars(ours, theirs, isStatic ? {} : { guess });
  return pairs && isProof(pairs.variances.length, shared) ? pairs : undefined;
}

function isProof(pairs: number, stars: number): boolean {
  return pairs >= PROOF.pairs + PROOF.share * stars;
}

/** The pairs of `matchStars`, or undefined if there is no match. */
function sharedStars(first: StarList, second: StarList, options: MatchOptions = {}): Required<Pairs> | undefined {
  try {
    const { source, target, variances } = matchStars(first, second, options);
    return { source, target, variances };
  } catch (error) {
    if (error instanceof MatchError) return undefined;
    throw error;
  }
}

/** The indices of the points inside some bounds, which are widened by a share of their size. */
export function within(points: Float64Array, { left, top, right, bottom }: Bounds, share: number): number[] {
  const margin = share * Math.max(right - left, bottom - top);
  const inside: number[] = [];
  for (let i = 0; i < points.length; i += 2) {
    const [x, y] = [points[i], points[i + 1]];
    if (x >= left - margin && x <= right + margin && y >= top - margin && y <= bottom + margin) inside.push(i / 2);
  }
  return inside;
}

/** Brightest first, and with no size, so that the stars' density is taken over their own extent. */
function partOf({ list, ids }: Field, stars: readonly number[]): StarList {
  const chosen = stars.map((star) => ids[star]);
  const pick = (values?: ArrayLike<number>): Float64Array | undefined =>
    values && Float64Array.from(chosen, (id) => values[id]);
  const { points, variances, fwhms, roundnesses } = list;
  return {
    points: pickPoints(points, chosen),
    variances: pick(variances),
    fwhms: pick(fwhms),
    roundnesses: pick(roundnesses),
  };
}

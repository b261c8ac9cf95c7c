import { fitWarp, FitError, median } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import type { Match } from '@rbf/match';
import { coverOf, tryMatch } from './star-lists.ts';
import { type Shape, starShape, usualShape } from './usual-star.ts';

/** Frames whose scales differ by less than this factor have the same sampling. */
const SAME_SAMPLING = 1.2;
/** A match leaves no doubt if it pairs this share of the bright sources that it should. */
const PLAIN_SHARE = 0.75;
/** Pairs that cover this share of a frame are its sky, and not a strip of lamps. */
export const WIDE_COVER = 0.5;
/** In pixels: a motion that needs no test, and the least that a mount drifts. That must be so many deviations too. */
const MOTION = { plain: 2, least: 0.1, deviations: 2.5 };
/** So many pairs are enough to tell where two frames overlap. */
const PAIRS_FOR_OVERLAP = 60;

/** A sampled frame that matches the reference. */
export interface Witness {
  readonly stars: Stars;
  readonly match: Match;
  /** Its pixels for one of the reference's. */
  readonly scale: number;
  /** The share of the reference over which its pairs lie. */
  readonly cover: number;
  /** The reference's sources that it should show: those in the overlap, and brighter than most that it does show. */
  readonly expected: readonly number[];
}

export function asWitness(reference: Stars, stars: Stars): Witness | undefined {
  const match = tryMatch(reference, stars);
  if (!match) return undefined;
  const [source, target] = [match.source, match.target].map((points) => points.slice(0, 2 * PAIRS_FOR_OVERLAP));
  try {
    const { warp } = fitWarp({ source, target }, { model: 'similarity', keepOutliers: true });
    const places = warp.map(reference.points.slice(0, 2 * match.referenceStars[match.referenceStars.length >> 1] + 2));
    const expected = [...Array(places.length / 2).keys()].filter((star) => {
      const [x, y] = [places[2 * star], places[2 * star + 1]];
      return x > 0 && y > 0 && x < stars.width && y < stars.height;
    });
    const [alongX, alongY] = warp.jacobian(source);
    return { stars, match, scale: Math.hypot(alongX, alongY), cover: coverOf(match, reference), expected };
  } catch (error) {
    if (error instanceof FitError) return undefined;
    throw error;
  }
}

export function hasSameSampling(scale: number): boolean {
  return Math.abs(Math.log(scale)) < Math.log(SAME_SAMPLING);
}

/** Whether its pairs moved, as hot pixels never do. Stars among those have inflated variances, so their scatter decides. */
export function hasMoved({ match: { source, target, variances } }: Witness): boolean {
  const shifts = [0, 1].map((axis) => variances.map((_, pair) => target[2 * pair + axis] - source[2 * pair + axis]));
  if (median(shifts[0].map((dx, pair) => Math.hypot(dx, shifts[1][pair]))) > MOTION.plain) return true;
  const sum = (terms: Float64Array): number => terms.reduce((total, term, pair) => total + term / variances[pair], 0);
  const weight = sum(variances.map(() => 1));
  const means = shifts.map((along) => sum(along) / weight);
  const [alongX, alongY] = shifts.map((along, axis) => sum(along.map((shift) => (shift - means[axis]) ** 2)));
  const deviation = Math.sqrt((alongX + alongY) / (2 * variances.length - 2) / weight);
  return Math.hypot(...means) > Math.max(MOTION.least, MOTION.deviations * deviation);
}

/** Whether nearly all the reference's bright sources are stars, as far as this witness can tell. */
export function isPlain({ match, cover, expected }: Witness): boolean {
  const paired = new Set(match.referenceStars);
  return cover >= WIDE_COVER && expected.filter((star) => paired.has(star)).length >= PLAIN_SHARE * expected.length;
}

/** Leaves out those that paired what the one with the widest cover should have paired and did not: they followed lamps. */
export function withoutDissenters(witnesses: readonly Witness[]): Witness[] {
  const widest = witnesses.toSorted((a, b) => b.cover - a.cover).at(0);
  const paired = new Set(widest?.match.referenceStars);
  const missed = new Set(widest?.expected.filter((star) => !paired.has(star)));
  return witnesses.filter(({ match: { referenceStars } }) => {
    const count = (among: Set<number>): number => referenceStars.filter((star) => among.has(star)).length;
    return count(missed) <= count(paired);
  });
}

/** The reference's sources that any of the witnesses paired. */
export function pairedBy(witnesses: readonly Witness[]): Set<number> {
  return new Set(witnesses.flatMap(({ match }) => [...match.referenceStars]));
}

/** The shapes of the reference's stars and of the session's usual star, from sources that are known to be stars. */
export function shapesOf(reference: Stars, witnesses: readonly Witness[]): { own: Shape; usual: Shape } {
  const paired = pairedBy(witnesses);
  const own = starShape(reference, paired.size > 0 ? paired : undefined);
  const alike = witnesses.filter(({ scale }) => hasSameSampling(scale));
  return { own, usual: usualShape([own, ...alike.map(({ stars, match }) => starShape(stars, match.frameStars))]) };
}

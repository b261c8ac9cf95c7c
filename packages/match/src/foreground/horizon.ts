import { median } from '@rbf/core';
import { farthestPoints, pickPoints, PointIndex } from '@rbf/spatial';
import type { PairFinder } from '../pairing/pair-finder.ts';
import { PolynomialFit, type Prior } from '../pairing/polynomial-fit.ts';
import { type Pair, spreadPairs, starsOf } from '../pairs.ts';
import { coversMore } from './coverage.ts';

/** It follows an ordinary lens, but not a jump between two motions. */
export const STIFF: Prior = { distortion: 0.1, degree: 3, jitter: 0 };
/** Even a stiff map that starts in a strip of lamps can bend to the stars above it. An affine one cannot. */
const RIGID: Prior = { ...STIFF, degree: 1 };
const SAMPLE = 300;
const LEAST_IN_PIECE = 8;
/** A variance, in square pixels, for what a stiff map misses of a lens. */
const JITTER = 0.01;
/** A pair joins a piece within this many variances. */
const GATE = 16;
/** Pieces are grown from this many places around the field, since one that starts on the jump is neither. */
const STARTS = 4;
/** The share of the pairs that the two pieces must hold. */
const COVER = 0.85;
/** The jump is measured between this many of the closest stars on either side. */
const CROSSINGS = 5;
/** In variances. */
const LEAST_JUMP = 9;
/** The two simple maps have fewer terms than the flexible one, so only a jump lets them fit this many times better. */
const LEAST_GAIN = 1.5;

interface Piece {
  readonly map: PolynomialFit;
  readonly members: ReadonlySet<Pair>;
}

/**
 * If the ground moves only a few pixels against the sky, growth bends across the horizon and takes both. Returns the
 * pairs on either side of such a jump, or nothing if the map is smooth. A strong lens needs two simple maps as well,
 * but those agree where they meet.
 */
export function splitAtHorizon(
  finder: PairFinder,
  pairs: readonly Pair[],
): Record<'sky' | 'ground', Pair[]> | undefined {
  if (pairs.length < 2 * LEAST_IN_PIECE) return undefined;
  const sample = spreadPairs(finder.reference, pairs, SAMPLE);
  const first = largestPiece(finder, sample, RIGID);
  const rest = sample.filter((pair) => !first.members.has(pair));
  if (rest.length < LEAST_IN_PIECE) return undefined;
  const second = largestPiece(finder, rest, STIFF);
  const members = [...first.members, ...second.members];
  if (members.length < COVER * sample.length) return undefined;

  const part = (some: readonly Pair[]): [Pair[], Pair[]] => {
    const parts: [Pair[], Pair[]] = [[], []];
    for (const pair of some) {
      parts[Number(missOf(finder, second.map, pair) < missOf(finder, first.map, pair))].push(pair);
    }
    return parts;
  };
  const [ours, theirs] = part(members);
  if (Math.min(ours.length, theirs.length) < LEAST_IN_PIECE) return undefined;
  const places = crossings(placesOf(finder, ours), placesOf(finder, theirs));
  const jump = median(places.map((place) => disagreement(first.map, second.map, place)));
  if (jump < LEAST_JUMP) return undefined;
  if (misfit(finder, sample, [finder.fit]) < LEAST_GAIN * misfit(finder, sample, [first.map, second.map])) {
    return undefined;
  }

  const parts = part(pairs);
  const [sky, ground] = coversMore(finder.reference, starsOf(parts[0]), starsOf(parts[1])) ? parts : parts.toReversed();
  return { sky, ground };
}

/** The pairs' misses, in variances, each by the map that suits it best. A false pair counts no more than a near miss. */
function misfit(finder: PairFinder, pairs: readonly Pair[], maps: readonly PolynomialFit[]): number {
  return pairs.reduce(
    (sum, pair) => sum + Math.min(GATE, ...maps.map((map) => missOf(finder, map, pair) / finder.noise(pair, JITTER))),
    0,
  );
}

/** The squared distance between two maps at a place, in variances. */
function disagreement(first: PolynomialFit, second: PolynomialFit, [x, y]: readonly [number, number]): number {
  first.predict(x, y);
  second.predict(x, y);
  return ((first.x - second.x) ** 2 + (first.y - second.y) ** 2) / (first.variance + second.variance + 2 * JITTER);
}

/** The places halfway from the points of `second` that lie closest to `first`. */
function crossings(first: Float64Array, second: Float64Array): [number, number][] {
  const index = new PointIndex(first);
  return Array.from({ length: second.length / 2 }, (_, i) => {
    const [x, y] = [second[2 * i], second[2 * i + 1]];
    const [near] = index.nearest(x, y);
    const [dx, dy] = [first[2 * near] - x, first[2 * near + 1] - y];
    return { gap: Math.hypot(dx, dy), x: x + dx / 2, y: y + dy / 2 };
  })
    .sort((a, b) => a.gap - b.gap)
    .slice(0, CROSSINGS)
    .map(({ x, y }) => [x, y]);
}

function largestPiece(finder: PairFinder, pairs: readonly Pair[], prior: Prior): Piece {
  const [first, ...others] = farthestPoints(placesOf(finder, pairs), STARTS);
  let best = growPiece(finder, pairs, pairs[first], prior);
  for (const seed of others) {
    if (pairs.length - best.members.size < LEAST_IN_PIECE) break;
    const piece = growPiece(finder, pairs, pairs[seed], prior);
    if (piece.members.size > best.members.size) best = piece;
  }
  return best;
}

/** The pairs that one stiff map explains, taken from `seed` outwards. */
function growPiece(finder: PairFinder, pairs: readonly Pair[], seed: Pair, prior: Prior): Piece {
  const { reference, frame, fit } = finder;
  const map = new PolynomialFit(reference.bounds, fit.start, prior);
  const [x, y] = reference.place(seed[0]);
  const distance = ([star]: Pair): number => reference.squareDistance(star, x, y);
  const members = new Set<Pair>();
  for (const pair of pairs.toSorted((a, b) => distance(a) - distance(b))) {
    const [u, v] = frame.place(pair[1]);
    const noise = finder.noise(pair, JITTER);
    map.predict(...reference.place(pair[0]));
    if ((u - map.x) ** 2 + (v - map.y) ** 2 > GATE * (map.variance + noise)) continue;
    map.learn(u, v, noise);
    members.add(pair);
  }
  return { map, members };
}

function placesOf({ reference }: PairFinder, pairs: readonly Pair[]): Float64Array {
  return pickPoints(reference.points, starsOf(pairs));
}

/** The squared distance of a pair's partner from where a map puts it. */
export function missOf({ reference, frame }: PairFinder, map: PolynomialFit, [star, partner]: Pair): number {
  map.locate(reference.points[2 * star], reference.points[2 * star + 1]);
  return frame.squareDistance(partner, map.x, map.y);
}

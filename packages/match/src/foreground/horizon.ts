import { farthestPoints, pickPoints } from '@rbf/spatial';
import type { PairFinder } from '../pairing/pair-finder.ts';
import { PolynomialFit, type Prior } from '../pairing/polynomial-fit.ts';
import { type Pair, spreadPairs, starsOf } from '../pairs.ts';
import { coversMore } from './coverage.ts';

/** It follows an ordinary lens, but not a jump between two motions. */
export const STIFF: Prior = { distortion: 0.1, degree: 3, jitter: 0 };
/** Even a stiff map that starts in a strip of lamps can bend to the stars above it. An affine one cannot. */
const RIGID: Prior = { ...STIFF, degree: 1 }; // Test: only a few pixels against the stars
/** The pieces are sought among this many pairs. */
const SAMPLE = 300; // Bounds the time.
/** A smaller piece, in pairs, fits any simple map. */
const LEAST_IN_PIECE = 8; // Test: a dozen stars over lamps
/** A variance, in square pixels, for what a stiff map misses of a lens. */
const JITTER = 0.01; // Test: a sky that bends beside the horizon
/** A pair joins a piece within this many variances. */
const GATE = 16; // Test: only a few pixels against the stars
/** Pieces are grown from this many places around the field, since one that starts on the jump is neither. */
const STARTS = 4; // Test: leaves, after a bump to the tripod
/** The two simple maps have fewer terms than the flexible one, so only a jump lets them fit this many times better. */
const LEAST_GAIN = 1.5; // Test: ripples that no lens formula has

interface Piece {
  readonly map: PolynomialFit;
  readonly members: ReadonlySet<Pair>;
}

/**
 * If the ground moves only a few pixels against the sky, growth bends across the horizon and takes both. Returns the
 * pairs on either side of such a jump, or nothing if the map is smooth.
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

  const part = (some: readonly Pair[]): [Pair[], Pair[]] => {
    const parts: [Pair[], Pair[]] = [[], []];
    for (const pair of some) {
      parts[Number(missOf(finder, second.map, pair) < missOf(finder, first.map, pair))].push(pair);
    }
    return parts;
  };
  const [ours, theirs] = part(members);
  if (Math.min(ours.length, theirs.length) < LEAST_IN_PIECE) return undefined;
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

import type { Warp } from '@rbf/core';
import type { Field } from '../field.ts';
import { LEAST_STARS } from '../match-error.ts';
import type { Pair } from '../pairs.ts';
import { PairFinder } from './pair-finder.ts';
import type { LinearMap, Prior } from './polynomial-fit.ts';
import type { Seed } from './seeds.ts';

/** The same rig, an ordinary lens, a fisheye. The first lets four stars prove a match; the last follows any field. */
// Test: five fat stars among hot pixels
export const PRIORS: readonly Prior[] = [
  { distortion: 0.0003, degree: 3, jitter: 0.15 },
  { distortion: 0.006, degree: 3, jitter: 0.4 },
  { distortion: 0.1, degree: 4, jitter: 0.5 },
];

/** Unrelated fields are accepted less often than this. */
export const FALSE_MATCH_RATE = 1e-6; // Test: five fat stars among hot pixels
/** A partner is taken at these odds or better. */
const SURE = 6; // Test: a dozen stars over lamps
/** A test ends once its evidence (a natural logarithm) is this far under its best: a wrong seed, or the edge of the overlap. */
const GIVE_UP = 6; // Bounds the time.
/** Nor does it look at more stars than this. */
const MOST_STARS_TESTED = 150; // Bounds the time.
/** At least this share of the stars is expected to have a partner, so that misses soon end a wrong seed's test. */
const LEAST_HIT_RATE = 0.25; // Bounds the time.

/** Enough of a match to grow the rest from. */
export interface Verified {
  readonly pairs: readonly Pair[];
  readonly start: LinearMap;
}

interface Evidence extends Verified {
  /** The natural logarithm of the likelihood ratio against chance. */
  readonly logOdds: number;
}

/**
 * Tests a seed by betting on the stars around it, nearest first. Each star's place is predicted before it is looked
 * for, so however flexible the map, unrelated fields reach odds of K to 1 at most once in K tests (Ville's inequality).
 */
export function verifySeed(reference: Field, frame: Field, seed: Seed): Evidence {
  const [first, second, apex] = seed.pairs;
  const [from, to, end] = [reference.place(first[0]), frame.place(first[1]), frame.place(second[1])];
  const start = { from, to, matrix: seed.matrix, uncertainty: 0.5 / Math.hypot(end[0] - to[0], end[1] - to[1]) };
  const around = reference.index
    .nearest(...reference.place(apex[0]), MOST_STARS_TESTED)
    .filter((star) => seed.pairs.every((pair) => pair[0] !== star));

  const tests = PRIORS.map((prior): Evidence => {
    const finder = new PairFinder(reference, frame, start, prior);
    const { fit } = finder;
    finder.adopt(first);
    finder.adopt(second);
    fit.predict(...reference.place(apex[0]));
    const miss = frame.squareDistance(apex[1], fit.x, fit.y);
    let logOdds = Math.log(finder.odds(apex, miss, fit.variance, frame.densityAt(...frame.place(apex[1]))) / 2);
    finder.accept(apex);

    let best = { logOdds, count: 3 };
    for (let i = 0, tested = 3; i < around.length && logOdds > best.logOdds - GIVE_UP; i++) {
      if (!finder.predict(around[i])) continue;
      const rate = Math.max(LEAST_HIT_RATE, (finder.pairs.length - 1) / tested++);
      const found = finder.findPartner(around[i]);
      if (found && found.odds > SURE) {
        finder.accept([around[i], found.star]);
        logOdds += Math.log(rate * found.odds);
      } else logOdds += Math.log(1 - rate);
      if (logOdds > best.logOdds) best = { logOdds, count: finder.pairs.length };
    }
    return { logOdds: best.logOdds, pairs: finder.pairs.slice(0, best.count), start };
  });
  return tests.reduce((best, test) => (test.logOdds > best.logOdds ? test : best));
}

/** In frame pixels: how far off a guess may be. */
const GUESS_TOLERANCE = 2; // Test: a guess is proved by one star in twenty-five
/** It is tested on this many stars. */
const GUESSES_TESTED = 300; // Bounds the time.
/** The shares of the stars that are expected to have a partner. The best of these bets counts. */
const GUESS_HIT_RATES = [0.05, 0.2, 0.6]; // Test: a guess is proved by one star in twenty-five

/** The stars that a guessed map leads to, if there are more of them than chance could explain. */
export function verifyGuess(reference: Field, frame: Field, guess: Pick<Warp, 'map'>): Verified | undefined {
  const places = guess.map(reference.points);
  const { left, top, right, bottom } = frame.bounds;
  const logOdds = GUESS_HIT_RATES.map(() => 0);
  const pairs: Pair[] = [];
  for (let star = 0, tested = 0; star < reference.count && tested < GUESSES_TESTED; star++) {
    const [x, y] = [places[2 * star], places[2 * star + 1]];
    if (!(x >= left && x <= right && y >= top && y <= bottom)) continue;
    tested++;
    const near = frame.index.within(x, y, GUESS_TOLERANCE);
    const hit = near.length === 1 && pairs.every(([, partner]) => partner !== near[0]);
    if (hit) pairs.push([star, near[0]]);
    const chance = Math.min(1, frame.densityAt(x, y) * Math.PI * GUESS_TOLERANCE ** 2);
    GUESS_HIT_RATES.forEach((rate, i) => (logOdds[i] += Math.log(1 - rate + (hit ? rate / chance : 0))));
  }
  if (pairs.length < LEAST_STARS || Math.max(...logOdds) < Math.log(GUESS_HIT_RATES.length / FALSE_MATCH_RATE))
    return undefined;

  const from = reference.place(pairs[0][0]);
  const beside = Float64Array.of(...from, from[0] + 1, from[1], from[0], from[1] + 1);
  const [x, y, rightX, rightY, downX, downY] = guess.map(beside);
  return {
    pairs,
    start: { from, to: [x, y], matrix: [rightX - x, downX - x, rightY - y, downY - y], uncertainty: 0.01 },
  };
}

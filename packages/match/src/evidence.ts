import type { Field, Link } from './field.ts';
import { Linker } from './linker.ts';
import type { Prior, Start } from './predictor.ts';
import type { Seed } from './seeds.ts';

/** The same rig, an ordinary lens, a fisheye. The first lets four stars prove a match; the last follows any field. */
export const PRIORS: readonly Prior[] = [
  { distortion: 0.0003, degree: 3, slack: 0.15 },
  { distortion: 0.006, degree: 3, slack: 0.4 },
  { distortion: 0.1, degree: 4, slack: 0.5 },
];

/** A partner is taken at these odds or better. */
const SURE = 6;
/** A test ends once its evidence has fallen this far from its best: a wrong seed, or the edge of the overlap. */
const GIVE_UP = 6;
const MOST_STARS_TESTED = 150;
/** Bounds on the expected share of stars that have a partner. The lower one makes misses count against a seed. */
const HIT_RATE = { least: 0.25, most: 0.9 };

/** Enough of a match to grow the rest from. */
export interface Proof {
  readonly links: readonly Link[];
  readonly start: Start;
}

interface Evidence extends Proof {
  /** The natural logarithm of the likelihood ratio against chance. */
  readonly logOdds: number;
}

/**
 * Tests a seed by betting on the stars around it, nearest first. Each star's place is predicted before it is looked
 * for, so however flexible the map, unrelated fields reach odds of K to 1 at most once in K tests (Ville's inequality).
 */
export function weighSeed(reference: Field, frame: Field, seed: Seed): Evidence {
  const [first, second, apex] = seed.links;
  const [from, to, end] = [reference.place(first[0]), frame.place(first[1]), frame.place(second[1])];
  const start = { from, to, turn: seed.turn, doubt: 0.5 / Math.hypot(end[0] - to[0], end[1] - to[1]) };
  const around = reference.index
    .nearest(...reference.place(apex[0]), MOST_STARS_TESTED)
    .filter((star) => seed.links.every((link) => link[0] !== star));

  const tests = PRIORS.map((prior): Evidence => {
    const linker = new Linker(reference, frame, start, prior);
    const { predictor } = linker;
    linker.adopt(first);
    linker.adopt(second);
    const [x, y] = frame.place(apex[1]);
    predictor.predict(...reference.place(apex[0]));
    const miss = (x - predictor.x) ** 2 + (y - predictor.y) ** 2;
    let logOdds = Math.log(linker.odds(apex, miss, predictor.variance, frame.densityAt(x, y)) / 2);
    linker.accept(apex);

    let best = { logOdds, count: 3 };
    for (let i = 0, tested = 3; i < around.length && logOdds > best.logOdds - GIVE_UP; i++) {
      if (!linker.aim(around[i])) continue;
      const rate = Math.min(HIT_RATE.most, Math.max(HIT_RATE.least, (linker.links.length - 1) / tested++));
      const found = linker.seek(around[i]);
      if (found && found.odds > SURE) {
        linker.accept([around[i], found.star]);
        logOdds += Math.log(rate * found.odds);
      } else logOdds += Math.log(1 - rate);
      if (logOdds > best.logOdds) best = { logOdds, count: linker.links.length };
    }
    return { logOdds: best.logOdds, links: linker.links.slice(0, best.count), start };
  });
  return tests.reduce((best, test) => (test.logOdds > best.logOdds ? test : best));
}

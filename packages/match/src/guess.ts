import type { Warp } from '@rbf/core';
import type { Proof } from './evidence.ts';
import type { Field, Link } from './field.ts';
import { LEAST_STARS } from './match-error.ts';
import { FALSE_MATCH_RATE } from './search.ts';

/** In frame pixels: how far off a guess may be. */
const GUESS_TOLERANCE = 2;
const MOST_STARS_TESTED = 300;
/** The shares of the stars that are expected to have a partner. The best of these bets counts. */
const HIT_RATES = [0.05, 0.2, 0.6];

/** The stars that a guessed map leads to, if there are more of them than chance could explain. */
export function testGuess(reference: Field, frame: Field, guess: Pick<Warp, 'map'>): Proof | undefined {
  const places = guess.map(reference.points);
  const { left, top, right, bottom } = frame.bounds;
  const logOdds = HIT_RATES.map(() => 0);
  const links: Link[] = [];
  for (let star = 0, tested = 0; star < reference.count && tested < MOST_STARS_TESTED; star++) {
    const [x, y] = [places[2 * star], places[2 * star + 1]];
    if (!(x >= left && x <= right && y >= top && y <= bottom)) continue;
    tested++;
    const near = frame.index.within(x, y, GUESS_TOLERANCE);
    const hit = near.length === 1 && links.every(([, partner]) => partner !== near[0]);
    if (hit) links.push([star, near[0]]);
    const chance = Math.min(1, frame.densityAt(x, y) * Math.PI * GUESS_TOLERANCE ** 2);
    HIT_RATES.forEach((rate, i) => (logOdds[i] += Math.log(1 - rate + (hit ? rate / chance : 0))));
  }
  if (links.length < LEAST_STARS || Math.max(...logOdds) < Math.log(HIT_RATES.length / FALSE_MATCH_RATE))
    return undefined;

  const from = reference.place(links[0][0]);
  const [x, y, rightX, rightY, downX, downY] = guess.map(
    Float64Array.of(...from, from[0] + 1, from[1], from[0], from[1] + 1),
  );
  return { links, start: { from, to: [x, y], turn: [rightX - x, downX - x, rightY - y, downY - y], doubt: 0.01 } };
}

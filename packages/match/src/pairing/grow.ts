import type { Field } from '../field.ts';
import { type Pair, starsOf } from '../pairs.ts';
import { MatchRate } from './match-rate.ts';
import { PairFinder } from './pair-finder.ts';
import type { LinearMap, Prior } from './polynomial-fit.ts';

/** Wide enough for an all-sky lens after hours of rotation. The pairs soon narrow it for a tamer field. */
const ANY_LENS: Prior = { distortion: 0.1, degree: 7, jitter: 0.25 }; // Test: ripples are not taken for a step between
/** The map is learnt from about this many pairs. Fainter stars are then only looked up. */
const ENOUGH_TO_LEARN = 400; // Bounds the time.
/** Growth looks at this many of the brightest stars first. */
const FIRST_DEPTH = 700; // Bounds the time.
/** Passes over the stars, each of which reaches further than the last. */
const MOST_PASSES = 8; // Test: a false pair that would steer the growth
/** The odds at which a partner is taken: while learning, for one that alone would steer the map, and at the end. */
const ODDS = { learning: 8, steering: 300, final: 2 }; // Test: a dozen stars over lamps
/** A pair whose held-out miss is over this many variances is dropped. */
const MISFIT = 16; // Test: a false pair that would steer the growth

/** Spreads out from proven pairs until the pairs cover all of the overlap that has stars. */
export function growPairs(reference: Field, frame: Field, start: LinearMap, proven: readonly Pair[]): PairFinder {
  const matchRate = new MatchRate(reference.count);
  const restart = (pairs: readonly Pair[]): PairFinder => {
    const fresh = new PairFinder(reference, frame, start, ANY_LENS, matchRate);
    for (const pair of pairs) fresh.adopt(pair);
    return fresh;
  };
  const trusted = new Set(proven);
  let finder = restart(proven);
  for (let pass = 0, depth = FIRST_DEPTH; pass < MOST_PASSES; pass++) {
    const before = finder.pairs.length;
    const uncertain = extend(finder, depth);
    const sound = finder.pairs.filter((pair) => trusted.has(pair) || isInlier(finder, pair));
    if (sound.length < finder.pairs.length) finder = restart(sound);
    // Another pass helps only if stars were passed over for uncertainty, and the new pairs may have settled it.
    if (uncertain > 0 && sound.length > 1.02 * before) continue;
    if (depth >= reference.count || (uncertain === 0 && sound.length >= ENOUGH_TO_LEARN)) break;
    depth *= 4;
  }
  return finder;
}

/** One pass over the brightest stars, from the known pairs outwards. Returns how many had too vague a prediction. */
function extend(finder: PairFinder, depth: number): number {
  const { reference } = finder;
  const known = reference.only(starsOf(finder.pairs));
  const distances = reference.ids.slice(0, depth).map((_, star) => known.squareToNearest(...reference.place(star)));
  const open = [...distances.keys()].filter((star) => distances[star] > 0).sort((a, b) => distances[a] - distances[b]);

  let uncertain = 0;
  for (const star of open) {
    if (!finder.predict(star)) continue;
    const { variance } = finder.fit;
    // Where the map is already well known, one more pair would add only time.
    if (finder.pairs.length > ENOUGH_TO_LEARN && variance < finder.jitter / 8) continue;
    const found = finder.findPartner(star);
    const odds = found?.odds ?? 0;
    const isSure = odds * finder.matchRate.of(star) > ODDS.learning;
    if (variance < 4 * (finder.jitter + finder.reference.variance(star)))
      finder.matchRate.record(star, odds > ODDS.learning);
    if (found && isSure) finder.accept([star, found.star]);
    else if (variance > 4 * finder.jitter) uncertain++;
  }
  return uncertain;
}

/** Judges a pair by what the others predict for it. One that nothing nearby can check must be very unlikely by chance. */
function isInlier(finder: PairFinder, pair: Pair): boolean {
  const { fit, reference, frame } = finder;
  fit.predict(...reference.place(pair[0]));
  const noise = finder.noise(pair);
  const freedom = Math.max(1e-6, 1 - fit.variance / noise);
  const square = frame.squareDistance(pair[1], fit.x, fit.y) / freedom ** 2;
  if (square > (MISFIT * noise) / freedom) return false;
  if (freedom > 0.5) return true;
  const odds = finder.odds(pair, square, fit.variance / freedom, frame.densityAt(...frame.place(pair[1])));
  return odds * finder.matchRate.of(pair[0]) > ODDS.steering;
}

/** The uncertainty of the map changes slowly, so it is worked out once in each cell of a grid with this many a side. */
const VARIANCE_CELLS = 40; // Bounds the time.

/** Every star's partner under a learnt map, brightest first. */
export function pairAll(finder: PairFinder): Pair[] {
  const { fit, reference, frame, matchRate } = finder;
  const { left, top, right, bottom } = reference.bounds;
  const learnt = new Map(finder.pairs);
  const variances = new Float64Array((VARIANCE_CELLS + 1) ** 2).fill(-1);
  const taken = new Uint8Array(frame.count);
  const pairs: Pair[] = [];
  for (let star = 0; star < reference.count; star++) {
    let partner = learnt.get(star);
    if (partner === undefined) {
      const [x, y] = reference.place(star);
      fit.locate(x, y);
      if (!finder.isOnFrame()) continue;
      const cell =
        Math.floor((VARIANCE_CELLS * (y - top)) / (bottom - top)) * (VARIANCE_CELLS + 1) +
        Math.floor((VARIANCE_CELLS * (x - left)) / (right - left));
      if (!(variances[cell] >= 0)) fit.predict(x, y);
      else fit.variance = variances[cell];
      variances[cell] = fit.variance;
      const steering = fit.variance > 2 * finder.jitter;
      const found = finder.findPartner(star, steering);
      const odds = found?.odds ?? 0;
      if (odds * matchRate.of(star) > (steering ? ODDS.steering : ODDS.final)) partner = found?.star;
      if (!steering) matchRate.record(star, odds > ODDS.learning);
    }
    if (partner === undefined || taken[partner]) continue;
    taken[partner] = 1;
    pairs.push([star, partner]);
  }
  return pairs;
}

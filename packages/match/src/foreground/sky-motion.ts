import { median, type Warp } from '@rbf/core';
import type { Field } from '../field.ts';
import { LEAST_STARS } from '../match-error.ts';
import { growPairs, pairAll } from '../pairing/grow.ts';
import type { PairFinder } from '../pairing/pair-finder.ts';
import { PolynomialFit } from '../pairing/polynomial-fit.ts';
import { searchForMatch } from '../pairing/search.ts';
import { type Verified, verifyGuess } from '../pairing/verify.ts';
import { type Fields, type Pair, partnersOf, reindex, starsOf, withoutPairs } from '../pairs.ts';
import { wideSources } from '../static-sources/hot-pixels.ts';
import { areaOf, coversMore, regionOf } from './coverage.ts';
import { missOf, splitAtHorizon, STIFF } from './horizon.ts';

/** A part of a list that is tried on its own has few stars, so a deep search would only slow down a refusal. */
const DEPTH_IN_PARTS = 270; // Bounds the time.
/** A motion faces a rival if the rest of the overlap has sources over this share of the area that it covers. */
const OPEN_SHARE = 0.25; // Test: a dozen stars over lamps
/** Roughness is measured on this many pairs. */
const ROUGHNESS_SAMPLE = 300; // Bounds the time.

/** Sources that moved together. */
export interface Motion {
  readonly finder: PairFinder;
  readonly pairs: readonly Pair[];
}

/** Finds the motion of the sky between two fields. */
export function findSkyMotion({ reference, frame }: Fields, guess?: Pick<Warp, 'map'>): Motion | undefined {
  const verified = (guess && verifyGuess(reference, frame, guess)) ?? searchWithWideSources(reference, frame);
  if (!verified) return undefined;
  const first = skySide(motionOf(growPairs(reference, frame, verified.start, verified.pairs)));
  const best = bestCovering(first, first.finder);
  return best === first ? first : skySide(best);
}

/** Of a motion that has grown across the horizon, the side that covers more of the field. */
function skySide(motion: Motion): Motion {
  const { finder } = motion;
  const sides = splitAtHorizon(finder, motion.pairs);
  if (!sides) return motion;
  const { sky, ground } = sides;
  const rest = withoutPairs(finder, ground);
  return motionOf(growPairs(rest.reference, rest.frame, finder.fit.start, reindex(sky, finder, rest)));
}

/** If cosmic rays or smeared hot pixels swamp a list, its wide sources try alone. */
function searchWithWideSources(reference: Field, frame: Field, deepest?: number): Verified | undefined {
  const verified = searchForMatch(reference, frame, deepest);
  if (verified) return verified;

  const [ours, theirs] = [wideSources(reference), wideSources(frame)];
  for (const parts of [
    { reference: ours, frame: theirs },
    { reference, frame: theirs },
    { reference: ours, frame },
  ]) {
    const found = searchForMatch(parts.reference, parts.frame, DEPTH_IN_PARTS);
    if (found) return { start: found.start, pairs: reindex(found.pairs, parts, { reference, frame }) };
  }
  return undefined;
}

/**
 * On a tracking mount, or after a bump to the tripod, lamps move too, and they are the first to be tried because they
 * are bright. So a motion that leaves much of the overlap unexplained must face a rival from there.
 */
function bestCovering(motion: Motion, whole: Fields, rejected: readonly Pair[] = []): Motion {
  const { reference, frame } = whole;
  const pairs = reindex(motion.pairs, motion.finder, whole);
  const [isCovered, wasTried] = [pairs, rejected].map((some) => regionOf(reference, starsOf(some)));
  const unexplained = reference.where((star) => !isCovered(star) && !wasTried(star));
  const open = unexplained.where((star) => {
    motion.finder.fit.locateRoughly(...unexplained.place(star));
    return motion.finder.isOnFrame();
  });
  if (open.count < LEAST_STARS) return motion;
  if (areaOf(open) <= OPEN_SHARE * areaOf(reference.only(starsOf(pairs)))) return motion;

  const parts = { reference: unexplained, frame: frame.without(partnersOf([...pairs, ...rejected])) };
  const verified = searchWithWideSources(parts.reference, parts.frame, DEPTH_IN_PARTS);
  if (!verified) return motion;
  const alone = motionOf(growPairs(parts.reference, parts.frame, verified.start, verified.pairs));
  const rival = motionOf(growPairs(reference, frame, verified.start, reindex(alone.finder.pairs, parts, whole)));
  const partners = new Map(pairs);
  const shared = rival.pairs.filter(([star, partner]) => partners.get(star) === partner).length;
  if (shared <= pairs.length / 4) return coversMore(reference, starsOf(rival.pairs), starsOf(pairs)) ? rival : motion;
  // With many pairs in common, the rougher of the two has bent from the sky to the ground, or the other way.
  if (roughnessOf(rival) < roughnessOf(motion)) return rival;
  const alonePairs = reindex(alone.pairs, parts, whole);
  const [winner, loser] = coversMore(reference, starsOf(alonePairs), starsOf(pairs))
    ? [alone, pairs]
    : [motion, alonePairs];
  // Both may be lamps, with the sky still untried.
  return rejected.length === 0 ? bestCovering(winner, whole, loser) : winner;
}

function motionOf(finder: PairFinder): Motion {
  return { finder, pairs: pairAll(finder) };
}

/** The median squared distance, in pixels, of a motion's brightest pairs from the stiff polynomial that fits them best. */
function roughnessOf({ finder, pairs }: Motion): number {
  const { reference, frame, fit } = finder;
  const stiff = new PolynomialFit(reference.bounds, fit.start, STIFF);
  const sample = pairs.slice(0, ROUGHNESS_SAMPLE);
  for (const [star, partner] of sample) {
    stiff.predict(...reference.place(star));
    stiff.learn(...frame.place(partner), 1);
  }
  return median(sample.map((pair) => missOf(finder, stiff, pair)));
}

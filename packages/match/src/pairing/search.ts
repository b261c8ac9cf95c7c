import type { Field } from '../field.ts';
import { LEAST_STARS } from '../match-error.ts';
import { findSeeds } from './seeds.ts';
import { trianglesOf } from './triangles.ts';
import { FALSE_MATCH_RATE, PRIORS, type Verified, verifySeed } from './verify.ts';

/**
 * Neighbours agree only when both lists reach about equally deep into the sky. With an unknown scale and overlap that
 * depth is unknown too, so the brightest few of one list are tried against the brightest few, and many, of the other.
 */
const DEPTHS = [10, 30, 90, 270, 800, 2400]; // Test: brightness that says nothing, and stars that the other list lacks,
/** Scales of 4 either way make depths 16 times apart. */
const WIDEST_RATIO = 30; // Bounds the time.
/** The product of the depths bounds the time that it takes to refuse a frame. */
const LARGEST_PRODUCT = 2e6; // Bounds the time.
/** So many of the best seeds are verified at each pair of depths. */
const SEEDS_TESTED = 12; // Test: five fat stars among hot pixels

/** The first seed that chance cannot explain, allowing for every guess that could have been made before it. */
export function searchForMatch(reference: Field, frame: Field, deepest: number = Infinity): Verified | undefined {
  if (Math.min(reference.count, frame.count) < LEAST_STARS) return undefined;
  let guesses = 0;
  for (const [ourDepth, theirDepth] of depthPairs(Math.min(deepest, reference.count), Math.min(deepest, frame.count))) {
    const [ours, theirs] = [reference.brightest(ourDepth), frame.brightest(theirDepth)];
    // Any longest side could have been laid on any other, either way up.
    guesses += 2 * PRIORS.length * trianglesOf(ours).count * trianglesOf(theirs).count;
    const deeper = frame.brightest(DEPTHS.find((depth) => depth > theirDepth) ?? theirDepth);
    for (const seed of findSeeds(ours, theirs, SEEDS_TESTED)) {
      const evidence = verifySeed(ours, deeper, seed);
      const needed = Math.log(guesses / FALSE_MATCH_RATE);
      if (evidence.pairs.length >= LEAST_STARS && evidence.logOdds > needed) return evidence;
    }
  }
  return undefined;
}

/** Cheapest first. */
function depthPairs(ourCount: number, theirCount: number): [number, number][] {
  const depths = (count: number): number[] => [...new Set(DEPTHS.map((depth) => Math.min(depth, count)))];
  const imbalance = ([a, b]: [number, number]): number => Math.max(a / b, b / a);
  const cost = (pair: [number, number]): number => pair[0] * pair[1] * imbalance(pair) ** 2;
  return depths(ourCount)
    .flatMap((ours) => depths(theirCount).map((theirs): [number, number] => [ours, theirs]))
    .filter((pair) => imbalance(pair) <= WIDEST_RATIO && pair[0] * pair[1] <= LARGEST_PRODUCT)
    .sort((a, b) => cost(a) - cost(b));
}

// Whether lists of different skies are ever matched. Short lists make the most chance patterns for their cost.
import { MatchError, matchStars } from '@rbf/match';
import { unrelatedLists } from '@rbf/sky';

/** Every two of so many lists make just over 100,000 pairs. */
const LISTS = 448;
/** The matcher was mended on the lists from seed 2001. */
const FIRST_SEED = 5001;
const STARS = { least: 4, most: 100 };

function brightest({ width, height, points, fluxes, variances }, count) {
  const kept = [...fluxes.keys()].sort((a, b) => fluxes[b] - fluxes[a]).slice(0, count);
  return {
    width,
    height,
    points: Float64Array.from(kept.flatMap((star) => [points[2 * star], points[2 * star + 1]])),
    variances: Float64Array.from(kept, (star) => variances[star]),
  };
}

function isMatched(reference, frame) {
  try {
    return Boolean(matchStars(reference, frame));
  } catch (error) {
    if (error instanceof MatchError) return false;
    throw error;
  }
}

export default function strangers(report) {
  const lists = [];
  for (let seed = FIRST_SEED; lists.length < LISTS; seed++) {
    const { reference } = unrelatedLists(seed);
    const count = Math.round(STARS.least * (STARS.most / STARS.least) ** (lists.length / (LISTS - 1)));
    if (reference.fluxes.length >= count) lists.push(brightest(reference, count));
  }
  const pairs = lists.flatMap((reference, i) => lists.slice(0, i).map((frame) => [reference, frame]));
  const falseMatches = pairs.filter(([reference, frame]) => isMatched(reference, frame)).length;
  report.targets([{ name: `False matches among ${pairs.length} unrelated pairs`, value: falseMatches, atMost: 0 }]);
}

import type { Stars } from '@rbf/detect';
import { typicalShape } from '@rbf/detect/internal';
import { MatchError, matchStars } from '@rbf/match';
import { LEAST_STARS } from '../fit/refusals.ts';

/** A frame at either end of the night must be this much better than one in the middle, which overlaps more frames. */
const END_HANDICAP = 1.3;
/** A reference must match this many of the other candidates. One could be a second frame of the wrong target. */
const WITNESSES = 2;
/** Only this many of the best are tried, since a match that fails takes far longer than one that succeeds. */
const MOST_TRIED = 4;
/** A frame with under this share of the usual number of stars is cloudy or dark, however sharp it seems. */
const LEAST_SHARE_OF_STARS = 0.7;
/** A reference with fewer stars limits every warp, so it gives way to a frame with several times as many. */
const ENOUGH_STARS = 300;
const OUTSHINING = 3;

export interface Candidate {
  readonly stars: Stars;
  /** From 0 in the middle of the session to 1 at its ends. Default 0. */
  readonly offCentre?: number;
}

export interface Choice {
  /** Among the candidates. */
  readonly index: number;
  /** How many other candidates are known to match it. With none, it may be of another target. */
  readonly witnesses: number;
}

/** A sharp, star-rich frame near the middle that other frames match. Undefined if none has enough stars. */
export function chooseReference(candidates: readonly Candidate[]): Choice | undefined {
  const ranked = rankReferences(candidates);
  const answers = new Map<string, boolean>();
  const matches = (first: number, second: number): boolean => {
    const pair = [first, second].sort().join();
    if (!answers.has(pair)) answers.set(pair, sharesStars(candidates[first].stars, candidates[second].stars));
    return answers.get(pair) === true;
  };
  let best: Choice | undefined;
  for (const index of ranked.slice(0, MOST_TRIED)) {
    let witnesses = 0;
    for (const other of ranked) if (witnesses < WITNESSES && other !== index && matches(index, other)) witnesses++;
    if (!best || witnesses > best.witnesses) best = { index, witnesses };
    if (witnesses >= Math.min(WITNESSES, ranked.length - 1)) break;
  }
  return best;
}

/** The indices of the candidates that could serve, best first. */
export function rankReferences(candidates: readonly Candidate[]): number[] {
  const counts = candidates.map(({ stars }) => stars.count).filter((count) => count >= LEAST_STARS);
  // The upper quartile is a clear frame's count even when most of the night was cloudy.
  const usual = counts.sort((a, b) => a - b)[Math.floor(0.75 * counts.length)];
  const scored = candidates.flatMap(({ stars, offCentre = 0 }, index) => {
    if (stars.count < LEAST_STARS) return [];
    const { fwhm, roundness } = typicalShape(stars);
    const merit = (stars.count * roundness) / fwhm / (1 + (END_HANDICAP - 1) * offCentre ** 2) || 0;
    return [{ index, merit, isClear: stars.count >= LEAST_SHARE_OF_STARS * usual }];
  });
  return scored.sort((a, b) => Number(b.isClear) - Number(a.isClear) || b.merit - a.merit).map(({ index }) => index);
}

/** For a session that is still growing: whether a new frame is worth registering the earlier ones again. */
export function outshines(frame: Stars, reference: Stars): boolean {
  return reference.count < ENOUGH_STARS && frame.count >= OUTSHINING * reference.count;
}

/** Whether two frames have stars in common, beyond what chance could explain. */
export function sharesStars(first: Stars, second: Stars): boolean {
  try {
    matchStars(first, second);
    return true;
  } catch (error) {
    if (error instanceof MatchError) return false;
    throw error;
  }
}

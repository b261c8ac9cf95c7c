import type { Stars } from '@rbf/detect';
import { typicalShape } from '@rbf/detect/internal';
import { LEAST_STARS } from '../fit/refusals.ts';
import { findJolt } from './doubled.ts';
import { withoutSetAside } from './impostors.ts';
import { tryMatch } from './star-lists.ts';
import { flawOf, pointLike } from './usual-star.ts';
import {
  asWitness,
  hasMoved,
  hasSameSampling,
  isPlain,
  pairedBy,
  shapesOf,
  WIDE_COVER,
  withoutDissenters,
  type Witness,
} from './witnesses.ts';

/** A frame at either end of the night must be this much better than one in the middle, which overlaps more frames. */
const END_HANDICAP = 1.3;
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
  /** The other candidates that are known to match it. With none, it may be of another target. */
  readonly witnesses: readonly Witness[];
}

/** A sound frame near the middle, of the target and at the sampling of most. Undefined if none has enough stars. */
export function chooseReference(candidates: readonly Candidate[]): Choice | undefined {
  let best: (Choice & { score: number }) | undefined;
  for (const index of rankReferences(candidates).slice(0, MOST_TRIED)) {
    const { stars } = candidates[index];
    const witnesses = findWitnesses(candidates, index);
    const { own, usual } = shapesOf(stars, witnesses);
    const isSound = !flawOf(own, usual) && !findJolt(stars, pointLike(stars, pairedBy(witnesses)));
    // Frames at another sampling, and soundness, count only between candidates that are otherwise equal.
    const score = alikeCount(witnesses) + witnesses.length / candidates.length / 2 + (isSound ? 0 : -1.5);
    if (!best || score > best.score) best = { index, witnesses, score };
    if (isSound && isMajority(witnesses, candidates.length)) return { index, witnesses };
  }
  return best;
}

/** Matches the others to one candidate, farthest in time first, until most are known to agree and none raises a doubt. */
export function findWitnesses(candidates: readonly Candidate[], index: number): Witness[] {
  const others = [...candidates.keys()].filter((other) => other !== index);
  const witnesses: Witness[] = [];
  for (const other of others.sort((a, b) => Math.abs(b - index) - Math.abs(a - index))) {
    const witness = asWitness(candidates[index].stars, candidates[other].stars);
    if (witness) witnesses.push(witness);
    const isBeyondDoubt = witnesses.length >= 2 && witnesses.every(isPlain) && witnesses.some(hasMoved);
    if (isBeyondDoubt && isMajority(witnesses, candidates.length)) break;
  }
  return withoutSetAside(withoutDissenters(witnesses));
}

/** How many have the same sampling. One that shares only a strip, which may be lamps, counts for less. */
function alikeCount(witnesses: readonly Witness[]): number {
  return witnesses.reduce(
    (sum, { scale, cover }) => sum + (hasSameSampling(scale) ? Math.min(1, cover / WIDE_COVER) : 0),
    0,
  );
}

function isMajority(witnesses: readonly Witness[], frames: number): boolean {
  return 2 * (1 + alikeCount(witnesses)) >= frames && witnesses.length >= Math.min(1, frames - 1);
}

/** The indices of the candidates that could serve, best first. */
export function rankReferences(candidates: readonly Candidate[]): number[] {
  const usable = [...candidates.keys()].filter((index) => candidates[index].stars.count >= LEAST_STARS);
  const sideOf = (index: number): number => Math.sqrt(candidates[index].stars.width * candidates[index].stars.height);
  const scored = usable.map((index) => {
    const { stars, offCentre = 0 } = candidates[index];
    const alike = usable.filter((other) => hasSameSampling(sideOf(other) / sideOf(index)));
    const counts = alike.map((other) => candidates[other].stars.count).sort((a, b) => a - b);
    // The upper quartile is a clear frame's count even when most of the night was cloudy.
    const isClear = stars.count >= LEAST_SHARE_OF_STARS * counts[Math.floor(0.75 * counts.length)];
    const { fwhm, roundness } = typicalShape(stars);
    const merit = (stars.count * roundness) / fwhm / (1 + (END_HANDICAP - 1) * offCentre ** 2) || 0;
    // Of two sizes that are equally common, the larger is the one that was not binned.
    return { index, keys: [alike.length, Math.max(...alike.map(sideOf)), Number(isClear), merit] };
  });
  scored.sort((a, b) => b.keys.map((key, i) => key - a.keys[i]).find((lead) => lead !== 0) ?? 0);
  return scored.map(({ index }) => index);
}

/** For a session that is still growing: whether a new frame is worth registering the earlier ones again. */
export function outshines(frame: Stars, reference: Stars): boolean {
  return reference.count < ENOUGH_STARS && frame.count >= OUTSHINING * reference.count;
}

/** Whether two frames have stars in common, beyond what chance could explain. */
export function sharesStars(first: Stars, second: Stars): boolean {
  return tryMatch(first, second) !== undefined;
}

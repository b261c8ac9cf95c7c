import { fitWarp, median, type Pairs, type Warp } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import { pickPoints } from '@rbf/spatial';
import { starsWhere, tryMatch } from '../survey/star-lists.ts';
import type { Witness } from '../survey/witnesses.ts';
import type { Registration } from './find-registration.ts';
import { LEAST_STARS, refuseAsInconsistent, refuseAsNotSky } from './refusals.ts';

/** A warp that pairs this share of the witnesses' bright stars in its overlap agrees with them already. */
const PLAIN_SHARE = 0.5;
const BRIGHT_STARS = 100;
/** A warp contradicts a witness if it misses most of its stars by this many pixels and this many deviations. */
const CONTRADICTION = { pixels: 1, deviations: 4 };

/**
 * Holds a frame's warp against what other frames say of it: the way from the reference to a witness, and from there to
 * the frame, must end at the same stars. A warp that all of them contradict is fitted again from where they point, or refused.
 */
export function crossCheck(
  registration: Registration,
  stars: Stars,
  sampled: readonly Witness[],
  refit: (guess: Warp) => Registration,
): Registration {
  // A frame that was sampled cannot vouch for itself.
  const witnesses = sampled.filter(
    ({ match }) => !match.target.subarray(0, 4).every((at) => stars.points.includes(at)),
  );
  if (witnesses.some((witness) => pairsItsStars(registration, stars, witness))) return registration;
  const chains = witnesses.flatMap((witness) => chainThrough(witness, stars) ?? []);
  const isUpheld = ({ warp }: Registration): boolean => chains.some((chain) => missOf(warp, chain) === 0);
  if (chains.length === 0 && pairsNoKnownStar(registration, stars, witnesses)) throw refuseAsNotSky(registration.pairs);
  if (chains.length === 0 || isUpheld(registration)) return registration;
  const second = refit(fitWarp(chains[0]).warp);
  if (isUpheld(second)) return second;
  throw refuseAsInconsistent(missOf(second.warp, chains[0]));
}

/** The indices of the reference's points that the warp puts inside the frame. */
function landingIn({ width, height }: Stars, warp: Warp, points: Float64Array): number[] {
  const places = warp.map(points);
  return [...Array(points.length / 2).keys()].filter(
    (i) => places[2 * i] > 0 && places[2 * i] < width && places[2 * i + 1] > 0 && places[2 * i + 1] < height,
  );
}

/** Whether a frame that should show many of the witnesses' stars was matched by other things altogether. */
function pairsNoKnownStar({ warp, match }: Registration, stars: Stars, witnesses: readonly Witness[]): boolean {
  const known = new Set(witnesses.flatMap((witness) => [...witness.match.source]));
  if (witnesses.length < 2 || match.source.some((at) => known.has(at))) return false;
  return witnesses.every(
    ({ match: { source } }) =>
      landingIn(stars, warp, source).length >= Math.max(2 * LEAST_STARS, (PLAIN_SHARE * source.length) / 2),
  );
}

function pairsItsStars({ warp, match }: Registration, stars: Stars, witness: Witness): boolean {
  const known = witness.match.source.slice(0, 2 * BRIGHT_STARS);
  const paired = new Set(match.source);
  const inFrame = landingIn(stars, warp, known);
  const found = inFrame.filter((i) => paired.has(known[2 * i]) && paired.has(known[2 * i + 1]));
  return found.length >= Math.max(LEAST_STARS, PLAIN_SHARE * inFrame.length);
}

/** Pairs from the reference to the frame, by way of the witness's stars. Undefined if it has nothing to say. */
function chainThrough(witness: Witness, stars: Stars): Required<Pairs> | undefined {
  const { frameStars, source } = witness.match;
  const pairOf = new Map(Array.from(frameStars, (star, pair) => [star, pair]));
  const kept = frameStars.toSorted();
  const onward = tryMatch(
    starsWhere(witness.stars, (star) => pairOf.has(star)),
    stars,
    true,
  );
  if (!onward) return undefined;
  const pairs = Array.from(onward.referenceStars, (star) => pairOf.get(kept[star]) as number);
  return { source: pickPoints(source, pairs), target: onward.target, variances: onward.variances };
}

/** The median distance in pixels between a warp and the pairs, or 0 if noise explains it. */
function missOf(warp: Warp, { source, target, variances }: Required<Pairs>): number {
  const places = warp.map(source);
  const misses = variances.map((_, i) =>
    Math.hypot(places[2 * i] - target[2 * i], places[2 * i + 1] - target[2 * i + 1]),
  );
  const allowed = Math.max(CONTRADICTION.pixels, CONTRADICTION.deviations * Math.sqrt(median(variances)));
  return median(misses) <= allowed ? 0 : median(misses);
}

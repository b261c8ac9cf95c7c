import type { Stars } from '@rbf/detect';
import { pickPoints } from '@rbf/spatial';
import { LEAST_STARS } from '../fit/refusals.ts';
import type { Witness } from './witnesses.ts';

/** A source is no star if it is paired in under this share of the frames that should show it. */
const LEAST_SEEN = 1 / 3;

/** The places of the reference's sources that are not on the witnesses' sky: lamps, hot pixels or cosmic rays. */
export function findImpostors({ points, fluxes }: Stars, witnesses: readonly Witness[]): Float64Array {
  const [asked, seen] = [new Uint8Array(fluxes.length), new Uint8Array(fluxes.length)];
  for (const { match, expected } of witnesses) {
    for (const star of new Set([...expected, ...match.referenceStars])) asked[star]++;
    for (const star of match.referenceStars) seen[star]++;
  }
  const setAside = setAsideBy(witnesses);
  // One witness may have lost stars to cloud.
  const isMissed = (star: number): boolean => asked[star] >= 2 && seen[star] < LEAST_SEEN * asked[star];
  const impostors = [...asked.keys()].filter((star) => isMissed(star) || setAside.has(star));
  return pickPoints(points, impostors);
}

/**
 * Where the sky moved too little against lamps or hot pixels, a witness has paired those as well. This takes out the pairs
 * that others, with more motion, know better, and the witnesses that had little else.
 */
export function withoutSetAside(witnesses: readonly Witness[]): Witness[] {
  const setAside = setAsideBy(witnesses);
  return witnesses.flatMap((witness) => {
    const { match } = witness;
    const isKept = (_: number, pair: number): boolean => !setAside.has(match.referenceStars[pair]);
    const [source, target] = [match.source, match.target].map((points) => points.filter((at, i) => isKept(at, i >> 1)));
    const [referenceStars, frameStars] = [match.referenceStars, match.frameStars].map((stars) => stars.filter(isKept));
    const kept = { ...match, source, target, referenceStars, frameStars, variances: match.variances.filter(isKept) };
    return frameStars.length >= LEAST_STARS ? [{ ...witness, match: kept }] : [];
  });
}

/** The reference's sources that moved otherwise than the sky, according to most of the witnesses that saw two motions. */
function setAsideBy(witnesses: readonly Witness[]): Set<number> {
  const votes = new Map<number, number>();
  const vote = (stars: Iterable<number>, weight: number): void => {
    for (const star of stars) votes.set(star, (votes.get(star) ?? 0) + weight);
  };
  for (const witness of witnesses) {
    const { referenceStars, still, foreground } = witness.match;
    const others = [...still.referenceStars, ...(foreground?.referenceStars ?? [])];
    if (others.length < LEAST_STARS || !isConfirmed(witness, witnesses)) continue;
    vote(others, 1);
    vote(referenceStars, -1);
  }
  return new Set([...votes].flatMap(([star, against]) => (against > 0 ? [star] : [])));
}

/** Whether most of what a witness takes for the sky is that to another one too. */
function isConfirmed(witness: Witness, all: readonly Witness[]): boolean {
  const known = new Set(all.flatMap((other) => (other === witness ? [] : [...other.match.referenceStars])));
  const { referenceStars } = witness.match;
  return 2 * referenceStars.filter((star) => known.has(star)).length > referenceStars.length;
}

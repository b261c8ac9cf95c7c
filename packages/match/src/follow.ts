import { median, type Warp } from '@rbf/core';
import type { Proof } from './evidence.ts';
import { type Field, type Fields, type Link, partnersOf, relink, starsOf, withoutLinks } from './field.ts';
import { growLinks, linkAll } from './grow.ts';
import { testGuess } from './guess.ts';
import { CLEARLY_WIDER } from './kinds.ts';
import type { Linker } from './linker.ts';
import { Predictor } from './predictor.ts';
import { searchForMatch } from './search.ts';
import { missOf, partAtStep, STIFF } from './step.ts';
import { coversMore, landOf } from './territory.ts';

/** A part of a list that is tried on its own has few stars, so a deep search would only slow down a refusal. */
const DEPTH_IN_PARTS = 270;
const ROUGHNESS_SAMPLE = 300;
const SUSPECT_ROUGHNESS = 0.1;

/** Sources that moved together. */
export interface Motion {
  readonly linker: Linker;
  readonly links: readonly Link[];
}

/** Finds the motion of the sky between two fields. */
export function follow({ reference, frame }: Fields, guess?: Pick<Warp, 'map'>): Motion | undefined {
  const proof = (guess && testGuess(reference, frame, guess)) ?? findProof(reference, frame);
  if (!proof) return undefined;
  const first = skySide(motionOf(growLinks(reference, frame, proof.start, proof.links)));
  const best = widest(first, first.linker);
  return best === first ? first : skySide(best);
}

/** Of a motion that has grown across the horizon, the side that covers more of the field. */
function skySide(motion: Motion): Motion {
  const { linker } = motion;
  const sides = partAtStep(linker, motion.links);
  if (!sides) return motion;
  const { sky, ground } = sides;
  const rest = withoutLinks(linker, ground);
  return motionOf(growLinks(rest.reference, rest.frame, linker.predictor.start, relink(sky, linker, rest)));
}

/** If cosmic rays or smeared hot pixels swamp a list, its wide sources try alone. */
function findProof(reference: Field, frame: Field, deepest?: number): Proof | undefined {
  const proof = searchForMatch(reference, frame, deepest);
  if (proof) return proof;

  const [ours, theirs] = [wideSources(reference), wideSources(frame)];
  for (const parts of [
    { reference: ours, frame: theirs },
    { reference, frame: theirs },
    { reference: ours, frame },
  ]) {
    const found = searchForMatch(parts.reference, parts.frame, DEPTH_IN_PARTS);
    if (found) return { start: found.start, links: relink(found.links, parts, { reference, frame }) };
  }
  return undefined;
}

function wideSources(field: Field): Field {
  const size = median(field.ids.map((_, star) => field.breadth(star)));
  return field.where((star) => field.breadth(star) > CLEARLY_WIDER * size);
}

/**
 * On a tracking mount, or after a bump to the tripod, lamps move too, and they are the first to be tried because they
 * are bright. So a motion that leaves a third of the overlap unexplained must face a rival from there.
 * So must a rough one that leaves any part unexplained: it may have grown from the lamps into the sky, across a gap.
 */
function widest(motion: Motion, whole: Fields, beaten: readonly Link[] = []): Motion {
  const { reference, frame } = whole;
  const land = landOf(reference);
  const heldBy = (links: readonly Link[]): Set<number> => land.heldBy(reference, starsOf(links));
  const links = relink(motion.links, motion.linker, whole);
  const held = heldBy(links);
  const tried = new Set([...held, ...heldBy(beaten)]);
  const open = new Set<number>();
  const unexplained = reference.where((star) => {
    const [x, y] = [reference.points[2 * star], reference.points[2 * star + 1]];
    if (tried.has(land.cellOf(x, y))) return false;
    motion.linker.predictor.locateRoughly(x, y);
    if (motion.linker.isOnFrame()) open.add(land.cellOf(x, y));
    return true;
  });
  const roughness = open.size > 0 ? roughnessOf(motion) : 0;
  if (2 * open.size <= held.size && roughness < SUSPECT_ROUGHNESS) return motion;

  const parts = { reference: unexplained, frame: frame.without(partnersOf([...links, ...beaten])) };
  const proof = findProof(parts.reference, parts.frame, DEPTH_IN_PARTS);
  if (!proof) return motion;
  const alone = motionOf(growLinks(parts.reference, parts.frame, proof.start, proof.links));
  const rival = motionOf(growLinks(reference, frame, proof.start, relink(alone.linker.links, parts, whole)));
  const partners = new Map(links);
  const shared = rival.links.filter(([star, partner]) => partners.get(star) === partner).length;
  if (shared <= links.length / 4) return coversMore(reference, starsOf(rival.links), starsOf(links)) ? rival : motion;
  // With many pairs in common, the rougher of the two has bent from the sky to the ground, or the other way.
  if (roughnessOf(rival) < roughness) return rival;
  const aloneLinks = relink(alone.links, parts, whole);
  const [winner, loser] = coversMore(reference, starsOf(aloneLinks), starsOf(links))
    ? [alone, links]
    : [motion, aloneLinks];
  // Both may be lamps, with the sky still untried.
  return beaten.length === 0 ? widest(winner, whole, loser) : winner;
}

function motionOf(linker: Linker): Motion {
  return { linker, links: linkAll(linker) };
}

/** The median squared distance, in pixels, of a motion's brightest pairs from the stiff polynomial that fits them best. */
function roughnessOf({ linker, links }: Motion): number {
  const { reference, frame, predictor } = linker;
  const stiff = new Predictor(reference.bounds, predictor.start, STIFF);
  const sample = links.slice(0, ROUGHNESS_SAMPLE);
  for (const [star, partner] of sample) {
    stiff.predict(...reference.place(star));
    stiff.learn(...frame.place(partner), 1);
  }
  return median(sample.map((link) => missOf(linker, stiff, link)));
}

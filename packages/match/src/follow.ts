import { median, type Warp } from '@rbf/core';
import { type Field, type Link, relink } from './field.ts';
import { growLinks, linkAll } from './grow.ts';
import { testGuess } from './guess.ts';
import { CLEARLY_WIDER } from './kinds.ts';
import type { Linker } from './linker.ts';
import { Predictor, type Prior } from './predictor.ts';
import { searchForMatch } from './search.ts';
import { landOf } from './territory.ts';

/** A part of a list that is tried on its own has few stars, so a deep search would only slow down a refusal. */
const DEPTH_IN_PARTS = 270;
/** It follows an ordinary lens, but not a step between two motions. */
const STIFF: Prior = { distortion: 0.1, degree: 3, slack: 0 };
const ROUGHNESS_SAMPLE = 300;
const SUSPECT_ROUGHNESS = 0.1;

/** Sources that moved together. */
export interface Motion {
  readonly linker: Linker;
  readonly links: readonly Link[];
}

/** Finds the motion of the sky between two fields. */
export function follow(reference: Field, frame: Field, guess?: Pick<Warp, 'map'>): Motion | undefined {
  const linker = findLinker(reference, frame, guess);
  if (!linker) return undefined;
  const motion = { linker, links: linkAll(linker) };
  return widerRival(motion) ?? motion;
}

/** If cosmic rays or smeared hot pixels swamp a list, its wide sources try alone. */
function findLinker(reference: Field, frame: Field, guess?: Pick<Warp, 'map'>): Linker | undefined {
  const proof = (guess && testGuess(reference, frame, guess)) ?? searchForMatch(reference, frame);
  if (proof) return growLinks(reference, frame, proof.start, proof.links);

  const [ours, theirs] = [wideSources(reference), wideSources(frame)];
  for (const parts of [
    { reference: ours, frame: theirs },
    { reference, frame: theirs },
    { reference: ours, frame },
  ]) {
    const found = searchForMatch(parts.reference, parts.frame, DEPTH_IN_PARTS);
    if (found) return growLinks(reference, frame, found.start, relink(found.links, parts, { reference, frame }));
  }
  return undefined;
}

function wideSources(field: Field): Field {
  const size = median(field.ids.map((_, star) => field.breadth(star)));
  return field.where((star) => field.breadth(star) > CLEARLY_WIDER * size);
}

/**
 * On a tracking mount, or after a bump to the tripod, lamps move too, and they are the first to be tried because they
 * are bright. So a motion that leaves more of the overlap unexplained than it explains must face a rival from there.
 * So must a rough one that leaves any part unexplained: it may have grown from the lamps into the sky, across a gap.
 */
function widerRival({ linker, links }: Motion): Motion | undefined {
  const { reference, frame, predictor } = linker;
  const land = landOf(reference);
  const heldBy = (pairs: readonly Link[]): Set<number> =>
    land.heldBy(
      reference,
      pairs.map(([star]) => star),
    );
  const held = heldBy(links);
  const open = new Set<number>();
  const unexplained = reference.where((star) => {
    const [x, y] = [reference.points[2 * star], reference.points[2 * star + 1]];
    if (held.has(land.cellOf(x, y))) return false;
    predictor.locateRoughly(x, y);
    if (linker.isOnFrame()) open.add(land.cellOf(x, y));
    return true;
  });
  const roughness = open.size > 0 ? roughnessOf({ linker, links }) : 0;
  if (open.size <= held.size && roughness < SUSPECT_ROUGHNESS) return undefined;

  const parts = { reference: unexplained, frame: frame.without(links.map(([, partner]) => partner)) };
  const proof = searchForMatch(parts.reference, parts.frame, DEPTH_IN_PARTS);
  if (!proof) return undefined;
  const grown = growLinks(parts.reference, parts.frame, proof.start, proof.links);
  const whole = growLinks(reference, frame, proof.start, relink(grown.links, parts, { reference, frame }));
  const rival = { linker: whole, links: linkAll(whole) };
  const partners = new Map(links);
  const shared = rival.links.filter(([star, partner]) => partners.get(star) === partner).length;
  // Two motions with many pairs in common are both the sky's, and the rougher one has bent over to the ground as well.
  const wins = shared > links.length / 4 ? roughnessOf(rival) < roughness : heldBy(rival.links).size > held.size;
  return wins ? rival : undefined;
}

/** The median squared distance, in pixels, of a motion's brightest pairs from the stiff polynomial that fits them best. */
function roughnessOf({ linker: { reference, frame, predictor }, links }: Motion): number {
  const stiff = new Predictor(reference.bounds, predictor.start, STIFF);
  const sample = links.slice(0, ROUGHNESS_SAMPLE);
  for (const [star, partner] of sample) {
    stiff.predict(...reference.place(star));
    stiff.learn(...frame.place(partner), 1);
  }
  return median(
    sample.map(([star, partner]) => {
      const [x, y] = frame.place(partner);
      stiff.locate(...reference.place(star));
      return (x - stiff.x) ** 2 + (y - stiff.y) ** 2;
    }),
  );
}

import { median, type Warp } from '@rbf/core';
import { type Field, relink } from './field.ts';
import { growLinks } from './grow.ts';
import { testGuess } from './guess.ts';
import type { Linker } from './linker.ts';
import { searchForMatch } from './search.ts';
import { CLEARLY_WIDER } from './still.ts';

/** Finds a match and grows it. If cosmic rays or smeared hot pixels swamp a list, its wide sources try alone. */
export function follow(reference: Field, frame: Field, guess?: Pick<Warp, 'map'>): Linker | undefined {
  const proof = (guess && testGuess(reference, frame, guess)) ?? searchForMatch(reference, frame);
  if (proof) return growLinks(reference, frame, proof.start, proof.links);

  const [ours, theirs] = [wideSources(reference), wideSources(frame)];
  for (const parts of [
    { reference: ours, frame: theirs },
    { reference, frame: theirs },
    { reference: ours, frame },
  ]) {
    const found = searchForMatch(parts.reference, parts.frame, DEPTH_AMONG_WIDE);
    if (found) return growLinks(reference, frame, found.start, relink(found.links, parts, { reference, frame }));
  }
  return undefined;
}

/** Stars that are a minority of their own list are few, so a deep search would only slow down a refusal. */
const DEPTH_AMONG_WIDE = 270;

function wideSources(field: Field): Field {
  const size = median(field.ids.map((_, star) => field.fwhm(star)));
  return field.where((star) => field.fwhm(star) > CLEARLY_WIDER * size);
}

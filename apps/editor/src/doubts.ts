import type { Pairs } from '@rbf/core';
import type { TableWarnings } from '@rbf/io';
import type { Sizes } from './landmark-warp.ts';

/** On a picture of more pixels than this along a side, nobody puts every landmark inside the first. */
const TINY_PICTURE = 8;

/** What the user should know of a table of landmarks, as sentences. */
export function doubtsAbout({ source, warnings = [] }: Pairs & TableWarnings, { picture }: Sizes): string[] {
  const areShares = source.length > 2 && source.every((value) => Math.abs(value) <= 1) && picture.width > TINY_PICTURE;
  const units = 'No x or y is over 1. Landmarks must be in pixels, not in fractions of the picture or other units.';
  return [...warnings, ...(areShares ? [units] : [])];
}

import type { Warp } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import type { StarList } from '@rbf/match';
import { GREEN } from '../measure/measure-image.ts';
import { type ListOptions, registerLists } from './find-registration.ts';
import { Refusal } from './refusals.ts';

const COLOURS = ['red', 'green', 'blue'];

/** A warp for each colour, given that of green. A colour whose stars cannot be matched follows green. */
export function alignColours(
  colours: readonly Stars[],
  reference: StarList,
  green: Warp,
  options: ListOptions,
): { warps: Warp[]; warnings: string[] } {
  const warnings: string[] = [];
  const warps = colours.map((stars, colour) => {
    if (colour === GREEN) return green;
    try {
      return registerLists(stars, reference, { ...options, guess: green }).warp;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      warnings.push(`The ${COLOURS[colour]} channel has too few stars of its own, so it follows the green one.`);
      return green;
    }
  });
  return { warps, warnings };
}

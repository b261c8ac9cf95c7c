import type { Image, Warp } from '@rbf/core';
import { type DetectOptions, detectStars, type Stars } from '@rbf/detect';
import type { StarList } from '@rbf/match';
import { demosaic } from '@rbf/resample';
import { findRegistration, type RegistrationOptions } from './find-registration.ts';
import { Refusal } from './verdicts.ts';

const COLOURS = ['red', 'green', 'blue'];
/** Red and blue are brought to green, which lies between them and has the most light. */
export const GREEN = 1;

/** The stars of red, green and blue, each on its own. */
export function detectColours(image: Image, options: DetectOptions): Stars[] {
  const { width, height, channels } = image.bayer ? demosaic(image, { coloursApart: true }) : image;
  return COLOURS.map((_, colour) => detectStars({ width, height, channels: [channels[colour]] }, options));
}

/** A warp for each colour, given that of green. A colour whose stars cannot be matched follows green. */
export function alignColours(
  colours: readonly Stars[],
  reference: StarList,
  green: Warp,
  options: RegistrationOptions,
): { warps: Warp[]; warnings: string[] } {
  const warnings: string[] = [];
  const warps = colours.map((stars, colour) => {
    if (colour === GREEN) return green;
    try {
      return findRegistration(stars, reference, { ...options, guess: green }).warp;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      warnings.push(`The ${COLOURS[colour]} channel has too few stars of its own, so it follows the green one.`);
      return green;
    }
  });
  return { warps, warnings };
}

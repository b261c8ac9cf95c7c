import { type Image, warpFromJson, type WarpJson } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import { detectGlows } from './glows.ts';
import { placeSources, type SourceList } from './sightings.ts';

/** One frame's share of the comet stage: its stars and its glows, as they lie in the reference. */
export function measureSources(image: Image, stars: Stars, warp: WarpJson): SourceList[] {
  return placeSources(stars, detectGlows(image), warpFromJson(warp));
}

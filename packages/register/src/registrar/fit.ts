import { isDeepStrictEqual } from 'node:util';
import { linearWarp, warpFromJson, type WarpJson } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import { MatchError, matchStars } from '@rbf/match';
import { alignColours } from '../frame/colours.ts';
import { findRegistration, type Registration } from '../frame/find-registration.ts';
import { describeIdentity, describeRegistration, type FitFields } from '../records/describe.ts';
import type { FrameStars } from './frame.ts';
import type { FitOptions } from './options.ts';

/** A frame that is registered already, and shares more sky with the one at hand than the reference does. */
export interface Neighbour {
  readonly stars: Stars;
  readonly warp: WarpJson;
}

/** Matches and fits one frame. With no `reference`, the frame is the reference. */
export function fitFrame(
  { stars, colours }: FrameStars,
  reference: Stars | undefined,
  options: FitOptions,
  neighbour?: Neighbour,
): FitFields {
  const guess = neighbour && chainThrough(neighbour, stars);
  const registration = reference && findRegistration(stars, familiar(reference), { ...options, guess });
  const fields = registration ? describeRegistration(registration, reference, stars) : describeIdentity(stars);
  if (!colours) return fields;
  const { warps, warnings } = alignColours(colours, reference ?? stars, registration?.warp ?? linearWarp(), options);
  return { ...fields, warnings: [...fields.warnings, ...warnings], channelWarps: warps.map((warp) => warp.toJSON()) };
}

let latestReference: Stars | undefined;

/** Each task brings its own copy of the reference, but the matcher keeps its triangles only for the same object. */
function familiar(reference: Stars): Stars {
  if (!isDeepStrictEqual(reference, latestReference)) latestReference = reference;
  return latestReference ?? reference;
}

/** Only a guess: errors would add up along a chain, so the frame is then fitted to the reference's own stars. */
function chainThrough(neighbour: Neighbour, stars: Stars): Pick<Registration['warp'], 'map'> {
  const first = warpFromJson(neighbour.warp);
  const second = findRegistration(stars, neighbour.stars).warp;
  return { map: (points) => second.map(first.map(points)) };
}

export function sharesStars(first: Stars, second: Stars): boolean {
  try {
    matchStars(first, second);
    return true;
  } catch (error) {
    if (error instanceof MatchError) return false;
    throw error;
  }
}

import { isDeepStrictEqual } from 'node:util';
import { type FitWarpOptions, linearWarp, warpFromJson, type WarpJson } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import type { FrameStars } from '../measure/measure-image.ts';
import { describeIdentity, describeRegistration, type FitFields } from '../records/describe.ts';
import { alignColours } from './colours.ts';
import { findRegistration, type Registration } from './find-registration.ts';

export type FitOptions = Pick<FitWarpOptions, 'model' | 'width' | 'smoothing'>;

/** A frame that is registered already, and shares more sky with the one at hand than the reference does. */
export interface Neighbour {
  readonly stars: Stars;
  readonly warp: WarpJson;
}

/** The fit stage: matches and fits one frame, or throws a `Refusal`. With no `reference`, the frame is the reference. */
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

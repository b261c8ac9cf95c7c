import { isDeepStrictEqual } from 'node:util';
import { type FitWarpOptions, linearWarp, warpFromJson, type WarpJson } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import { typicalShape } from '@rbf/detect/internal';
import type { Match } from '@rbf/match';
import type { FrameStars } from '../measure/measure-image.ts';
import { describeIdentity, describeRegistration, type FitFields } from '../records/describe.ts';
import { findJolt, type Jolt, withoutSecondImages } from '../survey/doubled.ts';
import type { Findings } from '../survey/survey.ts';
import { flawOf, pointLike, type Shape, starShape } from '../survey/usual-star.ts';
import { hasSameSampling } from '../survey/witnesses.ts';
import { alignColours } from './colours.ts';
import { crossCheck } from './cross-check.ts';
import { findRegistration, type ListOptions, registerLists, type Registration } from './find-registration.ts';
import { warnOfFlaw } from './refusals.ts';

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
  options: FitOptions & Pick<ListOptions, 'optics'>,
  findings: Findings = {},
  neighbour?: Neighbour,
): FitFields {
  const guess = neighbour && chainThrough(neighbour, stars);
  const found = reference && registerStars(stars, familiar(reference), { ...options, guess }, findings);
  const registration = found?.registration;
  const plain =
    registration && reference ? describeRegistration(registration, reference, stars) : describeIdentity(stars);
  const fields = withFlaw(plain, found ?? { stars, shape: findings.referenceStar, jolt: findings.jolt }, findings);
  if (!colours) return fields;
  const { warps, warnings } = alignColours(colours, reference ?? stars, registration?.warp ?? linearWarp(), options);
  return { ...fields, warnings: [...fields.warnings, ...warnings], channelWarps: warps.map((warp) => warp.toJSON()) };
}

export interface Matched {
  /** The list that was matched. */
  readonly stars: Stars;
  readonly registration?: Registration;
  /** Default: that of all its sources. */
  readonly shape?: Shape;
  readonly jolt?: Jolt;
}

function registerStars(all: Stars, reference: Stars, options: ListOptions, findings: Findings): Matched {
  const { witnesses = [] } = findings;
  const register = (stars: Stars, guess = options.guess): Registration =>
    registerLists(stars, reference, { ...options, guess, referenceIsSky: witnesses.length >= 2 });
  const first = register(all);
  const jolt = findJolt(all, partnersOfStars(reference, first.match));
  const stars = jolt ? withoutSecondImages(all, jolt) : all;
  const refit = (guess?: ListOptions['guess']): Registration => register(stars, guess);
  const registration = crossCheck(jolt ? refit() : first, stars, witnesses, refit);
  return { stars, jolt, registration, shape: typicalShape(stars, partnersOfStars(reference, registration.match)) };
}

/** The reference tells which sources are stars. In a flawed frame, they may be no narrower than a nebula's knots. */
function partnersOfStars(reference: Stars, { referenceStars, frameStars }: Match): Uint32Array {
  const stars = new Set(pointLike(reference, referenceStars));
  return frameStars.filter((_, pair) => stars.has(referenceStars[pair]));
}

export function withFlaw(
  fields: FitFields,
  { stars, shape = starShape(stars), jolt }: Matched,
  { usualStar }: Findings,
): FitFields {
  const isComparable = usualStar && hasSameSampling(fields.scale);
  const flaw = jolt ? 'doubled' : isComparable && flawOf(shape, usualStar);
  if (!flaw) return fields;
  const warning = warnOfFlaw(flaw, shape, usualStar, jolt && Math.hypot(...jolt));
  return { ...fields, flaw, warnings: [...fields.warnings, warning] };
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

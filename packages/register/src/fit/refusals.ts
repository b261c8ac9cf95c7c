import { type FitWarpOptions, median } from '@rbf/core';
import { type Match, MatchError, type MatchFailure, type StarList } from '@rbf/match';
import type { Quality, SoundFit } from '@rbf/quality';
import { pickPoints, spreadSubset } from '@rbf/spatial';
import type { Flaw, Shape } from '../survey/usual-star.ts';

export type RefusalCode = MatchFailure | 'poor-fit' | 'no-comet';

/** A frame that cannot be registered. The message gives the counts and a likely cause. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly code: RefusalCode;

  constructor(code: RefusalCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Three stars make a triangle, and the fourth proves it. */
export const LEAST_STARS = 4;
/** A frame with under this share of the reference's stars has lost its sky, more likely than changed it. */
const STARVED = 0.1;
/** In pixels. A warp that is unsure by more than a star's width even among its stars would smear a stack. */
const USELESS_ERROR = 3;
const NOTABLE_ERROR = 0.3;
/** In pixels. Less of a bend, over a whole mosaic, troubles not even a plate solver. */
const NOTABLE_BEND = 3;
const LEAST_SUPPORT = 0.8;
/** In pixels. A frame that a lens brings within this needs no warning of its few stars. */
const CARRIED_ERROR = 0.15;
const FEW_PAIRS = 12;
/** A match that rests on under this share of the sources that moved, and on fewer pairs than this, may be of lamps. */
const THIN_MATCH = { share: 0.05, pairs: 40 };
/** In pixels. No mount guides as well as the least. Up to the most, a motion within so many errors of the fit is none. */
const NO_MOTION = { least: 0.02, most: 0.15, errors: 3 };
const MOTION_PROBES = 24;

export function explainMismatch(error: MatchError, frame: StarList, reference: StarList): Refusal {
  const [found, wanted] = [frame, reference].map(countOf);
  const refuse = (message: string): Refusal => new Refusal(error.code, message, { cause: error });
  switch (error.code) {
    case 'too-few-stars':
      return found < LEAST_STARS
        ? refuse(
            `Found ${stars(found)} and need ${LEAST_STARS}; the reference has ${stars(wanted)}. Cloud, or a closed cover?`,
          )
        : refuse(`The reference has ${stars(wanted)} and needs ${LEAST_STARS}. Choose another reference.`);
    case 'only-still-sources':
      return refuse(
        `It has ${stars(found)} and the reference ${number(wanted)}, but only hot pixels or lamps match, not the sky. Cloud, a dark frame, or another target?`,
      );
    case 'no-common-stars':
      return refuse(
        `Its ${stars(found)} share no pattern with the reference's ${number(wanted)}. ` +
          (found < STARVED * wanted
            ? 'Cloud, dew, or lost focus?'
            : 'Another target, too little overlap, or lost focus?'),
      );
  }
}

/** A model that the user asked for is theirs to judge, so it is never refused for a large error. */
export function refuseIfUnfit({ repair }: SoundFit, { supportedError }: Quality, options: FitWarpOptions): void {
  if (!isAutomatic(options) || supportedError <= USELESS_ERROR) return;
  const why = repair ? 'lining them up would fold the image over' : 'not well enough to line it up';
  throw new Refusal(
    'poor-fit',
    `Stars match, but ${why}: it could be ${pixels(supportedError)} off. Too few stars, or badly smeared ones?`,
  );
}

export function refuseAsInconsistent(miss: number): Refusal {
  return new Refusal(
    'poor-fit',
    `It lines up in two ways, ${pixels(miss)} apart: directly, and through other frames. Were lamps or reflections taken for stars? Add darks, or --mask the ground.`,
  );
}

export function refuseAsNotSky(pairs: number): Refusal {
  return new Refusal(
    'only-still-sources',
    `${number(pairs)} of its sources match the reference, but none of the stars that other frames match. Lamps or hot pixels, under cloud or with lost focus?`,
  );
}

/** For a frame whose stars are all unlike the session's usual one. A jolt's length is in pixels. */
export function warnOfFlaw(flaw: Flaw, shape: Shape, usual: Shape = shape, jolt = 0): string {
  const percent = ({ roundness }: Shape): string => `${Math.round(100 * roundness)}%`;
  return {
    doubled: `Its stars are doubled, ${pixels(jolt)} apart, and only one image of each lines up. Did the mount jump?`,
    trailed: `Its stars are trailed: ${percent(shape)} as wide as long, against ${percent(usual)} in other frames.`,
    defocused: `Its stars are ${pixels(shape.fwhm)} wide, against ${pixels(usual.fwhm)} in other frames. Lost focus, or dew?`,
  }[flaw];
}

export function warningsFor(
  { warp, choice, repair, inliers }: SoundFit,
  match: Match,
  quality: Quality,
  options: FitWarpOptions & { readonly optics?: object | false },
  lists: readonly StarList[],
): string[] {
  const { support, supportedError, expectedError } = quality;
  const pairs = usedPairs({ inliers });
  const warnings: string[] = [];
  // A lens that other frames have measured holds where this one has no stars.
  const isCarried = choice.lens === true && options.optics && expectedError < CARRIED_ERROR;
  // Sparse stars each vouch for much of the frame, so cloud may hide half of it and leave most of it supported.
  const isUnsureBeyond = expectedError > Math.max(CARRIED_ERROR, Math.SQRT2 * supportedError);
  const isExtrapolated = (support < LEAST_SUPPORT && !isCarried) || isUnsureBeyond;
  if (isExtrapolated) {
    warnings.push(
      `${Math.max(1, Math.round(100 * (1 - support)))}% of the frame has no matched stars, so the alignment there is an estimate. ` +
        `The expected error is ${pixels(supportedError)} among the stars and ${pixels(expectedError)} over all the sky.`,
    );
  }
  const error = isExtrapolated ? supportedError : expectedError;
  if (error > NOTABLE_ERROR) {
    const cause = isAutomatic(options) ? 'the stars are few, faint or smeared' : 'try the automatic model';
    warnings.push(`The alignment may be off by ${pixels(error)}: ${cause}.`);
  }
  if (pairs < FEW_PAIRS && !isCarried)
    warnings.push(`Only ${stars(pairs)} matched, too few to measure lens distortion.`);
  const sources = Math.min(...lists.map(({ points }) => points.length / 2)) - match.still.frameStars.length;
  if (pairs < Math.min(THIN_MATCH.pairs, THIN_MATCH.share * quality.overlap * sources)) {
    warnings.push(`Only ${pairs} of ${number(sources)} sources matched. Check that they are stars, and not lamps.`);
  }
  const places = pickPoints(match.source, spreadSubset(match.source, MOTION_PROBES));
  const leastMotion = Math.max(NO_MOTION.least, Math.min(NO_MOTION.most, NO_MOTION.errors * supportedError));
  const moved = warp.map(places).map((value, i) => value - places[i]);
  const motions = moved.subarray(0, moved.length / 2).map((_, i) => Math.hypot(moved[2 * i], moved[2 * i + 1]));
  // The median, since a warp bends a little towards blotches that have no sure centre.
  if (median(motions) < leastMotion) {
    warnings.push(
      'The frame did not move at all. Unless it was registered before, hot pixels may be all that matched.',
    );
  }
  if (repair === 'smoothed')
    warnings.push('The best fit would have folded the image over itself, so a smoother one was used.');
  if (repair === 'linear')
    warnings.push('Correcting its distortion would have folded the image over itself, so that was left out.');
  return warnings;
}

/** The seams are what shows in a mosaic, so a panel is judged by them, and only loosely by its place in the whole. */
export function panelWarnings({ supportedError, expectedError }: Quality): string[] {
  const seams = `Its seams may be off by ${pixels(supportedError)}: it shares few stars with its neighbours.`;
  const place = `Its place in the mosaic may be off by ${pixels(expectedError)}, so the whole may be slightly bent. Wider overlaps or a second row would fix it.`;
  return [...(supportedError > NOTABLE_ERROR ? [seams] : []), ...(expectedError > NOTABLE_BEND ? [place] : [])];
}

/** For a frame that the mosaic's solution left out. */
export function joinedToNothing(frame: StarList, reference: StarList): Refusal {
  if (countOf(frame) < LEAST_STARS) return explainMismatch(new MatchError('too-few-stars'), frame, reference);
  return new Refusal(
    'no-common-stars',
    `Its ${stars(countOf(frame))} match no panel of the mosaic. Another target, cloud, or too little overlap?`,
  );
}

export function usedPairs({ inliers }: Pick<SoundFit, 'inliers'>): number {
  return inliers.reduce((count, used) => count + used, 0);
}

export function isAutomatic({ model = 'auto', width, smoothing }: FitWarpOptions): boolean {
  return model === 'auto' && width === undefined && smoothing === undefined;
}

function countOf(list: StarList): number {
  return 'count' in list && typeof list.count === 'number' ? list.count : list.points.length / 2;
}

function number(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

function stars(count: number): string {
  return `${number(count)} ${count === 1 ? 'star' : 'stars'}`;
}

function pixels(length: number): string {
  return `${Number(length.toPrecision(2))} px`;
}

import { FitError, type FitWarpOptions, type Image, type ModelChoice, type Size, type Warp } from '@rbf/core';
import { FIT_WARP_OPTIONS, type OptionNames, pickOptions, warnOfUnknown } from '@rbf/core/internal';
import { type DetectOptions, detectStars } from '@rbf/detect';
import { type Match, MatchError, type MatchOptions, type StarList } from '@rbf/match';
import type { SourceOptions } from '@rbf/match/internal';
import { assess, type Assessment, fitWithoutFolds } from '@rbf/quality';
import { fitThroughLens } from '@rbf/quality/internal';
import { boundsOf } from '@rbf/spatial';
import { matchThroughLens } from '../lens/match-through-lens.ts';
import { lensesFor, needsLens, type Optics } from '../lens/optics.ts';
import { findForeground } from './foreground.ts';
import { explainMismatch, isAutomatic, Refusal, refuseIfUnfit, usedPairs, warningsFor } from './refusals.ts';

export interface RegistrationOptions
  extends
    Pick<FitWarpOptions, 'model' | 'width' | 'smoothing'>,
    DetectOptions,
    Pick<MatchOptions, 'guess' | 'maxPairs'> {}

/** With what a session knows, and a pair of frames cannot. */
export interface ListOptions extends Omit<RegistrationOptions, keyof DetectOptions>, SourceOptions {
  /** What `learnLens` found, for a frame whose own stars are too few or too one-sided. `false` assumes nothing of any lens. */
  readonly optics?: Optics | false;
}

export const REGISTRATION_OPTIONS: OptionNames<RegistrationOptions> = {
  ...FIT_WARP_OPTIONS,
  maxStars: true,
  mask: true,
  guess: true,
  maxPairs: true,
};

export interface Registration extends Assessment {
  /** From the reference to the frame. */
  readonly warp: Warp;
  /** A short description, such as `homography + inverse-multiquadric`. */
  readonly model: string;
  readonly choice: ModelChoice;
  readonly match: Match;
  /** For each pair of the match, 1 if it was used and 0 if it is an outlier. */
  readonly inliers: Uint8Array;
  /** Each pair's distance from where the others predict it, in frame pixels: dx0, dy0, dx1, ... */
  readonly heldOut: Float64Array;
  /** How many pairs were used. */
  readonly pairs: number;
  /** In plain words, what a user should know before trusting the frame. */
  readonly warnings: readonly string[];
}

/** Finds how a frame lies on the reference, or throws a `Refusal` that says why not. Each is an image or its stars. */
export function findRegistration(
  frame: Image | StarList,
  reference: Image | StarList,
  options: RegistrationOptions = {},
): Registration {
  warnOfUnknown('findRegistration', options, REGISTRATION_OPTIONS);
  const { maxStars, mask } = options;
  const frameStars = 'channels' in frame ? detectStars(frame, { maxStars, mask }) : frame;
  const referenceStars = 'channels' in reference ? detectStars(reference, { maxStars, mask }) : reference;
  return registerLists(frameStars, referenceStars, pickOptions(options, REGISTRATION_OPTIONS));
}

export function registerLists(frameStars: StarList, referenceStars: StarList, options: ListOptions): Registration {
  const { guess, maxPairs, referenceIsSky } = options;
  const sizes = { reference: sizeOf(referenceStars), frame: sizeOf(frameStars) };
  try {
    const optics = options.optics || undefined;
    const match = matchThroughLens(
      referenceStars,
      frameStars,
      { guess, maxPairs, referenceIsSky },
      lensesFor(optics, sizes.reference, sizes.frame),
    );
    const ignore = findForeground(referenceStars, frameStars, match);
    let fit = fitWithoutFolds(match, sizes.reference, pickOptions(options, FIT_WARP_OPTIONS));
    let assessment = assess(fit, match, sizes, { ignore });
    const { quality } = assessment;
    if (
      options.optics !== false &&
      isAutomatic(options) &&
      needsLens({ ...quality, pairs: usedPairs(fit) }, optics !== undefined)
    ) {
      fit = fitThroughLens(fit, match, sizes, lensesFor(optics, sizes.reference, sizes.frame, quality));
      assessment = assess(fit, match, sizes, { ignore });
    }
    refuseIfUnfit(fit, assessment.quality, options);
    const { warp, choice, inliers, heldOut } = fit;
    return {
      ...assessment,
      warp,
      model: modelName(choice),
      choice,
      match,
      inliers,
      heldOut,
      pairs: usedPairs(fit),
      warnings: warningsFor(fit, match, assessment.quality, options, [referenceStars, frameStars]),
    };
  } catch (error) {
    if (error instanceof MatchError) throw explainMismatch(error, frameStars, referenceStars);
    throw error instanceof FitError ? new Refusal('poor-fit', error.message, { cause: error }) : error;
  }
}

export function modelName({ linear, lens, kernel }: ModelChoice): string {
  return [linear, lens && 'lens', kernel].filter(Boolean).join(' + ');
}

/** A table of stars does not say how large its image was. */
export function sizeOf({ points, width, height }: StarList): Size {
  if (width && height) return { width, height };
  const { right, bottom } = boundsOf(points);
  return { width: Math.max(1, Math.ceil(right + 1)), height: Math.max(1, Math.ceil(bottom + 1)) };
}

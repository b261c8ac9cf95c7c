import { FitError, type Pairs, type WarpFit } from '@rbf/core';
import { fitJointly, heldOutScore, type JointFit, type Lens } from '@rbf/core/internal';
import { determinantsAt } from './folds.ts';
import type { Sizes } from './error-map.ts';
import { cellCentres } from './grid.ts';
import { withRemainder } from './remainder.ts';
import { type SoundFit, withDeparture } from './repair.ts';

/** What other frames have shown of the two cameras. If they are one, give the same object twice. */
export interface Lenses {
  readonly reference: Lens;
  /** Default: nothing is known of it. */
  readonly frame?: Lens;
  /** Whether they showed distortion at all. If not, a plain linear warp is kept wherever it does as well. */
  readonly distorted: boolean;
}

/** A pose and a known lens need no more than these. */
const PAIRS_FOR_POSE = 400;
/** One fit is clearly the better if it gains this log-likelihood, and this much more for each pair: 1% in the residuals. */
const CLEAR_GAIN = { inAll: 5, perPair: 0.02 };
/** So few pairs can fit a similarity by luck, whatever the lens. */
const TRUSTED_PAIRS = 4;
/** The log-likelihood that a lens gains over a linear model by luck alone, since so much of it is free. */
const HANDICAP = 4;
/** Residuals of up to this many stated variances are noise. */
const EXPLAINED = 2;
const FOLD_CELLS = 20;

/**
 * Improves on `own`, the fit to a frame's pairs alone, with what is known of its lens or, failing that, of lenses in
 * general. The lens is used unless the pairs speak against it. Either way the variance counts what is not known of it.
 */
export function fitThroughLens(own: SoundFit, pairs: Required<Pairs>, sizes: Sizes, lenses?: Lenses): SoundFit {
  const through = fitPose(pairs, sizes, lenses);
  if (!through) return own;
  const gain = heldOutScore(own.heldOut, pairs.variances) - heldOutScore(through.heldOut, pairs.variances);
  const margin = CLEAR_GAIN.inAll + CLEAR_GAIN.perPair * pairs.variances.length;
  if (gain < -margin) return lenses ? fitThroughLens(own, pairs, sizes) : own;
  // Where a linear model fits to within the stated errors, there is nothing for a lens to explain.
  const evidence = misfitOf(own, pairs) > EXPLAINED ? gain - HANDICAP : -Infinity;
  if (evidence > margin || own.choice.kernel || lenses?.distorted) return through;
  // Distortion that the pairs do not show may still be there, the likelier the fewer they are.
  const share = Math.max(1 / (1 + Math.exp(-evidence)), Math.min(1, (TRUSTED_PAIRS / pairs.variances.length) ** 6));
  const ifDistorted = withDeparture(through, own.warp);
  return {
    ...own,
    variance(points) {
      const others = ifDistorted(points);
      return own.variance(points).map((variance, i) => variance + share * Math.max(0, others[i] - variance));
    },
  };
}

/** The mean square of the residuals, in their stated variances, allowing for the four terms of a similarity. */
function misfitOf({ warp }: WarpFit, { source, target, variances }: Required<Pairs>): number {
  const squares = warp.map(source).reduce((sum, value, i) => sum + (value - target[i]) ** 2 / variances[i >> 1], 0);
  return squares / (source.length - 4);
}

/** Undefined if the pairs do not fix it, or if it folds where the frame lies. */
function fitPose(pairs: Required<Pairs>, sizes: Sizes, lenses?: Lenses): WarpFit | undefined {
  const frames = (['reference', 'frame'] as const).map((side) => {
    const { width, height } = sizes[side];
    return { width, height, lens: lenses?.[side] };
  });
  try {
    const joint = fitJointly(frames, [{ ...pairs, first: 0, second: 1 }], { pairsPerOverlap: PAIRS_FOR_POSE });
    const fit = lenses?.frame ? withRemainder(fitOf(joint), pairs, sizes.frame) : fitOf(joint);
    const places = fit.warp.inverse(cellCentres(sizes.frame, FOLD_CELLS).points);
    const areas = [places, cellCentres(sizes.reference, FOLD_CELLS).points].flatMap((at) => [
      ...determinantsAt(fit.warp, at),
    ]);
    return areas.every((area) => area * areas[0] > 0) ? fit : undefined;
  } catch (error) {
    if (error instanceof FitError) return undefined;
    throw error;
  }
}

function fitOf({ placements: [, placement], seams: [seam] }: JointFit): WarpFit {
  return { ...placement, ...seam, choice: { lens: true, linear: 'homography' } } as WarpFit;
}

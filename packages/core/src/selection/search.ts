import { boundsOf } from '@rbf/spatial';
import type { KernelName } from '../kernels.ts';
import { type LinearModel, PAIRS_NEEDED } from '../linear-fit.ts';
import { FitError, type Pairs } from '../pairs.ts';
import type { LinearWarpJson } from '../warp.ts';
import { neighbourAgreement, SIGNIFICANT_AGREEMENT } from './agreement.ts';
import { CENTRES, fitWithEnoughCentres } from './enough-centres.ts';
import { statedAsNoise, type StatedNoise } from './noise.ts';
import type { RbfCandidate } from './rbf-fitter.ts';
import { type Judged, settle } from './settle.ts';
import { linearFitter } from './trial.ts';

/** The log-likelihood by which a model must beat a similarity: leave-one-out alone often rewards a lucky fit. */
const HANDICAPS = { similarity: 0, affine: 2, homography: 3.5, rbf: 6 };
/** With fewer pairs, cross-validation cannot tell a bent warp from noise. */
const LEAST_PAIRS_FOR_RBF = 12;

/** Each rung halves the width, from the diagonal of the points down. */
const RUNGS = 5;
/** A lens's distortion is fitted best on one of the rungs up to this. */
const SMOOTH_RUNGS = 1;
/** Models can be ranked on fewer centres than the winner will get. */
const COARSENESS = 1;
/** A rival this far behind in log-likelihood has under 2% of the winner's odds. */
export const OUT_OF_THE_RACE = 4;
/** The width at which each kernel bends about like an inverse multiquadric of width 1. */
const RELATIVE_WIDTHS: Partial<Record<KernelName, number>> = { multiquadric: 0.7, 'wendland-c2': 6, 'wendland-c4': 5 };
/** The ladder is climbed with the usual winner; the others then compete on its best rung. */
const LEADING_KERNEL = 'inverse-multiquadric';
/** Each is rougher than the last, so once one falls out of the race the rest would too. */
const ROUGHER_KERNELS = ['wendland-c4', 'wendland-c2', 'thin-plate'] as const;

export interface SearchLimits {
  readonly linear?: LinearModel;
  readonly kernel?: KernelName;
  readonly width?: number;
  readonly smoothing?: number;
  /** There are many pairs, wherever the warp will be used. Kernels differ mostly in the gaps, so one that fits will do. */
  readonly isDense?: boolean;
}

export interface Contender extends Judged {
  readonly candidate?: RbfCandidate;
  /** The score with the model's handicap. */
  readonly standing: number;
}

/** Every model tried, best first. */
export function searchModels(pairs: Pairs, stated: StatedNoise, limits: SearchLimits): Contender[] {
  const linear = tryLinearModels(pairs, stated, limits.linear);
  const requested = (limits.kernel ?? limits.width ?? limits.smoothing) !== undefined;
  if (limits.linear || (!requested && stated.variances.length < LEAST_PAIRS_FOR_RBF)) return linear;
  const bent = tryKernels(pairs, stated, limits, linear[0]);
  return requested ? bent : ranked([...linear, ...bent]);
}

function ranked(contenders: Contender[]): Contender[] {
  return contenders.toSorted((a, b) => a.standing - b.standing);
}

function tryLinearModels(pairs: Pairs, stated: StatedNoise, only?: LinearModel): Contender[] {
  // A model competes only if it is still overdetermined with one pair left out.
  const richer = (['affine', 'homography'] as const).filter(
    (model) => stated.variances.length > PAIRS_NEEDED[model] + 1,
  );
  const contenders: Contender[] = [];
  for (const model of only ? [only] : (['similarity', ...richer] as const)) {
    try {
      const start = contenders.at(-1)?.noise ?? statedAsNoise(stated);
      const judged = settle(linearFitter(model, pairs), stated, start);
      contenders.push({ ...judged, standing: judged.noise.score + HANDICAPS[model] });
    } catch (error) {
      // Points on one line still fix a similarity.
      if (!(error instanceof FitError) || contenders.length === 0) throw error;
    }
  }
  return ranked(contenders);
}

function tryKernels(pairs: Pairs, stated: StatedNoise, limits: SearchLimits, base: Contender): Contender[] {
  const { left, top, right, bottom } = boundsOf(pairs.source);
  const diagonal = Math.hypot(right - left, bottom - top);
  const { matrix } = base.trial.warp.toJSON() as LinearWarpJson;
  const tried: Contender[] = [];
  const leader = (): Contender => ranked(tried)[0];

  function attempt(kernel: KernelName, rung: number): Contender {
    const natural = kernel === 'thin-plate' ? diagonal : ((RELATIVE_WIDTHS[kernel] ?? 1) * diagonal) / 2 ** rung;
    const { linear } = base.trial.choice;
    const { noise, candidate } = leader() ?? base;
    const centres = candidate?.centres ?? CENTRES.least;
    const first = { linear, matrix, kernel, width: limits.width ?? natural, centres, smoothing: limits.smoothing };
    const tuned = fitWithEnoughCentres(first, noise, { pairs, stated, tolerance: COARSENESS });
    tried.push({ ...tuned, standing: tuned.noise.score + HANDICAPS.rbf });
    return tried[tried.length - 1];
  }

  let bestRung = 0;
  const agreement = neighbourAgreement(pairs.source);
  try {
    for (let rung = 0; rung < RUNGS; rung++) {
      const before = leader() ?? base;
      attempt(limits.kernel ?? LEADING_KERNEL, rung);
      if (leader() === tried[rung]) bestRung = rung;
      const gained = tried[rung].noise.score < before.noise.score - 1;
      if (!gained && agreement(leader().trial.heldOut) < SIGNIFICANT_AGREEMENT) break;
    }
  } catch (error) {
    if (!(error instanceof FitError) || (limits.kernel ?? limits.width ?? limits.smoothing) !== undefined) throw error;
    return [];
  }
  const isSettled =
    limits.isDense && bestRung <= SMOOTH_RUNGS && agreement(leader().trial.heldOut) < SIGNIFICANT_AGREEMENT;
  if (!limits.kernel && !isSettled && leader().noise.score < base.noise.score) {
    attempt('multiquadric', bestRung);
    for (const kernel of ROUGHER_KERNELS) {
      if (attempt(kernel, bestRung).standing > leader().standing + OUT_OF_THE_RACE) break;
    }
  }
  return ranked(tried);
}

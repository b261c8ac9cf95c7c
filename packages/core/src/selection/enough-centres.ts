import type { Pairs } from '../pairs.ts';
import type { Noise, StatedNoise } from './noise.ts';
import { type RbfCandidate, rbfFitter, type RbfTrial } from './rbf-fitter.ts';
import { type Judged, settle } from './settle.ts';

/** A plain lens needs no more than the least. The cost grows with the cube, and past the most it would take seconds. */
export const CENTRES = { least: 30, most: 500 };
const GROWTH = 1.7;

export interface Setting {
  readonly pairs: Pairs;
  readonly stated: StatedNoise;
  /** The `coarseness` that is put up with. */
  readonly tolerance: number;
  readonly leastRefits?: number;
}

export interface Tuned extends Judged<RbfTrial> {
  /** As it ended, so that a like fit can start from it. */
  readonly candidate: RbfCandidate;
}

/** Fits a candidate with more and more centres, until what they cannot express is lost in the fit's own doubt. */
export function fitWithEnoughCentres(first: RbfCandidate, start: Noise, setting: Setting): Tuned {
  const { pairs, stated, tolerance, leastRefits } = setting;
  for (let candidate = first, noise = start; ;) {
    const judged = settle(rbfFitter(candidate, pairs), stated, noise, leastRefits);
    const { centres } = candidate;
    candidate = { ...candidate, near: judged.trial.penalty };
    // When some were dropped as redundant, or the pairs ran out, more would add nothing.
    const isFull = centres >= CENTRES.most || judged.trial.choice.centres !== centres;
    if (isFull || !(judged.trial.coarseness() > tolerance)) return { ...judged, candidate };
    candidate = { ...candidate, centres: Math.min(CENTRES.most, Math.round(GROWTH * centres)) };
    noise = judged.noise;
  }
}

import { linearWarp, type Pairs, type Size } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import { typicalShape } from '@rbf/detect/internal';
import { type Area, checkFolds } from '@rbf/quality';
import { pickPoints, spreadSubset } from '@rbf/spatial';
import type { Registration } from '../fit/find-registration.ts';
import type { FitDetails, FitSummary, FrameFacts, RegisteredRecord } from './record.ts';

/** Enough arrows to show a pattern, in about 10 kB. */
const SAMPLED_PAIRS = 250;
const JACOBIAN_BINS = 24;

/** The fields of a record that come from the fit. */
export type FitFields = FitSummary &
  Pick<RegisteredRecord, 'warnings' | 'flaw' | 'warp' | 'channelWarps' | 'via' | 'details'>;

type Described = Omit<Registration, 'match'> & { readonly match: Required<Pairs> };

/** A registration as plain data, in the fields of a `.rbf.json`. */
export function describeRegistration(
  registration: Described,
  reference: Size,
  frame: Size,
  area?: Required<Area>,
): FitFields {
  const { model, pairs, quality, warnings, warp } = registration;
  const [x, y] = warp.map(Float64Array.of((reference.width - 1) / 2, (reference.height - 1) / 2));
  return {
    model,
    pairs,
    ...quality,
    shift: [rounded(x - (frame.width - 1) / 2, 3), rounded(y - (frame.height - 1) / 2, 3)],
    warnings,
    warp: warp.toJSON(),
    details: { ...detailsOf(registration, area ?? reference), ...(area && { area }) },
  };
}

/** The reference, as it lies on itself. */
export function describeIdentity({ fluxes }: Stars): FitFields {
  return {
    model: 'identity',
    pairs: fluxes.length,
    ...{ expectedError: 0, supportedError: 0, support: 1, overlap: 1, residual: 0, homographyResidual: 0 },
    ...{ rotation: 0, scale: 1, mirrored: false, jacobian: [1, 1], shift: [0, 0] },
    warnings: [],
    warp: linearWarp().toJSON(),
  };
}

export function describeStars(stars: Stars): Pick<FrameFacts, 'stars' | 'fwhm' | 'roundness' | 'background'> {
  const measures = Object.entries({ ...typicalShape(stars), background: stars.background });
  const known = measures.filter(([, value]) => Number.isFinite(value));
  return { stars: stars.count, ...Object.fromEntries(known.map(([name, value]) => [name, +value.toPrecision(5)])) };
}

function detailsOf(registration: Described, reference: Size): FitDetails {
  const { choice, homography, match, inliers, heldOut, errorMap, warp } = registration;
  const used = [...inliers.keys()].filter((pair) => inliers[pair]);
  const chosen = Array.from(spreadSubset(pickPoints(match.source, used), SAMPLED_PAIRS), (i) => used[i]);
  const sample = (points: Float64Array): number[] => Array.from(pickPoints(points, chosen), (at) => rounded(at, 3));
  return {
    choice,
    homography: homography.toJSON(),
    sample: {
      reference: sample(match.source),
      frame: sample(match.target),
      heldOut: sample(heldOut),
      errors: chosen.map((pair) => +Math.sqrt(match.variances[pair]).toPrecision(2)),
    },
    errorMap: {
      columns: errorMap.columns,
      rows: errorMap.rows,
      errors: Array.from(errorMap.errors, (error) => (Number.isFinite(error) ? +error.toPrecision(2) : null)),
      supported: Array.from(errorMap.supported),
    },
    jacobianCounts: histogram(checkFolds(warp, reference).determinants),
  };
}

function histogram(sorted: Float64Array): number[] {
  const span = sorted[sorted.length - 1] - sorted[0] || 1;
  const counts = Array<number>(JACOBIAN_BINS).fill(0);
  for (const value of sorted) {
    counts[Math.min(JACOBIAN_BINS - 1, Math.floor((JACOBIAN_BINS * (value - sorted[0])) / span))]++;
  }
  return counts;
}

function rounded(value: number, decimals: number): number {
  return Math.round(value * 10 ** decimals) / 10 ** decimals + 0;
}

import { FitError, fitWarp, type Landmarks, type Pairs, type Size, type Warp, type WarpFit } from '@rbf/core';
import { toPairs, warnOfUnknown } from '@rbf/core/internal';
import { boundsOf } from '@rbf/spatial';
import { type ErrorMap, mapErrors, type Sizes } from './error-map.ts';
import { checkFolds, determinantsAt } from './folds.ts';
import { cellCentres, checkSize } from './grid.ts';
import { usedPoints } from './support.ts';

/** Lengths are in reference pixels. */
export interface Quality {
  /** The expected rms error of the warp over the overlap. It is far smaller than the scatter of the pairs. */
  readonly expectedError: number;
  /** The same over the part of the overlap that pairs support. */
  readonly supportedError: number;
  /** The share of the overlap that pairs support. */
  readonly support: number;
  /** The share of the reference that the frame covers. */
  readonly overlap: number;
  /** The rms distance of a pair from where the others predict it, with the more exact pairs counting for more. */
  readonly residual: number;
  /** The same for the homography that fits these pairs best. */
  readonly homographyResidual: number;
  /** In degrees from x towards y, at the middle of the pairs, after undoing any mirror by reversing y. */
  readonly rotation: number;
  /** Frame pixels for one reference pixel, at the same place. */
  readonly scale: number;
  readonly mirrored: boolean;
  /** The least and greatest determinant of the Jacobian over the reference. */
  readonly jacobian: readonly [number, number];
}

export interface Assessment {
  readonly quality: Quality;
  readonly errorMap: ErrorMap;
  /** The warp behind `homographyResidual`. With too few pairs to test a homography, it is the fitted warp. */
  readonly homography: Warp;
}

export interface AssessOptions {
  /** Places, in either image, that show nothing to align. They count towards neither of the two errors. */
  readonly ignore?: (x: number, y: number) => boolean;
}

/** With fewer, leaving one out leaves a homography nothing to spare. */
const PAIRS_TO_TEST_HOMOGRAPHY = 6;
/** An overlap with fewer cells than this is mapped again on a finer grid. */
const LEAST_CELLS = 30;
const FINE_CELLS = 160;

/** Says how good a fit is. */
export function assess(fit: WarpFit, given: Landmarks, sizes: Sizes, options: AssessOptions = {}): Assessment {
  warnOfUnknown('assess', options, { ignore: true });
  checkSize(sizes.reference, "reference's size");
  checkSize(sizes.frame, "frame's size");
  const { ignore } = options;
  const pairs = toPairs(given);
  const errorMap = mapErrors(fit, pairs, sizes);
  const fineMap = cellsInOverlap(errorMap).length >= LEAST_CELLS ? errorMap : mapErrors(fit, pairs, sizes, FINE_CELLS);
  const used = {
    source: usedPoints(pairs.source, fit),
    target: usedPoints(pairs.target, fit),
    variances: pairs.variances?.filter((_, i) => fit.inliers[i]),
  };
  const heldOut = usedPoints(fit.heldOut, fit);
  const rival = bestHomography(used) ?? { warp: fit.warp, heldOut };
  const pose = poseAt(fit.warp, middleOf(used.source));
  const { determinants } = checkFolds(fit.warp, sizes.reference);
  return {
    errorMap,
    homography: rival.warp,
    quality: {
      ...averageErrors(fineMap, fit.warp, sizes.reference, ignore),
      residual: weightedRms(heldOut, used.variances) / pose.scale,
      homographyResidual: weightedRms(rival.heldOut, used.variances) / pose.scale,
      ...pose,
      jacobian: [determinants[0], determinants[determinants.length - 1]],
    },
  };
}

function cellsInOverlap({ errors }: ErrorMap): number[] {
  return [...errors.keys()].filter((cell) => !Number.isNaN(errors[cell]));
}

function averageErrors(
  map: ErrorMap,
  warp: Warp,
  size: Size,
  ignore: AssessOptions['ignore'],
): Pick<Quality, 'expectedError' | 'supportedError' | 'support' | 'overlap'> {
  const { errors, supported, columns, rows } = map;
  const overlap = cellsInOverlap(map);
  let counted = overlap;
  if (ignore) {
    const { points } = cellCentres(size, Math.max(columns, rows));
    const places = [points, warp.map(points)];
    const kept = overlap.filter((cell) => !places.some((each) => ignore(each[2 * cell], each[2 * cell + 1])));
    if (kept.some((cell) => supported[cell])) counted = kept;
  }
  const backed = (cells: number[]): number[] => cells.filter((cell) => supported[cell]);
  const rms = (cells: number[]): number =>
    Math.sqrt(cells.reduce((sum, cell) => sum + errors[cell] ** 2, 0) / cells.length);
  return {
    expectedError: rms(counted),
    supportedError: rms(backed(counted)),
    support: backed(overlap).length / overlap.length,
    overlap: overlap.length / errors.length,
  };
}

function bestHomography(pairs: Pairs): WarpFit | undefined {
  if (pairs.source.length / 2 < PAIRS_TO_TEST_HOMOGRAPHY) return undefined;
  try {
    return fitWarp(pairs, { model: 'homography', keepOutliers: true });
  } catch (error) {
    if (error instanceof FitError) return undefined;
    throw error;
  }
}

/** Faint stars' own noise would hide any misfit, so pairs are weighted; the best fifth alike, so that no few rule. */
function weightedRms(residuals: Float64Array, variances?: Float64Array): number {
  const floor = variances ? variances.toSorted()[Math.floor(variances.length / 5)] : 1;
  let sum = 0;
  let total = 0;
  for (let i = 0; i < residuals.length; i++) {
    const weight = 1 / Math.max(floor, variances?.[i >> 1] ?? 1);
    sum += weight * residuals[i] ** 2;
    total += weight / 2;
  }
  return Math.sqrt(sum / total);
}

function middleOf(points: Float64Array): Float64Array {
  const { left, top, right, bottom } = boundsOf(points);
  return Float64Array.of((left + right) / 2, (top + bottom) / 2);
}

function poseAt(warp: Warp, place: Float64Array): Pick<Quality, 'rotation' | 'scale' | 'mirrored'> {
  const [a, b, c, d] = warp.jacobian(place);
  const [area] = determinantsAt(warp, place);
  const flip = area < 0 ? -1 : 1;
  return {
    rotation: (Math.atan2(c - flip * b, a + flip * d) * 180) / Math.PI,
    scale: Math.sqrt(Math.abs(area)),
    mirrored: area < 0,
  };
}

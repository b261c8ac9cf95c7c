import { FitError, warpFromJson } from '@rbf/core';
import { fitJointly, type JointFit, type JointFrame, type Overlap } from '@rbf/core/internal';
import { farthestPoints } from '@rbf/spatial';
import type { RegisteredRecord } from '../records/record.ts';
import { fitsSensor, hasScale, needsLens, type Optics, opticsOf } from './optics.ts';

/** Frames that lie differently say the most, so a few of those do as well as all. Poor ones cost little. */
const THOROUGH = { rich: 6, poor: 6, pairs: 120 };
/** A quarter of the work, for a lens that no frame waits for, and that is only saved and drawn. */
const QUICK = { rich: 3, poor: 0, pairs: 60 };
/** One pair of frames cannot part the lens from its own noise and air. */
const LEAST_OVERLAPS = 2;
/** A given lens is wrong if the frames' own gains this log-likelihood, and this much for each pair: 5% in the residuals. */
const WRONG = { inAll: 8, perPair: 0.1 };
/** In pixels, for records that do not state their stars' errors. */
const USUAL_ERROR = 0.1;

export interface LearntLens {
  /** Undefined if the frames are too few, or if no lens explains them. */
  readonly optics?: Optics;
  /** Why the given lens was not used, if it was not. */
  readonly objection?: string;
}

/** The lenses that explain the stars in some frames' records, starting from `given` ones if the stars agree with those. */
export function learnLens(records: readonly RegisteredRecord[], given?: Optics, isQuick = false): LearntLens {
  const most = isQuick ? QUICK : THOROUGH;
  const fitted = records.filter(({ details }) => details && !details.area);
  const chosen = [
    ...mostDifferent(
      fitted.filter((record) => !needsLens(record)),
      most.rich,
    ),
    ...mostDifferent(
      fitted.filter((record) => needsLens(record)),
      most.poor,
    ),
  ];
  if (records.length === 0 || (!given && chosen.length < LEAST_OVERLAPS)) return {};
  const { width, height } = records[0].reference;
  const frames = [{ width, height }, ...chosen.map((record) => ({ width: record.width, height: record.height }))];
  const overlaps = chosen.map(overlapOf);
  const onOwnScale = [true, ...chosen.map((record) => hasScale(record, 1))];
  const { fit, objection } = fitLenses(frames, overlaps, given, (frame) => onOwnScale[frame], most.pairs);
  const isGiven = given && !objection;
  if (isGiven && !fit)
    return { optics: { ...given, lenses: given.lenses.filter((lens) => fitsSensor(lens, frames[0])) } };
  return { optics: fit && (isGiven || chosen.length >= LEAST_OVERLAPS) ? opticsOf(fit, frames) : undefined, objection };
}

/** The joint fit, with the best of the given lenses for the reference's camera, unless the stars speak against it. */
export function fitLenses(
  frames: readonly JointFrame[],
  overlaps: readonly Overlap[],
  given: Optics | undefined,
  sharesCamera: (frame: number, own?: JointFit) => boolean,
  pairsPerOverlap: number,
): { fit?: JointFit; objection?: string } {
  const attempt = (list: readonly JointFrame[]): JointFit | undefined => {
    try {
      return fitJointly(list, overlaps, { pairsPerOverlap });
    } catch (error) {
      if (error instanceof FitError) return undefined;
      throw error;
    }
  };
  const own = attempt(frames);
  if (!given) return { fit: own };
  const candidates = given.lenses.filter((lens) => fitsSensor(lens, frames[0]));
  if (candidates.length === 0) {
    const [theirs, ours] = [given.lenses[0].distortion, frames[0]].map(({ width, height }) => `${width} x ${height}`);
    return { fit: own, objection: `is for frames of ${theirs} pixels, and the reference has ${ours}.` };
  }
  if (!own) return {};
  const [best] = candidates
    .map((lens) =>
      attempt(frames.map((frame, i) => (fitsSensor(lens, frame) && sharesCamera(i, own) ? { ...frame, lens } : frame))),
    )
    .sort((a, b) => (a?.score ?? Infinity) - (b?.score ?? Infinity));
  const pairs = overlaps.reduce((count, { variances }) => count + variances.length, 0);
  if (best && best.score < own.score + WRONG.inAll + WRONG.perPair * pairs) return { fit: best };
  return {
    fit: own,
    objection: 'does not fit the stars of these frames. Other optics, or a camera that was turned in them?',
  };
}

/** Those that put a corner of the reference furthest apart, whether by a shift, a turn or a flip. */
function mostDifferent(records: readonly RegisteredRecord[], count: number): RegisteredRecord[] {
  const corners = records.flatMap(({ warp }) => [...warpFromJson(warp).map([0, 0])].map((value) => value || 0));
  return farthestPoints(corners, count).map((index) => records[index]);
}

function overlapOf({ details }: RegisteredRecord, index: number): Overlap {
  const { reference = [], frame = [], errors } = details?.sample ?? {};
  const variances = Float64Array.from({ length: frame.length / 2 }, (_, i) => (errors?.[i] || USUAL_ERROR) ** 2);
  return {
    first: 0,
    second: index + 1,
    source: Float64Array.from(reference),
    target: Float64Array.from(frame),
    variances,
  };
}

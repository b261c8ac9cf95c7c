import type { Size } from '@rbf/core';
import { distortionWarp, type JointFit, type JointFrame, type Lens } from '@rbf/core/internal';
import type { StarList } from '@rbf/match';
import type { Quality } from '@rbf/quality';
import type { Lenses } from '@rbf/quality/internal';

/** The lenses of a session's cameras, as `lens.json` holds them. */
export interface Optics {
  readonly version: 1;
  /** Whether the frames showed any distortion. If not, the lenses still say how little there can be. */
  readonly distorted: boolean;
  /** How many frames they were learnt from. */
  readonly frameCount: number;
  /** That of the reference's camera comes first. */
  readonly lenses: readonly CameraLens[];
}

export interface CameraLens extends Lens {
  /** The camera's pixels for one of the first camera's. Negative if one is the other's mirror image. */
  readonly scale: number;
}

type Pose = Pick<Quality, 'scale' | 'mirrored'>;

/** With fewer pairs, or with less of the overlap near one, a frame cannot measure the distortion by itself. */
export const SELF_SUFFICIENT = { pairs: 150, support: 0.85 };
/** With more, what is known of lenses in general adds little. */
const FEW_PAIRS = 50;
/** Scales that differ by more than this share come from other optics. */
const SAME_SCALE = 0.04;

export function needsLens(fit: { readonly pairs: number; readonly support: number }, isKnown = true): boolean {
  return fit.pairs < (isKnown ? SELF_SUFFICIENT.pairs : FEW_PAIRS) || fit.support < SELF_SUFFICIENT.support;
}

export function opticsOf({ lenses, distorted, placements }: JointFit, frames: readonly JointFrame[]): Optics {
  const withScale = (lens: Lens, camera: number): CameraLens => {
    const index = placements.findIndex((placement) => placement?.camera === camera);
    const { width, height } = frames[index];
    const { warp } = placements[index] ?? {};
    const [a, b, c, d] = warp?.jacobian(warp.inverse([width / 2, height / 2])) ?? [];
    return { scale: Math.sign(a * d - b * c) * Math.sqrt(Math.abs(a * d - b * c)), ...lens };
  };
  return { version: 1, distorted, frameCount: placements.filter(Boolean).length, lenses: lenses.map(withScale) };
}

export function fitsSensor({ distortion }: Lens, { width, height }: Size): boolean {
  return distortion.width === width && distortion.height === height;
}

/** Whether a frame that lies so on the reference can have been taken at this scale. */
export function hasScale({ scale, mirrored }: Pose, wanted: number): boolean {
  return Math.abs(Math.log((mirrored ? -scale : scale) / wanted)) < SAME_SCALE;
}

/** The lenses at both ends of a frame's warp. Without its `pose`, the frame's size alone decides. */
export function lensesFor(optics: Optics | undefined, reference: Size, frame: Size, pose?: Pose): Lenses | undefined {
  if (!optics || !fitsSensor(optics.lenses[0], reference)) return undefined;
  const own = optics.lenses.find((lens) => fitsSensor(lens, frame) && (!pose || hasScale(pose, lens.scale)));
  return { reference: optics.lenses[0], frame: own, distorted: optics.distorted };
}

/** The stars where a perfect lens would have put them. */
export function undistorted<List extends StarList>(stars: List, lens: Pick<Lens, 'distortion'>): List {
  return { ...stars, points: distortionWarp(lens.distortion).map(stars.points) };
}

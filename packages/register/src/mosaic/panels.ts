import { linearWarp, type Pairs, type Size, type Warp, type WarpFit, warpFromJson } from '@rbf/core';
import { distortionWarp, type JointFit, lensWarp, type Overlap } from '@rbf/core/internal';
import { type Area, assess } from '@rbf/quality';
import { withRemainder } from '@rbf/quality/internal';
import { boundsOf } from '@rbf/spatial';
import { alignColours } from '../fit/colours.ts';
import { modelName } from '../fit/find-registration.ts';
import { panelWarnings, usedPairs } from '../fit/refusals.ts';
import { undistorted } from '../lens/optics.ts';
import type { FrameStars } from '../measure/measure-image.ts';
import { describeRegistration, type FitFields } from '../records/describe.ts';
import { shareCovered } from './coverage.ts';
import { straighten } from './straighten.ts';

/** A panel whose corner lies further from the reference than this many of its own sizes is near the horizon of its plane. */
const MOST_STRETCH = 8;

/**
 * Each placed frame's fit as plain data. One after the other, each gets an RBF of its own if its seams ask for one.
 * The reference has a fit only if it is `straightened`.
 */
export function describePanels(
  frames: readonly FrameStars[],
  overlaps: readonly Overlap[],
  joint: JointFit,
  straightened: boolean,
): (FitFields | undefined)[] {
  const placements = straightened ? straighten(joint) : joint.placements;
  const warps = placements.map((placement) => placement?.warp as Warp);
  const touching = frames.map((): number[] => []);
  overlaps.forEach(({ first, second }, k) => [first, second].forEach((end) => touching[end].push(k)));
  const reference = frames[0].stars;
  return frames.map(({ stars, colours }, frame) => {
    const placement = placements[frame];
    const area = (frame > 0 || straightened) && placement && areaOf(placement.warp, stars);
    if (!area) return undefined;
    const { heldOut, inliers, ...match } = seamPairs(frame, touching[frame], overlaps, joint, warps);
    const choice = { lens: true, linear: 'homography' } as const;
    const fit = withRemainder({ ...placement, choice, heldOut, inliers }, match, stars);
    warps[frame] = fit.warp;

    const assessment = assess(fit, match, { reference: area, frame: stars });
    const quality = {
      ...assessment.quality,
      // Where a panel lies is known less well the longer its chain, but only its seams show in the picture.
      supportedError: Math.max(...touching[frame].map((k) => joint.seams[k]?.error ?? 0)),
      overlap: shareCovered(reference, (points) => fit.warp.map(points), stars),
    };
    const pairs = usedPairs(fit);
    const registration = {
      ...assessment,
      ...fit,
      quality,
      match,
      pairs,
      model: modelName(fit.choice),
      warnings: panelWarnings(quality),
    };
    const { details, ...rest } = describeRegistration(registration, reference, stars, area);
    const fields = { ...rest, details: details && straightened ? { ...details, straightened } : details };
    return colours ? withColours(fields, { stars, colours }, fit.warp) : fields;
  });
}

/** The rectangle around a frame in the reference's plane. Undefined if it looks too far aside to be drawn there. */
function areaOf(warp: Warp, { width, height }: Size): Required<Area> | undefined {
  const edge = warp.inverse(
    [0, 0.5, 1].flatMap((v) => [0, 0.5, 1].flatMap((u) => [u * (width - 1), v * (height - 1)])),
  );
  const { left, top, right, bottom } = boundsOf(edge);
  const [a, b, c, d] = warp.jacobian(edge.subarray(8, 10));
  const longest = Math.max(right - left, bottom - top) * Math.sqrt(Math.abs(a * d - b * c));
  if (!edge.every(Number.isFinite) || !(longest < MOST_STRETCH * Math.max(width, height))) return undefined;
  return {
    left: Math.floor(left),
    top: Math.floor(top),
    width: Math.ceil(right - left) + 1,
    height: Math.ceil(bottom - top) + 1,
  };
}

/** A frame's stars (`target`), each once, with the mean of the places that its neighbours give it in the reference's plane. */
function seamPairs(
  frame: number,
  touching: readonly number[],
  overlaps: readonly Overlap[],
  { seams }: JointFit,
  warps: readonly Warp[],
): Required<Pairs> & Pick<WarpFit, 'heldOut' | 'inliers'> {
  const stars = new Map<string, { target: number[]; sums: number[]; count: number }>();
  for (const k of touching) {
    const [{ first, second, source, target, variances }, seam] = [overlaps[k], seams[k]];
    if (!seam) continue;
    const [ours, theirs, other] = second === frame ? [target, source, first] : [source, target, second];
    const places = warps[other].inverse(theirs);
    // A seam's misses are in the second frame's pixels.
    const inFirst = (points: Float64Array): Float64Array => warps[first].map(warps[second].inverse(points));
    const predicted = second === frame ? undefined : inFirst(target);
    const misses = predicted
      ? inFirst(target.map((value, i) => value - seam.heldOut[i])).map((value, i) => value - predicted[i])
      : seam.heldOut;
    variances.forEach((variance, i) => {
      const terms = [places[2 * i], places[2 * i + 1], misses[2 * i], misses[2 * i + 1], variance];
      if (!seam.inliers[i] || !terms.every(Number.isFinite)) return;
      const place = [ours[2 * i], ours[2 * i + 1]];
      const { sums = terms.map(() => 0), count = 0 } = stars.get(place.join()) ?? {};
      stars.set(place.join(), { target: place, sums: sums.map((sum, j) => sum + terms[j]), count: count + 1 });
    });
  }
  const sorted = [...stars.values()]
    .map(({ target, sums, count }) => [...target, ...sums.map((sum) => sum / count)])
    .sort((a, b) => a[6] - b[6]);
  const columns = (from: number, to: number): Float64Array =>
    Float64Array.from(sorted.flatMap((star) => star.slice(from, to)));
  const inliers = new Uint8Array(sorted.length).fill(1);
  return { target: columns(0, 2), source: columns(2, 4), heldOut: columns(4, 6), variances: columns(6, 7), inliers };
}

/** Red and blue are brought to the panel's own green, since most of it is off the reference. */
function withColours(
  fields: FitFields,
  { stars, colours }: Required<Pick<FrameStars, 'stars' | 'colours'>>,
  warp: Warp,
): FitFields {
  if (fields.warp.type !== 'lens') return fields;
  const { remainder, ...json } = fields.warp;
  const points = linearWarp(json.matrix).map(distortionWarp(json.reference).map(warp.inverse(stars.points)));
  const ideal = colours.map((colour) => undistorted(colour, { distortion: json.frame ?? json.reference }));
  const { warps, warnings } = alignColours(
    ideal,
    { ...stars, points },
    remainder ? warpFromJson(remainder) : linearWarp(),
    { optics: false },
  );
  const channelWarps = warps.map((each) => lensWarp(json, each).toJSON());
  return { ...fields, warnings: [...fields.warnings, ...warnings], channelWarps };
}

import { findMovers, LEAST_SIGHTINGS, travelOf, typical } from './find-movers.ts';
import type { Motion } from './motion.ts';
import { distance, type Place, type SourceList } from './sightings.ts';

/** Along x and y, in reference pixels. */
export type Shift = readonly [x: number, y: number];

/** A comet, an asteroid, or whatever else moves among the stars. Lengths are in reference pixels. */
export interface MovingObject {
  /** Where it lies in the reference. */
  readonly place: readonly [x: number, y: number];
  /** How far it went from its first sighting to its last. */
  readonly travel: number;
  /** Absent if the frames have no times. */
  readonly pixelsPerHour?: number;
  readonly fwhm: number;
  /** In how many frames it was seen, of those that were searched. */
  readonly seen: number;
  readonly searched: number;
  /** The median distance of a sighting from the path through the others. */
  readonly scatter: number;
}

export interface Comet extends MovingObject {
  /** What else moves in the field, brightest first. */
  readonly others: readonly MovingObject[];
}

export interface CometSearch {
  /** The middle of each frame's exposure, in seconds, if it is known and the search goes by time. */
  readonly times: readonly (number | undefined)[];
  /** The frames that were searched, by their index in `times`, with their lists as `placeSources` gives them. */
  readonly sample: readonly { readonly frame: number; readonly lists: readonly SourceList[] }[];
  /** The reference's index, if it is among the frames, and its time. */
  readonly reference: { readonly frame?: number; readonly time?: number };
  readonly hint?: Place;
}

/** The object, and for each frame how far it has moved from its place in the reference, if that is known. */
export interface CometTrack {
  readonly comet: Comet;
  readonly shifts: readonly (Shift | undefined)[];
}

/** Enough for a bent path and a few lost sightings. More would only cost time. */
const SAMPLE_SIZE = 24;
const SECONDS_PER_HOUR = 3600;
/** A path is tried at this many moments for the one that is nearest to a hint. */
const PATH_STEPS = 1000;
/** In the scatter of its sightings: how far the two ends of a path may be off between them. */
const PATH_ERROR = 3;

/**
 * Which of the `usable` frames to search, in order. With times, a sample gives the motion for all. Without, the object
 * must be seen in each frame. Times that most frames lack or share are no use.
 */
export function planSearch(
  usable: readonly number[],
  times: readonly (number | undefined)[],
): { frames: number[]; isTimed: boolean } {
  const byTime = new Map(usable.flatMap((frame) => (times[frame] === undefined ? [] : [[times[frame], frame]])));
  const isTimed = byTime.size >= Math.max(LEAST_SIGHTINGS, Math.min(SAMPLE_SIZE, usable.length / 2));
  if (!isTimed) return { frames: [...usable], isTimed };
  const sorted = [...byTime].sort(([a], [b]) => a - b);
  const count = Math.min(SAMPLE_SIZE, sorted.length);
  const frames = Array.from(
    { length: count },
    (_, i) => sorted[Math.round((i * (sorted.length - 1)) / (count - 1))][1],
  );
  return { frames, isTimed };
}

/** The comet stage: the brightest moving object, or the one at the hint. Undefined if there is none. */
export function findComet(search: CometSearch): CometTrack | undefined {
  const { times, sample, reference, hint } = search;
  const isTimed = times.some((time) => time !== undefined);
  const known = sample.flatMap(({ frame }) => times[frame] ?? []);
  // A path cannot be drawn out to a reference from another night.
  const margin = (Math.max(...known) - Math.min(...known)) / 2;
  const { time = NaN } = reference;
  const referenceTime = time > Math.min(...known) - margin && time < Math.max(...known) + margin ? time : undefined;

  const frames = sample.map(({ frame, lists }) => lists.map((list) => ({ ...list, time: times[frame] })));
  const tracks = findMovers(frames, hint && { ...hint, time: referenceTime }).map((motion) => {
    const seenAt = new Map(motion.sightings.map(({ frame, time }) => [sample[frame].frame, time]));
    const timeOf = (frame: number): number | undefined => (isTimed ? times[frame] : seenAt.get(frame));
    const start = motion.at(referenceTime ?? timeOf(reference.frame ?? -1) ?? standInTime(motion, hint));
    const shifts = times.map((_, frame): Shift | undefined => {
      const time = timeOf(frame);
      return time === undefined ? undefined : [motion.at(time).x - start.x, motion.at(time).y - start.y];
    });
    return { object: describe(motion, start, isTimed, sample.length), shifts };
  });
  const miss = ({ object: { place } }: (typeof tracks)[number]): number =>
    hint ? Math.hypot(place[0] - hint.x, place[1] - hint.y) : 0;
  const [chosen, ...others] = tracks.sort((a, b) => miss(a) - miss(b));
  if (tracks.length === 0) return undefined;
  const apart = others.filter(
    ({ object, shifts }) => driftBetween(shifts, chosen.shifts) > object.fwhm / 2 + PATH_ERROR * object.scatter,
  );
  return { comet: { ...chosen.object, others: apart.map(({ object }) => object) }, shifts: chosen.shifts };
}

/** How far one object strays when the frames are lined up on another. A comet's tail is found too, and hardly strays. */
function driftBetween(ours: CometTrack['shifts'], theirs: CometTrack['shifts']): number {
  const gaps = ours.flatMap((own, frame) => {
    const other = theirs[frame];
    return own && other ? [{ x: own[0] - other[0], y: own[1] - other[1] }] : [];
  });
  return gaps.length < LEAST_SIGHTINGS ? Infinity : distance(gaps[0], gaps[gaps.length - 1]);
}

/** For a reference that does not show the object: when it passed the hint, or else the middle of its path. */
function standInTime({ at, sightings }: Motion, hint?: Place): number {
  const [first, last] = [sightings[0].time, sightings[sightings.length - 1].time];
  if (!hint) return (first + last) / 2;
  const steps = Array.from({ length: PATH_STEPS + 1 }, (_, step) => first + (step / PATH_STEPS) * (last - first));
  return steps.reduce((best, time) => (distance(at(time), hint) < distance(at(best), hint) ? time : best));
}

function describe(motion: Motion, { x, y }: Place, isTimed: boolean, searched: number): MovingObject {
  const { sightings, scatter } = motion;
  const hours = (sightings[sightings.length - 1].time - sightings[0].time) / SECONDS_PER_HOUR;
  const travel = travelOf(motion);
  const speed = isTimed && { pixelsPerHour: travel / hours };
  return { place: [x, y], travel, ...speed, fwhm: typical(motion).fwhm, seen: sightings.length, searched, scatter };
}

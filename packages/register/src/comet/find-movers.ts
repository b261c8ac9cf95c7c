import { median } from '@rbf/core';
import { type Hint, hintReach, linkSources } from './link.ts';
import { fitMotion, type Motion, type TimedSighting } from './motion.ts';
import { areAlike, distance, type Place, type Sighting, type SourceList, tolerance } from './sightings.ts';
import { findTransients } from './transients.ts';

/** Two sightings always lie on a line. */
export const LEAST_SIGHTINGS = 3;
/** An object must be seen in this share of the frames. */
const LEAST_SEEN = 0.25;
/**
 * An object goes this many times the scatter of its sightings. A blend of stars wanders with the seeing, and jumps at a
 * meridian flip, but not as evenly. Where the user has pointed at the object, less will do.
 */
const LEAST_TRAVEL = { found: 12, pointedAt: 4 };
/** With no times a slow wander cannot be told from motion, so the object must go this many of its widths. */
const LEAST_WIDTHS_UNTIMED = 2;
/** In pixels. A star seems to go less than this, even if it is blended. */
const LEAST_PIXELS = 0.5;
/** The greatest scatter, as a share of how far a sighting may lie from the path. */
const LOOSEST_FIT = 0.75;

/**
 * The objects that move among the stars, brightest first. Each frame has its lists as `placeSources` gives them. The frames
 * are in the order of time, and either all have a time or none has. With a `hint`, only objects that pass there.
 */
export function findMovers(frames: readonly (readonly SourceList[])[], hint?: Hint): Motion[] {
  if (frames.length < LEAST_SIGHTINGS) return [];
  const found = frames[0].flatMap((_, size) =>
    moversOfOneSize(
      frames.map((lists) => lists[size]),
      hint,
    ),
  );
  // An object shows at several sizes. The path that is best known stands for it, and the greatest flux.
  const doubt = (motion: Motion): number =>
    (motion.scatter ** 2 + typical(motion).variance) / motion.sightings.length ** 2;
  const objects: { motion: Motion; flux: number }[] = [];
  for (const motion of found.sort((a, b) => doubt(a) - doubt(b))) {
    const same = objects.find((object) => areOneObject(object.motion, motion));
    if (same) same.flux = Math.max(same.flux, typical(motion).flux);
    else objects.push({ motion, flux: typical(motion).flux });
  }
  return objects.sort((a, b) => b.flux - a.flux).map(({ motion }) => motion);
}

function areOneObject(a: Motion, b: Motion): boolean {
  const gaps = a.sightings.flatMap((ours) =>
    b.sightings.filter(({ frame }) => frame === ours.frame).map((theirs) => distance(ours, theirs)),
  );
  return median(gaps) < Math.max(typical(a).fwhm, typical(b).fwhm);
}

function moversOfOneSize(lists: readonly SourceList[], hint?: Hint): Motion[] {
  const times = lists[0].time === undefined ? undefined : lists.map(({ time = NaN }) => time);
  const movers: Motion[] = [];
  const taken = new Set<string>();
  const keyOf = ({ frame, x, y }: TimedSighting): string => `${frame} ${x} ${y}`;
  const transients = findTransients(lists, hint);
  const withoutStars = lists.map((list, frame) => ({ ...list, sources: transients[frame] }));
  for (const { sightings } of linkSources(transients, times, hint)) {
    if (sightings.some((sighting) => taken.has(keyOf(sighting)))) continue;
    const motion = times ? extend(fitMotion(sightings), withoutStars) : fitMotion(inOrder(sightings));
    if (!isMoving(motion, lists, hint)) continue;
    movers.push(motion);
    for (const sighting of [...sightings, ...motion.sightings]) taken.add(keyOf(sighting));
  }
  if (movers.length > 0 || !hint || !times) return movers;
  const slow = followFrom(hint, lists);
  return slow && isMoving(slow, lists, hint) ? [slow] : [];
}

/** How an object looks, by the medians of its sightings. */
export function typical({ sightings }: Motion): Sighting {
  const of = (key: keyof Sighting): number => median(sightings.map((sighting) => sighting[key]));
  return { x: of('x'), y: of('y'), variance: of('variance'), fwhm: of('fwhm'), flux: of('flux') };
}

/** From its first sighting to its last, in pixels. */
export function travelOf({ at, sightings }: Motion): number {
  return distance(at(sightings[0].time), at(sightings[sightings.length - 1].time));
}

function isMoving(motion: Motion, lists: readonly SourceList[], hint?: Hint): boolean {
  const leastTravel = hint ? LEAST_TRAVEL.pointedAt : LEAST_TRAVEL.found;
  const untimed = lists[0].time === undefined ? LEAST_WIDTHS_UNTIMED * typical(motion).fwhm : 0;
  return (
    motion.sightings.length >= Math.max(LEAST_SIGHTINGS, LEAST_SEEN * lists.length) &&
    // Chance sightings fill all the room that the search allows them, and true ones keep to its middle.
    (hint !== undefined || motion.scatter < LOOSEST_FIT * tolerance(typical(motion))) &&
    travelOf(motion) > Math.max(LEAST_PIXELS, untimed, leastTravel * motion.scatter)
  );
}

/** Looks along the path in every frame, and fits again for as long as that finds more. So a bent path is followed. */
function extend(motion: Motion, lists: readonly SourceList[]): Motion {
  const look = typical(motion);
  const wider = sightingsNear(lists, look, motion.at, tolerance(look) + 3 * motion.scatter);
  const next = wider.length > motion.sightings.length ? fitMotion(wider) : motion;
  return next.sightings.length > motion.sightings.length ? extend(next, lists) : motion;
}

function sightingsNear(
  lists: readonly SourceList[],
  look: Sighting,
  at: (time: number) => Place,
  reach: number,
): TimedSighting[] {
  return lists.flatMap(({ sources, time = NaN }, frame) => {
    const place = at(time);
    const near = sources.filter((source) => distance(source, place) < reach && areAlike(source, look));
    const nearest = near.sort((a, b) => distance(a, place) - distance(b, place)).at(0);
    return nearest ? [{ ...nearest, frame, time }] : [];
  });
}

/** An object that hardly moves passes for a star. It is the brightest source at the hint, in the frames about its time. */
function followFrom(hint: Hint, lists: readonly SourceList[]): Motion | undefined {
  const gap = ({ time = NaN }: SourceList): number => Math.abs(time - (hint.time ?? time));
  const [{ sources }] = lists.toSorted((a, b) => gap(a) - gap(b));
  const start = sources.find((source) => distance(source, hint) < hintReach(source));
  const sightings = start ? sightingsNear(lists, start, () => start, start.fwhm) : [];
  return sightings.length >= LEAST_SIGHTINGS ? extend(fitMotion(sightings), lists) : undefined;
}

/** The longest run of sightings that go on along the line from frame to frame. */
function inOrder(sightings: readonly TimedSighting[]): TimedSighting[] {
  const runs: TimedSighting[][] = [];
  const longest = (among: TimedSighting[][]): TimedSighting[] =>
    among.reduce((a, b) => (b.length > a.length ? b : a), []);
  for (const sighting of sightings.toSorted((a, b) => a.frame - b.frame)) {
    // Noise may set a slow object back a little.
    const before = runs.filter((run) => run[run.length - 1].time < sighting.time + tolerance(sighting) / 2);
    runs.push([...longest(before), sighting]);
  }
  return longest(runs);
}

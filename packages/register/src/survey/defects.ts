import { median, type Size } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import type { Match } from '@rbf/match';
import { PointIndex } from '@rbf/spatial';
import { awayFrom, coverOf, isSameSize, SAME_PLACE, starsWhere, tryMatch } from './star-lists.ts';
import { WIDE_COVER } from './witnesses.ts';

/** With a smaller share of their sources on the same pixels, two frames match as well without a survey of the sensor. */
const NOTABLE_SHARE = 0.05;
/** In pixels. Where the sky moved less, as around a pole, what seems to have stayed may be a star. */
const CLEAR_MOTION = 2.5;
/** A defect shows in over this share of the frames, unless it is faint. The stars of one dither do not. */
const LASTING_SHARE = 2 / 3;
/** Two frames know no more than the matcher does. */
const LEAST_FRAMES = 3;
/** Blends of specks are up to about the second of these factors wider than one, and the first leaves out the rest. */
const WIDER_THAN_SPECKS = [3, 1.6];

/** What stays on the same pixels of one sensor while the sky moves: hot pixels, bad columns, or lamps under a tripod. */
export interface Defects extends Size {
  readonly points: Float64Array;
  /** In pixels, across the short axis. If set, every narrower source is a speck, wherever it lies. */
  readonly narrowest?: number;
}

/**
 * The defects of each sensor that took three or more of these frames, which are in the order of time. A night that was
 * guided without dither shows none, and so keeps its stars.
 */
export function findDefects(sample: readonly Stars[]): Defects[] {
  const sensors = sample.filter((stars, i) => sample.findIndex((other) => isSameSize(stars, other)) === i);
  return sensors.flatMap(({ width, height }) => {
    const frames = sample.filter((stars) => isSameSize(stars, { width, height }));
    const points = frames.length >= LEAST_FRAMES ? defectsOfSensor(frames) : [];
    return points.length > 0 ? [{ width, height, points: Float64Array.from(points) }] : [];
  });
}

export function withoutDefects(stars: Stars, defects: readonly Defects[]): Stars {
  const own = defects.find((sensor) => isSameSize(sensor, stars));
  if (!own) return stars;
  const { points, narrowest } = own;
  return awayFrom(points, narrowest ? starsWhere(stars, (star) => minorWidth(stars, star) > narrowest) : stars);
}

/** Guesses at the defects, boldest first, in case most of the sources are specks and only the few wide ones are stars. */
export function ifMostAreSpecks(sample: readonly Stars[], { width, height }: Size, known: Defects[]): Defects[][] {
  const size = { width, height };
  const frames = sample.filter((stars) => isSameSize(stars, size));
  const speck = median(frames.flatMap((stars) => Array.from(stars.fwhms, (_, star) => minorWidth(stars, star))));
  const points = known.find((sensor) => isSameSize(sensor, size))?.points ?? new Float64Array();
  const others = known.filter((sensor) => !isSameSize(sensor, size));
  return frames.length < LEAST_FRAMES
    ? []
    : WIDER_THAN_SPECKS.map((factor) => [{ ...size, points, narrowest: factor * speck }, ...others]);
}

function minorWidth({ fwhms, roundnesses }: Stars, star: number): number {
  return fwhms[star] * Math.sqrt(roundnesses[star]);
}

/** Whether a match rests on stars that clearly moved, with few sources that did not. */
export function showsMotion({ source, target, still }: Match): boolean {
  const motion = median(source.map((value, i) => Math.abs(value - target[i])));
  return motion > CLEAR_MOTION / 2 && still.frameStars.length < (NOTABLE_SHARE * source.length) / 2;
}

/** Each frame is compared with one from hours away. A faint defect shows only in some of them, so all are pooled. */
function defectsOfSensor(frames: readonly Stars[]): number[] {
  const comparisons = frames.flatMap((first, i) => {
    const second = frames[(i + ((frames.length - 1) >> 1)) % frames.length];
    const shared = first.count - awayFrom(second.points, first).count;
    const match = shared > NOTABLE_SHARE * first.fluxes.length ? tryMatch(first, second) : undefined;
    return match ? [{ match, cover: coverOf(match, first), places: placesLeftBehind(first, match) }] : [];
  });
  // Under a tracking mount it is the stars that stay and the lamps that move. One pair of frames may mistake which.
  const widest = Math.max(...comparisons.map(({ cover, places }) => (places.length > 0 ? cover : 0)));
  const forMovingSky = comparisons.filter(({ cover, places }) => places.length > 0 && cover > widest / 2);
  const forStillSky = comparisons.filter(({ cover, match }) => match.foreground && cover > widest / 2);
  if (forMovingSky.length <= forStillSky.length) return [];
  // What moved in a mere strip may be lamps, and what stayed stars, between two dithers.
  return forMovingSky.flatMap(({ cover, places }) => (cover >= WIDE_COVER ? places : lasting(places, frames)));
}

/** The places at which most of the frames have a source. */
function lasting(places: readonly number[], frames: readonly Stars[]): number[] {
  const indices = frames.map(({ points }) => new PointIndex(points));
  const lasts = (x: number, y: number): boolean =>
    indices.filter((index) => index.within(x, y, SAME_PLACE).length > 0).length > LASTING_SHARE * frames.length;
  return places.filter((_, i) => lasts(places[i & ~1], places[i | 1]));
}

/** The sources that stayed where the nearest star clearly moved. */
function placesLeftBehind({ points }: Stars, { source, target, still }: Match): number[] {
  const index = new PointIndex(source);
  return [...still.referenceStars].flatMap((star) => {
    const [x, y] = [points[2 * star], points[2 * star + 1]];
    const [near] = index.nearest(x, y);
    const motion = Math.hypot(target[2 * near] - source[2 * near], target[2 * near + 1] - source[2 * near + 1]);
    return motion > CLEAR_MOTION ? [x, y] : [];
  });
}

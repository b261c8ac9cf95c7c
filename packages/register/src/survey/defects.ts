import { median, type Size } from '@rbf/core';
import type { Stars } from '@rbf/detect';
import type { Match } from '@rbf/match';
import { PointIndex } from '@rbf/spatial';
import { awayFrom, coverOf, isSameSize, tryMatch } from './star-lists.ts';

/** With a smaller share of their sources on the same pixels, two frames match as well without a survey of the sensor. */
const NOTABLE_SHARE = 0.05;
/** In pixels. Where the sky moved less, as around a pole, what seems to have stayed may be a star. */
const CLEAR_MOTION = 2.5;

/** What stays on the same pixels of one sensor while the sky moves: hot pixels, bad columns, or lamps under a tripod. */
export interface Defects extends Size {
  readonly points: Float64Array;
}

/**
 * The defects of each sensor that took three or more of these frames, which are in the order of time. A night that was
 * guided without dither shows none, and so keeps its stars.
 */
export function findDefects(sample: readonly Stars[]): Defects[] {
  const sensors = sample.filter((stars, i) => sample.findIndex((other) => isSameSize(stars, other)) === i);
  return sensors.flatMap(({ width, height }) => {
    const frames = sample.filter((stars) => isSameSize(stars, { width, height }));
    const points = frames.length >= 3 ? defectsOfSensor(frames) : [];
    return points.length > 0 ? [{ width, height, points: Float64Array.from(points) }] : [];
  });
}

export function withoutDefects(stars: Stars, defects: readonly Defects[]): Stars {
  const own = defects.find((sensor) => isSameSize(sensor, stars));
  return own ? awayFrom(own.points, stars) : stars;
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
  return forMovingSky.length > forStillSky.length ? forMovingSky.flatMap(({ places }) => places) : [];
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

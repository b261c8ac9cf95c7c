import { median } from '@rbf/core';
import { pickPoints, PointIndex, typicalSpacing } from '@rbf/spatial';
import { type Field, type Link, relink } from './field.ts';
import type { Start } from './predictor.ts';
import { landOf } from './territory.ts';

/** In pixels. Trees sway and lamps flicker, so what stays still does not do so exactly. */
const STILL_RADIUS = 1.2;
/** Sources this much wider than others are of another kind. */
export const CLEARLY_WIDER = 1.25;
/** To pass for stars that did not move, the still sources must reach this share of the area that has sources. */
const LEAST_COVER = 0.6;
/** Where two kinds are mixed, one lies about a spacing from the nearest of the other, and not this many. */
const MINGLED = 1.6;
/** Fixed tripods are commoner than trackers, so still sources pass for the sky only with this many times the area. */
const SKY_OVER_GROUND = 2;

/** Sources that lie on the same part of the sensor in both lists. */
export interface Still {
  readonly links: readonly Link[];
  readonly start: Start;
}

/** The sources that did not move, if there are more than chance would give. A file may store the sensor flipped. */
export function findStill(reference: Field, frame: Field): Still | undefined {
  const { width, height } = reference.list;
  const sameSize =
    width !== undefined && height !== undefined && width === frame.list.width && height === frame.list.height;
  // A sample of the brightest is enough to tell which way up the sensor is.
  const sample = Math.min(reference.count, 1000);
  const chance = sample * frame.meanDensity * Math.PI * STILL_RADIUS ** 2;
  const ways = sameSize
    ? [
        [1, 1],
        [1, -1],
        [-1, 1],
        [-1, -1],
      ]
    : [[1, 1]];
  for (const [alongX, alongY] of ways) {
    const to = [alongX < 0 ? reference.bounds.right : 0, alongY < 0 ? reference.bounds.bottom : 0] as const;
    const start: Start = { from: [0, 0], to, turn: [alongX, 0, 0, alongY], doubt: 0.001 };
    if (linksUnder(start, reference, frame, sample).length >= 3 + 3 * chance + 4 * Math.sqrt(chance)) {
      return { links: linksUnder(start, reference, frame, reference.count), start };
    }
  }
  return undefined;
}

function linksUnder({ to, turn }: Start, { points }: Field, frame: Field, count: number): Link[] {
  const links: Link[] = [];
  for (let star = 0; star < count; star++) {
    const near = frame.index.within(
      to[0] + turn[0] * points[2 * star],
      to[1] + turn[3] * points[2 * star + 1],
      STILL_RADIUS,
    );
    if (near.length > 0) links.push([star, Math.min(...near)]);
  }
  return links;
}

/**
 * With no other match, whether the still sources are the stars of a session that did not move. They are not if either
 * list has a second population that the other lacks: a sky above the lamps, or stars among the hot pixels.
 */
export function areUnmovedStars(reference: Field, frame: Field, links: readonly Link[]): boolean {
  return [reference, frame].every((field, side) => {
    const stillStars = links.map((link) => link[side]).sort((a, b) => a - b);
    const still = new Set(stillStars);
    // Only sources brighter than most of the still ones are sure to show in the other list.
    const bright = [...Array(stillStars[Math.floor(0.7 * stillStars.length)] + 1).keys()];
    const size = median(stillStars.map((star) => field.breadth(star)));
    const starlike = bright.filter((star) => field.breadth(star) * CLEARLY_WIDER > size);
    const wide = bright.filter((star) => field.breadth(star) > CLEARLY_WIDER * size);
    const isLost = (stars: number[]): boolean =>
      stars.filter((star) => !still.has(star)).length > Math.max(2, stars.length / 2);
    return !isLost(starlike) && !isLost(wide) && cover(field, still) >= LEAST_COVER;
  });
}

/** Of the grid cells that hold sources, the share that hold a still one. The grid has several still ones a cell. */
function cover({ points, bounds, count }: Field, still: Set<number>): number {
  const side = Math.max(1, Math.min(8, Math.floor(Math.sqrt(still.size / 4))));
  const cellOf = (star: number): number =>
    Math.floor((side * (points[2 * star + 1] - bounds.top)) / (bounds.bottom - bounds.top + 1)) * side +
    Math.floor((side * (points[2 * star] - bounds.left)) / (bounds.right - bounds.left + 1));
  return new Set([...still].map(cellOf)).size / new Set([...Array(count).keys()].map(cellOf)).size;
}

/** When some sources stay and others move, the moving ones are the stars, but for two exceptions. */
export function stillOutranksMoving(
  reference: Field,
  frame: Field,
  still: readonly Link[],
  moving: readonly Link[],
): boolean {
  const [stayed, moved] = [still, moving].map((links) => links.map(([star]) => star));
  if (!wasRegisteredBefore(reference, stayed, moved) && !isTrackedOverGround(reference, stayed, moved)) return false;
  const rest = { reference: reference.without(moved), frame: frame.without(moving.map(([, partner]) => partner)) };
  return areUnmovedStars(rest.reference, rest.frame, relink(still, { reference, frame }, rest));
}

/** The stars stay and the hot pixels move: the still ones are wider, and mingle with the others as lamps do not. */
function wasRegisteredBefore(field: Field, stayed: readonly number[], moved: readonly number[]): boolean {
  const size = (stars: readonly number[]): number => median(stars.map((star) => field.breadth(star)));
  return size(stayed) >= CLEARLY_WIDER * size(moved) && liesAmong(field, stayed, moved);
}

/** The stars stay and the ground moves: the moving ones keep to a small region, which has no still ones. */
function isTrackedOverGround(field: Field, stayed: readonly number[], moved: readonly number[]): boolean {
  const land = landOf(field);
  return (
    land.heldBy(field, stayed).size > SKY_OVER_GROUND * land.heldBy(field, moved).size &&
    !liesAmong(field, moved, stayed)
  );
}

function liesAmong(field: Field, guests: readonly number[], hosts: readonly number[]): boolean {
  const points = pickPoints(field.points, hosts);
  const index = new PointIndex(points);
  const gaps = guests.map((star) => {
    const [x, y] = field.place(star);
    const [near] = index.nearest(x, y);
    return Math.hypot(points[2 * near] - x, points[2 * near + 1] - y);
  });
  return median(gaps) <= MINGLED * typicalSpacing(points);
}

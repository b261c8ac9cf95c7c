import { median } from '@rbf/core';
import { pickPoints, PointIndex, typicalSpacing } from '@rbf/spatial';
import { type Field, type Link, relink, starsOf, withoutLinks } from './field.ts';
import { CLEARLY_WIDER, typicalBreadth, WIDER_KINDS } from './kinds.ts';
import { landOf } from './territory.ts';

/** To pass for stars that did not move, the still sources must reach this share of the area that has sources. */
const LEAST_COVER = 0.6;
/** Two parts of one sky differ by less than these factors in their sources' spacing, median rank and breadth. */
const SAME_SKY = { spacing: 1.4, rank: 1.4, breadth: 1.1 };
/** The median change of the logarithm of brightness, about a third, that neither noise nor flicker gives so many. */
const FILTER_CHANGE = 0.28;
const LEAST_TO_COMPARE = 30;
/** Where two kinds are mixed, one lies about a spacing from the nearest of the other, and not this many. */
const MINGLED = 1.6;
/** Fixed tripods are commoner than trackers, so still sources pass for the sky only with this many times the area. */
const SKY_OVER_GROUND = 2;
/** Random points are 0.47 of the side of their share of the area from their neighbours. A town's lights are closer. */
const LEAST_EVENNESS = 0.33;

/**
 * With no other match, whether the still sources are the stars of a session that did not move. They are not if either
 * list has a second population that the other lacks: a sky above the lamps, or stars among the hot pixels.
 */
export function areUnmovedStars(reference: Field, frame: Field, links: readonly Link[]): boolean {
  if (changedBrightness(reference, frame, links)) return true;
  return [reference, frame].every((field, side) => {
    const stillStars = links.map((link) => link[side]).sort((a, b) => a - b);
    const still = new Set(stillStars);
    const land = landOf(field, still.size / 4);
    const cellOf = (star: number): number => land.cellOf(...field.place(star));
    const held = land.heldBy(field, stillStars);
    const all = [...field.ids.keys()];
    const [inside, outside] = [true, false].map((isHeld) => all.filter((star) => held.has(cellOf(star)) === isHeld));
    // Cloud in the other image may hide a part of the sky, but that part looks like the rest.
    const isClouded = outside.length > 0 && areOneSky(field, inside, outside);
    if (!isClouded && new Set(stillStars.map(cellOf)).size < LEAST_COVER * new Set(all.map(cellOf)).size) return false;

    // Only sources brighter than most of the still ones are sure to show in the other list.
    const bright = (isClouded ? inside : all).filter((star) => star <= stillStars[Math.floor(0.7 * stillStars.length)]);
    const size = typicalBreadth(field, stillStars);
    const starlike = bright.filter((star) => field.breadth(star) * CLEARLY_WIDER > size);
    const wider = WIDER_KINDS.map((factor) => bright.filter((star) => field.breadth(star) > factor * size));
    const isLost = (stars: number[]): boolean =>
      stars.filter((star) => !still.has(star)).length > Math.max(2, stars.length / 2);
    return !isLost(starlike) && !wider.some(isLost);
  });
}

/** Another filter brightens some stars and dims others. Hot pixels and lamps all keep in step. */
function changedBrightness(reference: Field, frame: Field, links: readonly Link[]): boolean {
  const [ours, theirs] = [reference.list.fluxes, frame.list.fluxes];
  if (!ours || !theirs || links.length < LEAST_TO_COMPARE) return false;
  // The fainter half changes by its noise alone.
  const bright = links.toSorted((a, b) => Math.max(...a) - Math.max(...b)).slice(0, links.length >> 1);
  const changes = bright.map(([star, partner]) => Math.log(theirs[frame.ids[partner]] / ours[reference.ids[star]]));
  const typical = median(changes);
  return median(changes.map((change) => Math.abs(change - typical))) > FILTER_CHANGE;
}

function areOneSky(field: Field, first: readonly number[], second: readonly number[]): boolean {
  const agree = (measure: (stars: readonly number[]) => number, factor: number): boolean =>
    Math.abs(Math.log(measure(first) / measure(second))) < Math.log(factor);
  return (
    agree(median, SAME_SKY.rank) &&
    agree((stars) => typicalBreadth(field, stars), SAME_SKY.breadth) &&
    agree((stars) => typicalSpacing(pickPoints(field.points, stars)), SAME_SKY.spacing)
  );
}

/** When some sources stay and others move, the moving ones are the stars, but for two exceptions. */
export function stillOutranksMoving(
  reference: Field,
  frame: Field,
  still: readonly Link[],
  moving: readonly Link[],
): boolean {
  const [stayed, moved] = [still, moving].map(starsOf);
  if (isTrackedOverGround(reference, stayed, moved)) return true;
  if (!wasRegisteredBefore(reference, stayed, moved)) return false;
  const rest = withoutLinks({ reference, frame }, moving);
  return areUnmovedStars(rest.reference, rest.frame, relink(still, { reference, frame }, rest));
}

/** The stars stay and the hot pixels move: the still ones are wider, and mingle with the others as lamps do not. */
function wasRegisteredBefore(field: Field, stayed: readonly number[], moved: readonly number[]): boolean {
  return (
    typicalBreadth(field, stayed) >= CLEARLY_WIDER * typicalBreadth(field, moved) && liesAmong(field, stayed, moved)
  );
}

/** The stars stay and the ground moves: the moving ones keep to a small region, which has no still ones. */
function isTrackedOverGround(field: Field, stayed: readonly number[], moved: readonly number[]): boolean {
  const land = landOf(field);
  const cells = land.heldBy(field, stayed).size;
  return (
    cells > SKY_OVER_GROUND * land.heldBy(field, moved).size &&
    typicalSpacing(pickPoints(field.points, stayed)) >
      LEAST_EVENNESS * Math.sqrt((cells * land.cellArea) / stayed.length) &&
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

import { median } from '@rbf/core';
import { pickPoints, typicalSpacing } from '@rbf/spatial';
import type { Field } from '../field.ts';
import { gridOver } from '../foreground/coverage.ts';
import { type Fields, type Pair, reindex, starsOf, withoutPairs } from '../pairs.ts';
import { CLEARLY_WIDER, typicalWidth, WIDTH_RATIOS } from './hot-pixels.ts';

/** To pass for stars that did not move, the still sources must reach this share of the area that has sources. */
const LEAST_COVER = 0.6;
/** Two parts of one sky differ by less than these factors in their sources' spacing, median rank and width. */
const SAME_SKY = { spacing: 1.4, rank: 1.4, minorFwhm: 1.1 };
/** The median change of the logarithm of brightness, about a third, that neither noise nor flicker gives so many. */
const FILTER_CHANGE = 0.28;
const LEAST_TO_COMPARE = 30;
/** Where two populations are mixed, one lies about a spacing from the nearest of the other, and not this many. */
const MINGLED = 1.6;
/** Fixed tripods are commoner than trackers, so still sources pass for the sky only with this many times the area. */
const SKY_OVER_GROUND = 2;
/** Random points are 0.47 of the side of their share of the area from their neighbours. A town's lights are closer. */
const LEAST_EVENNESS = 0.33;

/**
 * With no other match, whether the still sources are the stars of a session that did not move. They are not if either
 * list has a second population that the other lacks: a sky above the lamps, or stars among the hot pixels.
 */
export function isStaticSky({ reference, frame }: Fields, pairs: readonly Pair[]): boolean {
  if (changedBrightness(reference, frame, pairs)) return true;
  return [reference, frame].every((field, side) => {
    const stillStars = pairs.map((pair) => pair[side]).sort((a, b) => a - b);
    const still = new Set(stillStars);
    const grid = gridOver(field, still.size / 4);
    const cellOf = (star: number): number => grid.cellOf(...field.place(star));
    const covered = grid.coveredBy(field, stillStars);
    const all = [...field.ids.keys()];
    const [inside, outside] = [true, false].map((isCovered) =>
      all.filter((star) => covered.has(cellOf(star)) === isCovered),
    );
    // Cloud in the other image may hide a part of the sky, but that part looks like the rest.
    const isClouded = outside.length > 0 && areOneSky(field, inside, outside);
    if (!isClouded && new Set(stillStars.map(cellOf)).size < LEAST_COVER * new Set(all.map(cellOf)).size) return false;

    // Only sources brighter than most of the still ones are sure to show in the other list.
    const bright = (isClouded ? inside : all).filter((star) => star <= stillStars[Math.floor(0.7 * stillStars.length)]);
    const size = typicalWidth(field, stillStars);
    const starlike = bright.filter((star) => field.minorFwhm(star) * CLEARLY_WIDER > size);
    const wider = WIDTH_RATIOS.map((factor) => bright.filter((star) => field.minorFwhm(star) > factor * size));
    const isLost = (stars: number[]): boolean =>
      stars.filter((star) => !still.has(star)).length > Math.max(2, stars.length / 2);
    return !isLost(starlike) && !wider.some(isLost);
  });
}

/** Another filter brightens some stars and dims others. Hot pixels and lamps all keep in step. */
function changedBrightness(reference: Field, frame: Field, pairs: readonly Pair[]): boolean {
  const [ours, theirs] = [reference.list.fluxes, frame.list.fluxes];
  if (!ours || !theirs || pairs.length < LEAST_TO_COMPARE) return false;
  // The fainter half changes by its noise alone.
  const bright = pairs.toSorted((a, b) => Math.max(...a) - Math.max(...b)).slice(0, pairs.length >> 1);
  const changes = bright.map(([star, partner]) => Math.log(theirs[frame.ids[partner]] / ours[reference.ids[star]]));
  const typical = median(changes);
  return median(changes.map((change) => Math.abs(change - typical))) > FILTER_CHANGE;
}

function areOneSky(field: Field, first: readonly number[], second: readonly number[]): boolean {
  const agree = (measure: (stars: readonly number[]) => number, factor: number): boolean =>
    Math.abs(Math.log(measure(first) / measure(second))) < Math.log(factor);
  return (
    agree(median, SAME_SKY.rank) &&
    agree((stars) => typicalWidth(field, stars), SAME_SKY.minorFwhm) &&
    agree((stars) => typicalSpacing(pickPoints(field.points, stars)), SAME_SKY.spacing)
  );
}

/** When some sources stay and others move, the moving ones are the stars, with two exceptions. */
export function isSkyTheStaticPart(fields: Fields, still: readonly Pair[], moving: readonly Pair[]): boolean {
  const { reference } = fields;
  const [stayed, moved] = [still, moving].map(starsOf);
  if (isTrackedOverGround(reference, stayed, moved)) return true;
  // In frames that were registered before, the stars stay and the hot pixels move. They mingle, as lamps do not.
  const isWider = typicalWidth(reference, stayed) >= CLEARLY_WIDER * typicalWidth(reference, moved);
  if (!isWider || !liesAmong(reference, stayed, moved)) return false;
  const rest = withoutPairs(fields, moving);
  return isStaticSky(rest, reindex(still, fields, rest));
}

/** The stars stay and the ground moves: the moving ones keep to a small region, which has no still ones. */
function isTrackedOverGround(field: Field, stayed: readonly number[], moved: readonly number[]): boolean {
  const grid = gridOver(field);
  const cells = grid.coveredBy(field, stayed).size;
  return (
    cells > SKY_OVER_GROUND * grid.coveredBy(field, moved).size &&
    typicalSpacing(pickPoints(field.points, stayed)) >
      LEAST_EVENNESS * Math.sqrt((cells * grid.cellArea) / stayed.length) &&
    !liesAmong(field, moved, stayed)
  );
}

function liesAmong(field: Field, guests: readonly number[], hosts: readonly number[]): boolean {
  const around = field.only(hosts);
  const gaps = guests.map((star) => Math.sqrt(around.squareToNearest(...field.place(star))));
  return median(gaps) <= MINGLED * typicalSpacing(around.points);
}

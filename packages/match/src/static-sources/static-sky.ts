import { median } from '@rbf/core';
import { pickPoints, typicalSpacing } from '@rbf/spatial';
import type { Field } from '../field.ts';
import { areaOf, coversMore, extentOf, regionOf } from '../foreground/coverage.ts';
import { type Fields, type Pair, reindex, starsOf, withoutPairs } from '../pairs.ts';
import { CLEARLY_WIDER, typicalWidth, WIDTH_RATIOS } from './hot-pixels.ts';

/** Two parts of one sky differ by less than these factors in their sources' spacing and median rank. */
const SAME_SKY = { spacing: 1.4, rank: 1.4 }; // Test: lamps no brighter than the stars do not pass for a sky under
/** The median change of the logarithm of brightness, about a third, that neither noise nor flicker gives so many. */
const FILTER_CHANGE = 0.28; // Test: a narrow filter shows other stars
/** The median share by which one frame's stars differ from their usual width. */
const WIDTH_SCATTER = 0.12; // Test: wide blotches do not pass for stars that were registered before
/** Among fewer pairs than this, flicker can give that too. */
const LEAST_TO_COMPARE = 30; // Test: a few flickering lamps do not pass for stars behind another filter
/** Where two populations are mixed, one lies about a spacing from the nearest of the other, and not this many. */
const MINGLED = 1.6; // Test: lamps, under a tracking mount
/** Seeing and haze change all the stars by over the second of these shares, as a rule, and hot pixels by under the first. */
const CHANGE = { ofSensor: 0.01, ofSky: 0.03 }; // Test: hot pixels that are wider than the stars
/** Fixed tripods are commoner than trackers, so still sources pass for the sky only with this many times the area. */
const SKY_OVER_GROUND = 1.6; // Test: nor do lamps on the ground

/**
 * With no other match, whether the still sources are the stars of a session that did not move. They are not if either
 * list has a second population that the other lacks: a sky above the lamps, or stars among the hot pixels.
 */
export function isStaticSky(
  { reference, frame }: Fields,
  pairs: readonly Pair[],
  referenceIsSky = false,
  hasDrifted = false,
): boolean {
  if (changedBrightness(reference, frame, pairs)) return true;
  return (referenceIsSky ? [reference] : [reference, frame]).every((field, side) => {
    const stillStars = pairs.map((pair) => pair[side]).sort((a, b) => a - b);
    const still = new Set(stillStars);
    const isInside = regionOf(field, stillStars);
    const all = [...field.ids.keys()];
    const [inside, outside] = [all.filter(isInside), all.filter((star) => !isInside(star))];
    // Cloud in the other image may hide a part of the sky, but that part looks like the rest.
    const isClouded = outside.length > 0 && areOneSky(field, inside, outside);
    if (!isClouded && outside.length > 2 && coversMore(field, outside, inside)) return false;

    // Only sources brighter than most of the still ones are sure to show in the other list.
    const bright = (isClouded ? inside : all).filter((star) => star <= stillStars[Math.floor(0.7 * stillStars.length)]);
    const size = typicalWidth(field, stillStars);
    const starlike = bright.filter((star) => field.minorFwhm(star) * CLEARLY_WIDER > size);
    const wider = WIDTH_RATIOS.map((factor) => bright.filter((star) => field.minorFwhm(star) > factor * size));
    const isLost = (stars: number[]): boolean =>
      stars.filter((star) => !still.has(star)).length > Math.max(2, stars.length / 2);
    return !isLost(starlike) && (hasDrifted || !wider.some(isLost));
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
    agree(median, SAME_SKY.rank) && agree((stars) => typicalSpacing(pickPoints(field.points, stars)), SAME_SKY.spacing)
  );
}

/** When some sources stay and others move, the moving ones are the stars, with two exceptions. */
export function isSkyTheStaticPart(
  fields: Fields,
  still: readonly Pair[],
  moving: readonly Pair[],
  hasDrifted: boolean,
): boolean {
  const { reference } = fields;
  const [stayed, moved] = [still, moving].map(starsOf);
  // Under a tracking mount the ground moves. It keeps to a small region, where nothing stays but hot pixels.
  const sky = areaOf(reference.only(stayed));
  const isConfined = sky > SKY_OVER_GROUND * extentOf(reference.only(moved).points);
  if (isConfined && (hasDrifted || !liesAmong(reference, moved, stayed))) return true;
  // In frames that were registered before, the stars stay and the hot pixels move. They mingle, as lamps do not.
  const isWider = typicalWidth(reference, stayed) >= CLEARLY_WIDER * typicalWidth(reference, moved);
  if (!isWider || !haveOneWidth(reference, stayed) || !liesAmong(reference, stayed, moved)) return false;
  if (changeOf(fields, still) < CHANGE.ofSensor && changeOf(fields, moving) > CHANGE.ofSky) return false;
  const rest = withoutPairs(fields, moving);
  return isStaticSky(rest, reindex(still, fields, rest));
}

/** By what share the pairs' usual brightness or width differs between the frames, whichever differs more. */
function changeOf({ reference, frame }: Fields, pairs: readonly Pair[]): number {
  const changes = (['fluxes', 'fwhms'] as const).map((column) => {
    const [ours, theirs] = [reference.list[column], frame.list[column]];
    if (!ours || !theirs) return NaN;
    return median(pairs.map(([star, partner]) => Math.log(theirs[frame.ids[partner]] / ours[reference.ids[star]])));
  });
  return Math.max(...changes.map(Math.abs));
}

/** Stars do, and the blotches of bad columns do not. */
function haveOneWidth(field: Field, stars: readonly number[]): boolean {
  const size = typicalWidth(field, stars);
  return median(stars.map((star) => Math.abs(Math.log(field.minorFwhm(star) / size)))) < WIDTH_SCATTER;
}

function liesAmong(field: Field, guests: readonly number[], hosts: readonly number[]): boolean {
  const around = field.only(hosts);
  const gaps = guests.map((star) => Math.sqrt(around.squareToNearest(...field.place(star))));
  return median(gaps) <= MINGLED * typicalSpacing(around.points);
}

import { median } from '@rbf/core';
import { typicalSpacing } from '@rbf/spatial';
import type { Field } from '../field.ts';

/** A region counts in full if this share of its sources is paired. Else a dozen strays would cover everything. */
const LEAST_SHARE = 1 / 12; // Test: under haze
/** Among random points, so many are expected within the median distance to a point's third neighbour. */
const WITHIN_THIRD = 2.67;
/** In spacings. Among random points, one place in a hundred is further than this from the nearest. */
const REACH = 2.6; // Test: lamps no brighter than the stars do not pass for a sky under cloud

/**
 * The area over which random points as dense as these would lie, in square pixels. It holds for a region of any shape,
 * and a few strays do not enlarge it. Lamps crowd into a strip and the blotches of a bad column into a line.
 */
export function areaOf(field: Field): number {
  const squares = field.ids.map((_, star) => {
    const third = field.index.nearest(...field.place(star), 4).at(-1) as number;
    return field.squareDistance(third, ...field.place(star));
  });
  return Math.min(field.area, (field.count * Math.PI * median(squares)) / WITHIN_THIRD);
}

/** The area of the box around the points, without the outer tenth on each side and scaled to make up for it. */
export function extentOf(points: Float64Array): number {
  const [width, height] = [0, 1].map((axis) => {
    const sorted = points.filter((_, i) => i % 2 === axis).sort();
    const trimmed = Math.floor(sorted.length / 10);
    return (
      ((sorted[sorted.length - 1 - trimmed] - sorted[trimmed]) * (sorted.length + 1)) /
      (sorted.length - 1 - 2 * trimmed)
    );
  });
  return width * height;
}

/** Whether the sources `first` cover more of the field than `second`. */
export function coversMore(field: Field, first: readonly number[], second: readonly number[]): boolean {
  const [ours, theirs] = [first, second].map((stars) =>
    Math.min(areaOf(field.only(stars)), stars.length / (LEAST_SHARE * field.meanDensity)),
  );
  return ours > theirs;
}

/** Tells whether a source of the field lies in the region that these sources cover. */
export function regionOf(field: Field, stars: readonly number[]): (star: number) => boolean {
  const some = field.only(stars);
  const reach = REACH * typicalSpacing(some.points);
  return (star) => some.count > 0 && some.index.within(...field.place(star), reach).length > 0;
}

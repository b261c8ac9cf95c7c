import { typicalSpacing } from '@rbf/spatial';
import type { Field } from '../field.ts';

/** The grid has about this many sources in a cell, and at most this many cells a side. */
const SOURCES_IN_CELL = 10;
const MOST_CELLS = 12;
/** A cell belongs to a motion that pairs at least this share of what it pairs in its typical cell. */
const LEAST_RATE = 1 / 3;
/** To share the field between two motions, it is sampled at this many places a side. */
const PLACES = 16;
/** A place over this many spacings from both belongs to neither. */
const REACH = 2;
/** Pairs count by this power of their number, which settles it only between nearly equal areas. */
const WEIGHT_OF_NUMBERS = 0.15;

/** A coarse grid over a field, on which to compare the regions that rival motions explain. */
export interface Grid {
  readonly cellArea: number;
  cellOf(x: number, y: number): number;
  /** The cells in which `paired` stars of `field` are about as common as they are anywhere. */
  coveredBy(field: Field, paired: readonly number[]): Set<number>;
}

export function gridOver({ bounds, count }: Field, cells: number = count / SOURCES_IN_CELL): Grid {
  const { left, top, right, bottom } = bounds;
  const side = Math.max(1, Math.min(MOST_CELLS, Math.floor(Math.sqrt(cells))));
  const along = (value: number, first: number, last: number): number =>
    Math.max(0, Math.min(side - 1, Math.floor((side * (value - first)) / (last - first))));
  const cellOf = (x: number, y: number): number => along(y, top, bottom) * side + along(x, left, right);

  function coveredBy({ points, count }: Field, paired: readonly number[]): Set<number> {
    const cellOfStar = (star: number): number => cellOf(points[2 * star], points[2 * star + 1]);
    // One more than there are keeps a lone chance pair from making a rate of 1.
    const totals = new Float64Array(side * side).fill(1);
    for (let star = 0; star < count; star++) totals[cellOfStar(star)]++;
    const rates = new Float64Array(side * side);
    for (const star of paired) rates[cellOfStar(star)] += 1 / totals[cellOfStar(star)];
    const typical = Float64Array.from(paired.map((star) => rates[cellOfStar(star)])).sort()[paired.length >> 1];
    return new Set([...rates.keys()].filter((cell) => rates[cell] > LEAST_RATE * typical));
  }

  return { cellOf, coveredBy, cellArea: ((right - left) * (bottom - top)) / side ** 2 };
}

/**
 * Whether the stars `first` cover more of the field than `second`. Distances count in each side's own spacing: lamps
 * crowd into a strip, and a few strays above it must not claim the sky.
 */
export function coversMore(field: Field, first: readonly number[], second: readonly number[]): boolean {
  const { left, top, right, bottom } = field.bounds;
  const [toFirst, toSecond] = [first, second].map((stars) => spacingsTo(field, stars));
  let [ours, theirs] = [0, 0];
  for (let row = 0.5; row < PLACES; row++) {
    for (let column = 0.5; column < PLACES; column++) {
      const [x, y] = [left + ((right - left) * column) / PLACES, top + ((bottom - top) * row) / PLACES];
      const lead = toSecond(x, y) - toFirst(x, y);
      if (lead > 0) ours++;
      if (lead < 0) theirs++;
    }
  }
  return ours * first.length ** WEIGHT_OF_NUMBERS > theirs * second.length ** WEIGHT_OF_NUMBERS;
}

function spacingsTo(field: Field, stars: readonly number[]): (x: number, y: number) => number {
  const some = field.only(stars);
  // Without a limit, a dozen scattered hot pixels would reach everywhere.
  const spacing = Math.min(typicalSpacing(some.points), 1 / Math.sqrt(field.meanDensity));
  return (x, y) => Math.min(REACH, Math.sqrt(some.squareToNearest(x, y)) / spacing);
}

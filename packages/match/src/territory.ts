import type { Field } from './field.ts';

/** The grid has about this many sources in a cell, and at most this many cells a side. */
const SOURCES_IN_CELL = 10;
const MOST_CELLS = 12;
/** A cell belongs to a motion that pairs at least this share of what it pairs in its typical cell. */
const LEAST_RATE = 1 / 3;

/** A coarse grid over a field, on which to compare the regions that rival motions explain. */
export interface Land {
  readonly cellArea: number;
  cellOf(x: number, y: number): number;
  /** The cells in which `paired` stars of `field` are about as common as they are anywhere. */
  heldBy(field: Field, paired: readonly number[]): Set<number>;
}

export function landOf(
  { bounds: { left, top, right, bottom }, count }: Field,
  cells: number = count / SOURCES_IN_CELL,
): Land {
  const side = Math.max(1, Math.min(MOST_CELLS, Math.floor(Math.sqrt(cells))));
  const along = (value: number, first: number, last: number): number =>
    Math.max(0, Math.min(side - 1, Math.floor((side * (value - first)) / (last - first))));
  const cellOf = (x: number, y: number): number => along(y, top, bottom) * side + along(x, left, right);

  function heldBy({ points, count }: Field, paired: readonly number[]): Set<number> {
    const cellOfStar = (star: number): number => cellOf(points[2 * star], points[2 * star + 1]);
    // One more than there are keeps a lone chance pair from making a rate of 1.
    const totals = new Float64Array(side * side).fill(1);
    for (let star = 0; star < count; star++) totals[cellOfStar(star)]++;
    const rates = new Float64Array(side * side);
    for (const star of paired) rates[cellOfStar(star)] += 1 / totals[cellOfStar(star)];
    const typical = Float64Array.from(paired.map((star) => rates[cellOfStar(star)])).sort()[paired.length >> 1];
    return new Set([...rates.keys()].filter((cell) => rates[cell] > LEAST_RATE * typical));
  }

  return { cellOf, heldBy, cellArea: ((right - left) * (bottom - top)) / side ** 2 };
}

import { median } from '@rbf/core';
import { blurred, levelAndNoise } from '@rbf/register/internal';
import type { Rectangle } from '@rbf/resample';
import type { Cells } from './background.ts';

/** The part of a picture that the comet lights, in pixels. */
export interface Coma {
  readonly area: Rectangle;
  contains(this: void, x: number, y: number): boolean;
  /** The plane on which the comet stands in one channel. */
  skyOf(this: void, channel: Cells): (x: number, y: number) => number;
}

/** In cells: the sigma of the blur that brings out the faint parts. */
const BLUR = 1.5;
/** Each contour lies at this share of the last one's height. */
const CONTOUR_STEP = 0.8;
/** A contour has run over into a nebula once this share of what it gains lies higher than the last one. */
const OVERFLOW = 0.25;
/** In deviations: the lowest contour, and by how much a cell must be higher to count as such. */
const NOISE = { lowest: 1.5, higher: 3 };

/** In cells: what belongs to the object however faint it is, and where the sky around it is measured. */
const REACH = { head: 2, sky: 12 };

/** Goes down from the comet's head contour by contour, until the sky is reached or another object joins. */
export function findComa(cells: Cells, [x, y]: readonly [number, number]): Coma {
  const { width, height, side } = cells;
  const tilt = tiltOf(cells);
  const heights = blurred(cells, BLUR).values.map((value, i) => value - tilt(i % width, Math.floor(i / width)));
  // From cells that the blur has not mixed, so that nebulae do not count as noise.
  const noise = levelAndNoise(heights.map((value, i) => value - heights[i + 4 * BLUR])).noise / Math.SQRT2;
  const cellOf = (u: number, v: number): number => Math.floor(v / side) * width + Math.floor(u / side);
  const isShown = x >= 0 && y >= 0 && x < width * side && y < height * side;
  const head = isShown ? cellOf(x, y) : -1;
  const near = (reach: number): Set<number> => {
    const isNear = (cell: number): boolean =>
      Math.hypot((cell % width) - (head % width), Math.floor(cell / width) - Math.floor(head / width)) <= reach;
    return isShown ? flood(cells, head, isNear) : new Set();
  };
  // A faint object in a dark corner may be under the picture's median.
  const level = Math.min(levelAndNoise(heights).level, median([...near(REACH.sky)].map((cell) => heights[cell])));

  let inside = new Set<number>();
  for (let rise = heights[head] - level; rise > NOISE.lowest * noise && noise > 0; rise *= CONTOUR_STEP) {
    const wider = flood(cells, head, (cell) => heights[cell] > level + CONTOUR_STEP * rise);
    const climbed = [...wider].filter(
      (cell) => !inside.has(cell) && heights[cell] > level + rise + NOISE.higher * noise,
    );
    if (inside.size > 0 && climbed.length > OVERFLOW * inside.size) break;
    inside = wider;
  }

  for (const cell of near(REACH.head)) inside.add(cell);
  const rim = [...inside].filter((cell) => neighboursOf(cells, cell).some((other) => !inside.has(other)));
  return {
    area: areaOf(cells, inside),
    contains: (u, v) => inside.has(cellOf(u, v)),
    skyOf(channel) {
      const own = tiltOf(channel);
      const base = median(rim.map((cell) => channel.values[cell] - own(cell % width, Math.floor(cell / width))));
      return (u, v) => base + own((u + 0.5) / side - 0.5, (v + 0.5) / side - 0.5);
    },
  };
}

/** The sky's slope, from the medians of the picture's halves. */
function tiltOf({ width, height, values }: Cells): (column: number, row: number) => number {
  const step = (isSecondHalf: (cell: number) => boolean): number => {
    const [first, second] = [false, true].map((half) => values.filter((_, cell) => isSecondHalf(cell) === half));
    return levelAndNoise(second).level - levelAndNoise(first).level || 0;
  };
  const [across, down] = [step((cell) => cell % width >= width / 2), step((cell) => cell >= values.length / 2)];
  return (column, row) => (2 * across * column) / width + (2 * down * row) / height;
}

function neighboursOf({ width, values }: Cells, cell: number): number[] {
  const beside = [cell - 1, cell + 1].filter((other) => Math.floor(other / width) === Math.floor(cell / width));
  return [...beside, cell - width, cell + width].filter((other) => other >= 0 && other < values.length);
}

function flood(cells: Cells, start: number, isLand: (cell: number) => boolean): Set<number> {
  const reached = new Set([start]);
  for (const cell of reached) for (const other of neighboursOf(cells, cell)) if (isLand(other)) reached.add(other);
  return reached;
}

/** With a margin of one cell, for interpolation. */
function areaOf({ width, height, side }: Cells, inside: ReadonlySet<number>): Rectangle {
  let [left, top, right, bottom] = [width, height, 0, 0];
  for (const cell of inside) {
    const [x, y] = [cell % width, Math.floor(cell / width)];
    [left, top] = [Math.min(left, Math.max(0, x - 1)), Math.min(top, Math.max(0, y - 1))];
    [right, bottom] = [Math.max(right, Math.min(width, x + 2)), Math.max(bottom, Math.min(height, y + 2))];
  }
  const [columns, rows] = [Math.max(0, right - left), Math.max(0, bottom - top)];
  return { left: left * side, top: top * side, width: columns * side, height: rows * side };
}

import { colourAt } from '../mosaic.ts';
import { noiseOf } from '../statistics.ts';
import type { Plane } from './outliers.ts';

/** A column often goes bad from one pixel on, so each is judged in this many parts. */
const PARTS = 8;
/** Rows that stand for a part. They show a column that is off by twice the noise of a pixel. */
const SAMPLED_ROWS = 24;
/** In rows. A part must be much longer than a star is wide. */
const SHORTEST_PART = 96;
/** In the noise of a pixel: no star adds more than this to a row's say. */
const CLAMP = 3;
/** In the scatter among all columns. */
const BAD_DEVIATIONS = 6;

export function partCount(height: number): number {
  return Math.min(PARTS, Math.floor(height / SHORTEST_PART));
}

/** The parts of columns that are brighter or darker than those on both sides, each as `part * width + x`. */
export function findBadColumns({ samples, width, height, mosaic }: Plane, noise: readonly number[]): number[] {
  const parts = partCount(height);
  // Two bad columns may lie side by side.
  const step = Math.max(2, mosaic.period);
  const bad: number[] = [];
  for (let part = 0; part < parts; part++) {
    const sums = new Float32Array(width);
    for (let row = 0; row < SAMPLED_ROWS; row++) {
      const y = Math.floor(((part + (row + 0.5) / SAMPLED_ROWS) * height) / parts);
      for (let first = 0; first < mosaic.period; first++) {
        const line = samples.subarray(y * width + first, (y + 1) * width);
        addRises(line, mosaic.period, step, 1 / noise[colourAt(mosaic, first, y)], sums.subarray(first));
      }
    }
    // Never more than the clamp allows, or sensors with a strong pattern of columns would hide a dead one.
    const limit = Math.min((BAD_DEVIATIONS / Math.SQRT2) * noiseOf(sums), 0.9 * CLAMP * SAMPLED_ROWS);
    for (const x of columnsBeyond(sums, step, limit)) bad.push(part * width + x);
  }
  return bad;
}

/** Adds how far every so many pixels lie above the one `step` further on, in the noise. */
function addRises(line: Float32Array, every: number, step: number, unit: number, sums: Float32Array): void {
  for (let x = 0; x < line.length - step; x += every) {
    const rise = (line[x] - line[x + step]) * unit;
    sums[x] += rise > CLAMP ? CLAMP : rise < -CLAMP ? -CLAMP : rise || 0;
  }
}

function columnsBeyond(rises: Float32Array, step: number, limit: number): number[] {
  const isLevel = (x: number): boolean => !(Math.abs(rises[x]) > limit);
  const columns: number[] = [];
  for (let x = step; x < rises.length; x++) {
    const overLeft = -rises[x - step];
    const standsOut = Math.min(overLeft, rises[x]) > limit || Math.max(overLeft, rises[x]) < -limit;
    // A star's spike or a trail has slopes beside it.
    if (standsOut && isLevel(x + step) && isLevel(x - 2 * step)) columns.push(x);
  }
  return columns;
}

/** The pixels of the parts of columns that `findBadColumns` names, where those of further channels follow on. */
export function columnPixels(columns: Iterable<number>, width: number, height: number): number[] {
  const parts = partCount(height);
  const pixels: number[] = [];
  for (const column of columns) {
    const [x, part] = [column % width, Math.floor(column / width) % parts];
    const channel = Math.floor(column / width / parts);
    // The fault begins or ends somewhere in the next part.
    const from = Math.floor((Math.max(0, part - 1) * height) / parts);
    const to = Math.floor((Math.min(parts, part + 2) * height) / parts);
    for (let y = from; y < to; y++) pixels.push((channel * height + y) * width + x);
  }
  return pixels;
}

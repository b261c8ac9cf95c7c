import type { Image, Size } from '@rbf/core';
import { evaluateUniformGrid, warnOfUnknown } from '@rbf/spline/internal';
import { bakeWarp, type PointMap, rowOfPixels } from './bake.ts';
import { engineFor } from './engine.ts';
import { finitePoints, outlineOf, spansInside } from './outline.ts';
import { resample } from './resample.ts';
import { checkImage, checkSize } from './samples.ts';
import { type OutputOptions, Target } from './target.ts';

export interface ForwardOptions extends Omit<OutputOptions, 'rows' | 'window'> {
  /** The output's size. Default: the image's. */
  readonly size?: Size;
  /** Fill the pixels inside the warped image on which nothing lands. Default true. */
  readonly fillHoles?: boolean;
}

/** In pixels. Halves go up even when rounding has left them this short, or a shift by half a pixel would scatter. */
const HAIR = 1e-6;

// What is known of an output pixel.
const OUTSIDE = 0;
const HOLE = 1;
const QUEUED = 2;
const SETTLED = 3;

/**
 * Pushes each pixel of the image to where the warp takes it: the opposite direction to `resample`. Pixels that land
 * together are averaged. A hole takes the mean of its filled 3x3 neighbours, from its rim inwards.
 */
export function warpForward(image: Image, warp: PointMap, options: ForwardOptions = {}): Image {
  warnOfUnknown('warpForward', options, {
    size: true,
    fillHoles: true,
    into: true,
    gain: true,
    fill: true,
    zeroIsData: true,
    coverage: true,
  });
  const { size = image, fillHoles = true, zeroIsData } = options;
  checkImage(image);
  checkSize(size, 'output');
  const { width, height } = size;
  const target = new Target(engineFor(1), image, size, options);
  // Going through the identity demosaics, and turns areas of zeros into NaN.
  const into = target.image.channels.map(() => new Float64Array(image.width * image.height));
  resample(image, { map: (points: Float64Array) => points }, { interpolation: 'nearest', into, fill: NaN, zeroIsData });

  const landings = findLandings(image, warp, size);
  const inside = new Uint8Array(width * height).fill(OUTSIDE);
  if (fillHoles) {
    const outline = finitePoints(warp.map(outlineOf(image, 0))).map((value) => value + HAIR);
    spansInside(outline, 0, height).forEach((spans, y) => {
      const row = inside.subarray(y * width, (y + 1) * width);
      for (const [left, right] of spans) row.fill(HOLE, Math.max(left, 0), Math.max(right + 1, 0));
    });
  }
  into.forEach((samples, channel) => {
    const states = inside.slice();
    const values = push(samples, landings, states);
    fill(values, states, size);
    target.writeValues(channel, { left: 0, top: 0, width, height }, values, width);
  });
  return target.image;
}

/** For each source pixel, the index of the output pixel nearest to where it goes, or -1. */
function findLandings(source: Size, warp: PointMap, output: Size): Int32Array {
  const grid = bakeWarp(warp, { width: source.width, height: source.height, source: output });
  const landings = new Int32Array(source.width * source.height);
  for (let row = 0; row < source.height; row++) {
    const points = evaluateUniformGrid(grid, rowOfPixels(row, source.width));
    for (let column = 0; column < source.width; column++) {
      const x = Math.round(points[2 * column] + HAIR);
      const y = Math.round(points[2 * column + 1] + HAIR);
      const lands = x >= 0 && y >= 0 && x < output.width && y < output.height;
      landings[row * source.width + column] = lands ? y * output.width + x : -1;
    }
  }
  return landings;
}

/** The mean of what lands on each pixel: NaN where nothing does, or nothing with data. */
function push(samples: Float64Array, landings: Int32Array, states: Uint8Array): Float64Array {
  const sums = new Float64Array(states.length);
  const counts = new Uint32Array(states.length);
  landings.forEach((to, from) => {
    if (to < 0) return;
    states[to] = SETTLED;
    if (Number.isNaN(samples[from])) return;
    sums[to] += samples[from];
    counts[to]++;
  });
  return sums.map((sum, pixel) => sum / counts[pixel]);
}

/** Each round reads only what earlier rounds settled, so the order of the pixels does not matter. */
function fill(values: Float64Array, states: Uint8Array, { width, height }: Size): void {
  const forNeighbours = (pixel: number, visit: (neighbour: number) => void): void => {
    const column = pixel % width;
    const row = (pixel - column) / width;
    for (let y = Math.max(row - 1, 0); y <= Math.min(row + 1, height - 1); y++) {
      for (let x = Math.max(column - 1, 0); x <= Math.min(column + 1, width - 1); x++) visit(y * width + x);
    }
  };
  const meanAround = (pixel: number): number => {
    let [sum, count] = [0, 0];
    forNeighbours(pixel, (neighbour) => {
      if (Number.isNaN(values[neighbour])) return;
      sum += values[neighbour];
      count++;
    });
    return sum / count;
  };
  let queue: number[] = [];
  const enqueue = (pixel: number): void => {
    if (states[pixel] !== HOLE) return;
    states[pixel] = QUEUED;
    queue.push(pixel);
  };

  states.forEach((state, pixel) => state === SETTLED && forNeighbours(pixel, enqueue));
  while (queue.length > 0) {
    const rim = queue;
    queue = [];
    rim.map(meanAround).forEach((mean, i) => (values[rim[i]] = mean));
    for (const pixel of rim) forNeighbours(pixel, enqueue);
  }
}

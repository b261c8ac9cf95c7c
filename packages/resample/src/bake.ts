import type { Image, Size } from '@rbf/core';
import {
  evaluateUniformGrid,
  fitUniformGrid,
  UNIFORM_GRID_MARGIN,
  type UniformGrid,
  warnOfUnknown,
} from '@rbf/spline/internal';
import { checkScale, checkSize } from './samples.ts';

/** All that resampling needs of a warp. */
export interface PointMap {
  map(points: Float64Array): Float64Array;
}

/** Output pixel p lies at reference pixel `(p + 0.5) / scale - 0.5 + origin`. */
export interface OutputGrid extends Size {
  /** Default [0, 0]. */
  readonly origin?: readonly [x: number, y: number];
  /** Output pixels for each reference pixel. Default 1. */
  readonly scale?: number;
}

export interface BakeOptions extends OutputGrid {
  /** The size of the image to be resampled. With it, no work goes into places that miss the image. */
  readonly source?: Size;
  /** Pixels between nodes, from 4 up: for previews, where a steady time matters more than 0.001 px. Default: as needed. */
  readonly spacing?: number;
}

/** A warp from output pixels to source pixels, as plain data that can be posted to a worker. */
export interface BakedWarp extends UniformGrid, Size {
  /** The largest distance from the true warp, in source pixels, among the points probed. NaN for a given spacing. */
  readonly error: number;
}

/** In source pixels: well under the error of the best registration. */
const TOLERANCE = 0.001;
/** The first grid has at least this many cells, so that a local bump does not slip between its probes. */
const MIN_CELLS = 1024;
/** Refining stops before a grid has more cells than this, which bounds the time that a wild warp takes. */
const MAX_CELLS = 1 << 17;
/** In pixels: one SIMD vector. */
const MIN_SPACING = 4;

/** Turns a warp into a cubic B-spline grid, halving the spacing until the two agree to 0.001 px. */
export function bakeWarp(warp: PointMap, options: BakeOptions): BakedWarp {
  // An image may stand for its size.
  if (!('channels' in options))
    warnOfUnknown('bakeWarp', options, {
      width: true,
      height: true,
      origin: true,
      scale: true,
      source: true,
      spacing: true,
    });
  const { width, height, origin = [0, 0], scale = 1 } = options;
  checkSize(options, 'output');
  checkScale(scale);
  if (!origin.every(Number.isFinite)) throw new RangeError(`The origin is ${origin.join(', ')}. It must be finite.`);
  const mapPixels = (pixels: Float64Array): Float64Array =>
    warp.map(pixels.map((value, i) => (value + 0.5) / scale - 0.5 + origin[i & 1]));
  const cellsAt = (spacing: number): number => Math.ceil(width / spacing) * Math.ceil(height / spacing);

  const gridAt = (spacing: number): UniformGrid => {
    const [columns, rows] = [width, height].map((side) => Math.ceil(side / spacing) + 1 + 2 * UNIFORM_GRID_MARGIN);
    return fitUniformGrid(mapPixels(lattice(columns, rows, spacing, -UNIFORM_GRID_MARGIN)), { columns, spacing });
  };
  if (options.spacing !== undefined) {
    checkSpacing(options.spacing);
    return { ...gridAt(options.spacing), width, height, error: NaN };
  }

  let spacing = MIN_SPACING;
  while (cellsAt(2 * spacing) >= MIN_CELLS) spacing *= 2;
  for (; ; spacing /= 2) {
    const grid = gridAt(spacing);
    const isLast = spacing === MIN_SPACING || cellsAt(spacing / 2) > MAX_CELLS;
    const probes = probesOf(spacing, options);
    const error = largestError(mapPixels(probes), evaluateUniformGrid(grid, probes), options.source);
    if (error <= TOLERANCE || isLast) return { ...grid, width, height, error };
  }
}

function lattice(columns: number, rows: number, spacing: number, first: number): Float64Array {
  const points = new Float64Array(2 * columns * rows);
  for (let row = 0, i = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      points[i++] = (column + first) * spacing;
      points[i++] = (row + first) * spacing;
    }
  }
  return points;
}

export function rowOfPixels(y: number, width: number): Float64Array {
  const points = new Float64Array(2 * width).fill(y);
  for (let x = 0; x < width; x++) points[2 * x] = x;
  return points;
}

/** A spline strays most halfway between nodes. Cells take turns to probe their centre, their top and their side. */
function probesOf(spacing: number, { width, height }: Size): Float64Array {
  const [cellsX, cellsY] = [Math.ceil(width / spacing), Math.ceil(height / spacing)];
  const points = lattice(cellsX, cellsY, spacing, 0);
  for (let cell = 0; cell < cellsX * cellsY; cell++) {
    const [column, row] = [cell % cellsX, Math.floor(cell / cellsX)];
    const turn = (column + row) % 2 === 0 ? 'centre' : row % 2 === 0 ? 'top' : 'side';
    points[2 * cell] = Math.min(points[2 * cell] + (turn === 'side' ? 0 : spacing / 2), width - 1);
    points[2 * cell + 1] = Math.min(points[2 * cell + 1] + (turn === 'top' ? 0 : spacing / 2), height - 1);
  }
  return points;
}

/** Where either lands on the source. A point that only one of them can map is infinitely wrong. */
function largestError(exact: Float64Array, baked: Float64Array, source: Size | undefined): number {
  const lands = (x: number, y: number): boolean =>
    source ? x >= -1 && y >= -1 && x <= source.width && y <= source.height : Number.isFinite(x + y);
  let largest = 0;
  for (let i = 0; i < exact.length; i += 2) {
    if (!lands(exact[i], exact[i + 1]) && !lands(baked[i], baked[i + 1])) continue;
    const squared = (exact[i] - baked[i]) ** 2 + (exact[i + 1] - baked[i + 1]) ** 2;
    largest = Number.isNaN(squared) ? Infinity : Math.max(largest, squared);
  }
  return Math.sqrt(largest);
}

/** The output's size, and a grid for it from one warp or from one for each channel. */
export function bakeFor(
  image: Image,
  warp: PointMap | BakedWarp | readonly (PointMap | BakedWarp)[],
  wanted: Size | undefined,
): { size: Size; grids: BakedWarp[] } {
  const channels = image.bayer ? 3 : image.channels.length;
  const warps = [warp].flat();
  if (warps.length !== 1 && warps.length !== channels) {
    throw new RangeError(`There are ${warps.length} warps for ${channels} channels. Give one, or one for each.`);
  }
  const { width, height } = wanted ?? warps.find((each) => 'controls' in each) ?? image;
  const size = { width, height };
  checkSize(size, 'output');
  const grids = warps.map((each) =>
    'controls' in each ? each : bakeWarp(each, { width: size.width, height: size.height, source: image }),
  );
  for (const grid of grids) checkBaked(grid, size);
  return { size, grids };
}

export function checkBaked(grid: BakedWarp, { width, height }: Size): void {
  if (grid.width < width || grid.height < height) {
    throw new RangeError(
      `The warp was baked for ${grid.width} x ${grid.height} pixels. Bake it for ${width} x ${height}.`,
    );
  }
  checkSpacing(grid.spacing);
}

function checkSpacing(spacing: number): void {
  if (!Number.isInteger(spacing) || spacing < MIN_SPACING) {
    throw new RangeError(`The grid's spacing is ${spacing}. It must be a whole number from ${MIN_SPACING} up.`);
  }
}

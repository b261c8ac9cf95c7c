import type { Pairs } from '@rbf/core';
import { withSource } from '../source.ts';
import { GUESSED_ENCODING } from './decode-text.ts';
import { loadTable } from './load.ts';
import { findColumn, isSExtractorName, type Quantity } from './names.ts';
import { numberReader } from './numbers.ts';
import { badTable, quote, type RawTable, type TableColumn } from './table.ts';
import { projectSky } from './tangent-plane.ts';
import { nameColumns } from './unnamed.ts';

export interface ReadPointsOptions {
  /** Of text with no byte-order mark, by a name that `TextDecoder` knows. Default: UTF-8, or else `windows-1252`. */
  readonly encoding?: string;
}

export interface PointTable {
  /** x0, y0, x1, y1, ... counted from 0. NaN where the file says so. */
  readonly points: Float64Array;
  /** The other columns, for writing back beside the points. */
  readonly others: readonly TableColumn[];
  /** The encoding that was taken, if it was a guess and the text of `others` depends on it. */
  readonly guessedEncoding?: string;
}

export interface StarTable {
  /** x0, y0, x1, y1, ... counted from 0, in the file's order. Rows with no position are left out. */
  readonly points: Float64Array;
  /** Magnitudes are turned into fluxes. */
  readonly fluxes?: Float64Array;
  readonly variances?: Float64Array;
  readonly fwhms?: Float64Array;
  /** The image's size, where the file gives it. */
  readonly width?: number;
  readonly height?: number;
  /** For a catalogue with only sky positions: `points` are arcseconds east and north of this RA and Dec, in degrees. */
  readonly skyCentre?: readonly [number, number];
}

/** SExtractor's magnitude for a star that it could not measure. */
const NO_MAGNITUDE = 99;

/** Reads the columns `x,y` of a CSV, SExtractor or FITS table, given by path or as bytes. Rejects with a `FileError`. */
export function readPoints(input: string | Uint8Array, options: ReadPointsOptions = {}): Promise<PointTable> {
  return withSource(input, async (source) => {
    const table = nameColumns(await loadTable(source, options.encoding), ['x', 'y']);
    const axes = requireAxes(table, 'position');
    const reader = numberReader(table, axes);
    const others = table.columns.filter((column) => !axes.includes(column)).map((column) => reader.respelled(column));
    const isInDoubt = table.isEncodingGuessed && others.some(isBeyondAscii);
    return { points: pointsOf(table, axes), others, ...(isInDoubt && { guessedEncoding: GUESSED_ENCODING }) };
  });
}

/** Reads `x,y` as `source` and `to_x,to_y` as `target`, like `readPoints`. */
export function readLandmarks(input: string | Uint8Array): Promise<Pairs> {
  return withSource(input, async (file) => {
    const table = nameColumns(await loadTable(file), ['x', 'y', 'to_x', 'to_y']);
    const axes = [...requireAxes(table, 'position'), ...requireAxes(table, 'target')];
    const [source, target] = [axes.slice(0, 2), axes.slice(2)].map((pair) => pointsOf(table, pair, axes));
    const gap = source.findIndex((value, index) => !Number.isFinite(value + target[index]));
    if (gap >= 0) throw badTable(`${table.place(gap >> 1)} lacks a coordinate. Complete or remove it.`);
    return { source, target };
  });
}

/** Reads a star list, like `readPoints`. */
export function readStars(input: string | Uint8Array): Promise<StarTable> {
  return withSource(input, async (source) => {
    const table = nameColumns(await loadTable(source), ['x', 'y'], 'flux');
    const sky = findColumn(table.columns, 'position', 'x') ? undefined : skyAxes(table);
    const axes = sky ?? requireAxes(table, 'position');
    const all = pointsOf(sky ? { ...table, firstPixel: 0 } : table, axes);
    const isPlaced = (row: number): boolean => Number.isFinite(all[2 * row] + all[2 * row + 1]);
    const points = all.filter((_, index) => isPlaced(index >> 1));
    const reader = numberReader(table, axes);
    const read = (quantity: Quantity): Float64Array | undefined => {
      const column = findColumn(table.columns, quantity);
      return column && reader.numbers(column).filter((_, row) => isPlaced(row));
    };
    const toFlux = (magnitude: number): number => (magnitude < NO_MAGNITUDE ? 10 ** (-0.4 * magnitude) : NaN);
    const fluxes = fillGaps(read('flux') ?? read('magnitude')?.map(toFlux), -Infinity, 0);
    if (sky) return { ...projectSky(points), ...(fluxes && { fluxes }) };
    const variances = fillGaps(read('variance') ?? read('deviation')?.map((deviation) => deviation ** 2), 0, 1);
    const fwhms = fillGaps(read('fwhm'), 0, 0.5);
    return {
      points,
      ...(fluxes && { fluxes }),
      ...(variances && { variances }),
      ...(fwhms && { fwhms }),
      ...(table.width && { width: table.width, height: table.height }),
    };
  });
}

/** Values that are missing or not above `floor` become this quantile of the rest: faint, unsure, and of usual width. */
function fillGaps(values: Float64Array | undefined, floor: number, quantile: number): Float64Array | undefined {
  const isUsable = (value: number): boolean => value > floor && value < Infinity;
  const usable = values?.filter(isUsable).sort();
  if (!values || !usable?.length) return undefined;
  return values.map((value) => (isUsable(value) ? value : usable[Math.floor(quantile * (usable.length - 1))]));
}

function isBeyondAscii({ name, values }: TableColumn): boolean {
  return [name, ...Array.from(values)].some((cell) => /\P{ASCII}/u.test(String(cell)));
}

function skyAxes({ columns }: RawTable): TableColumn[] | undefined {
  const [ra, dec] = [findColumn(columns, 'rightAscension'), findColumn(columns, 'declination')];
  return ra && dec && [ra, dec];
}

function requireAxes(table: RawTable, quantity: 'position' | 'target'): TableColumn[] {
  const [x, y] = ['x', 'y'].map((axis) => findColumn(table.columns, quantity, axis));
  if (x && y) return [x, y];
  const wanted = quantity === 'target' ? 'to_x and to_y' : 'x and y';
  const found = quote(table.columns.map(({ name }) => name).join(', '), 120);
  const wayOut = quantity === 'position' && skyAxes(table) ? 'Convert its sky positions to pixels' : 'Rename them';
  throw badTable(`has no columns named ${wanted}, only ${found}. ${wayOut}.`);
}

/** `coordinates` are all the columns of pixel positions, which show the decimal mark. */
function pointsOf(table: RawTable, axes: readonly TableColumn[], coordinates = axes): Float64Array {
  const reader = numberReader(table, coordinates);
  const points = new Float64Array(2 * axes[0].values.length);
  axes.forEach((column, axis) => {
    const firstPixel = isSExtractorName(column.name) ? 1 : table.firstPixel;
    reader.numbers(column).forEach((value, row) => {
      if (column.values[row] === '' && axes[1 - axis].values[row] !== '') {
        throw badTable(`${table.place(row)} has nothing for ${column.name}. Complete or remove it.`);
      }
      points[2 * row + axis] = value - firstPixel;
    });
  });
  return points;
}

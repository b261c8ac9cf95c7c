import type { Pairs } from '@rbf/core';
import { warnOfUnknown } from '@rbf/core/internal';
import { withSource } from '../source.ts';
import { otherUnitAmong, pointsOf, requireAxes, skyAxes, skyPointsOf } from './axes.ts';
import { unitOf } from './conventions.ts';
import { GUESSED_ENCODING } from './decode-text.ts';
import { loadTable } from './load.ts';
import { findColumn, type Quantity } from './names.ts';
import { numberReader } from './numbers.ts';
import { badTable, quote, type RawTable, type TableColumn } from './table.ts';
import { projectSky } from './tangent-plane.ts';
import { nameColumns } from './unnamed.ts';

export interface ReadPointsOptions {
  /** Of text with no byte-order mark, by a name that `TextDecoder` knows. Default: UTF-8, or else `windows-1252`. */
  readonly encoding?: string;
}

export interface TableWarnings {
  /** Rows that were left out, and whatever else was in doubt, as sentences. Absent if there is nothing to say. */
  readonly warnings?: readonly string[];
}

export interface PointTable extends TableWarnings {
  /** x0, y0, x1, y1, ... counted from 0. NaN where the file says so. */
  readonly points: Float64Array;
  /** The other columns, for writing back beside the points. */
  readonly others: readonly TableColumn[];
  /** The encoding that was taken, if it was a guess and the text of `others` depends on it. */
  readonly guessedEncoding?: string;
}

export interface StarTable extends TableWarnings {
  /** x0, y0, x1, y1, ... counted from 0, in the file's order. Rows with no position are left out. */
  readonly points: Float64Array;
  /** Magnitudes are turned into fluxes. */
  readonly fluxes?: Float64Array;
  readonly variances?: Float64Array;
  readonly fwhms?: Float64Array;
  /** The image's size, where the file gives it. */
  readonly width?: number;
  readonly height?: number;
  /** The unit of `points`, such as `mm`, where the file says that it is not the pixel. */
  readonly unit?: string;
  /** For a catalogue with only sky positions: `points` are arcseconds east and north of this RA and Dec, in degrees. */
  readonly skyCentre?: readonly [number, number];
}

/** SExtractor's magnitude for a star that it could not measure. */
const NO_MAGNITUDE = 99;

/** Reads the columns `x,y` of a CSV, SExtractor or FITS table, given by path or as bytes. Rejects with a `FileError`. */
export function readPoints(input: string | Uint8Array, options: ReadPointsOptions = {}): Promise<PointTable> {
  warnOfUnknown('readPoints', options, { encoding: true });
  return withSource(input, async (source) => {
    const table = nameColumns(await loadTable(source, options.encoding), ['x', 'y']);
    const axes = requireAxes(table, 'position');
    const reader = numberReader(table, axes);
    const others = table.columns.filter((column) => !axes.includes(column)).map((column) => reader.respelled(column));
    const isInDoubt = table.isEncodingGuessed && others.some(isBeyondAscii);
    const unit = otherUnitAmong(axes);
    return {
      points: pointsOf(table, axes),
      others,
      ...(isInDoubt && { guessedEncoding: GUESSED_ENCODING }),
      ...warningsOf(table, ...(unit ? [`Its unit is ${quote(unit)}, but its numbers are taken as pixels.`] : [])),
    };
  });
}

/** Reads `x,y` as `source` and `to_x,to_y` as `target`, like `readPoints`. */
export function readLandmarks(input: string | Uint8Array): Promise<Pairs & TableWarnings> {
  return withSource(input, async (file) => {
    const table = nameColumns(await loadTable(file), ['x', 'y', 'to_x', 'to_y']);
    const axes = [...requireAxes(table, 'position'), ...requireAxes(table, 'target')];
    const unit = otherUnitAmong(axes);
    if (unit) throw badTable(`has the unit ${quote(unit)}, and landmarks must be in pixels. Convert them.`);
    const [source, target] = [axes.slice(0, 2), axes.slice(2)].map((pair) => pointsOf(table, pair, axes));
    const gap = source.findIndex((value, index) => !Number.isFinite(value + target[index]));
    if (gap >= 0) throw badTable(`${table.place(gap >> 1)} lacks a coordinate. Complete or remove it.`);
    return { source, target, ...warningsOf(table) };
  });
}

/** Reads a star list, like `readPoints`. */
export function readStars(input: string | Uint8Array): Promise<StarTable> {
  return withSource(input, async (source) => {
    const table = nameColumns(await loadTable(source), ['x', 'y'], 'flux');
    const sky = findColumn(table.columns, 'position', 'x') ? undefined : skyAxes(table);
    const axes = sky ?? requireAxes(table, 'position');
    const all = sky ? skyPointsOf(table, sky) : pointsOf(table, axes);
    const isPlaced = (row: number): boolean => Number.isFinite(all[2 * row] + all[2 * row + 1]);
    const points = all.filter((_, index) => isPlaced(index >> 1));
    const reader = numberReader(table, axes);
    const read = (quantity: Quantity): Float64Array | undefined => {
      const column = findColumn(table.columns, quantity);
      return column && reader.numbers(column).filter((_, row) => isPlaced(row));
    };
    const toFlux = (magnitude: number): number => (magnitude < NO_MAGNITUDE ? 10 ** (-0.4 * magnitude) : NaN);
    const brightness = findColumn(table.columns, 'flux');
    const isFlux = brightness && !unitOf(brightness).startsWith('mag');
    const fluxes = fillGaps(isFlux ? read('flux') : (read('flux') ?? read('magnitude'))?.map(toFlux), -Infinity, 0);
    const unplaced = (all.length - points.length) / 2;
    const warnings = warningsOf(table, ...(unplaced > 0 ? [`Rows left out for having no position: ${unplaced}.`] : []));
    if (sky) return { ...projectSky(points), ...(fluxes && { fluxes }), ...warnings };
    const unit = otherUnitAmong(axes);
    const variances = fillGaps(read('variance') ?? read('deviation')?.map((deviation) => deviation ** 2), 0, 1);
    const fwhms = fillGaps(read('fwhm'), 0, 0.5);
    return {
      points,
      ...(fluxes && { fluxes }),
      ...(variances && { variances }),
      ...(fwhms && { fwhms }),
      ...(unit ? { unit } : table.width && { width: table.width, height: table.height }),
      ...warnings,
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

function warningsOf({ warnings = [] }: RawTable, ...more: string[]): TableWarnings {
  return warnings.length + more.length > 0 ? { warnings: [...warnings, ...more] } : {};
}

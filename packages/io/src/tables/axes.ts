import { degreesPerUnit, firstPixelOf, isImageJ, otherUnitOf, unitOf } from './conventions.ts';
import { findColumn } from './names.ts';
import { numberReader } from './numbers.ts';
import { badTable, quote, type RawTable, type TableColumn } from './table.ts';

/** Such as -05:23:28, 05 35 17.3, 5h35m17s and +41°16′09″. */
const SEXAGESIMAL = /^([+\u2212-]?)(\d{1,3})([:hd° ]) ?(\d\d?(?:\.\d+)?)(?:[:m'′ ] ?(\d\d?(?:[.,]\d+)?)[s"″]?|[m'′]?)$/;
const DEGREES_PER_HOUR = 15;

export function skyAxes({ columns }: RawTable): TableColumn[] | undefined {
  const [ra, dec] = [findColumn(columns, 'rightAscension'), findColumn(columns, 'declination')];
  return ra && dec && [ra, dec];
}

export function requireAxes(table: RawTable, quantity: 'position' | 'target'): TableColumn[] {
  const [x, y] = ['x', 'y'].map((axis) => findColumn(table.columns, quantity, axis));
  if (x && isImageJ(x)) {
    const wayOut = 'Save X(FITS) and Y(FITS) too, or convert them and name them x and y';
    throw badTable(`has ${quote(x.name)}, which ImageJ counts from the corner of the picture as shown. ${wayOut}.`);
  }
  if (x && y) return [x, y];
  const wanted = quantity === 'target' ? 'to_x and to_y' : 'x and y';
  const found = quote(table.columns.map(({ name }) => name).join(', '), 120);
  const wayOut = quantity === 'position' && skyAxes(table) ? 'Convert its sky positions to pixels' : 'Rename them';
  throw badTable(`has no columns named ${wanted}, only ${found}. ${wayOut}.`);
}

/** The unit of these coordinates, if the file says that it is not the pixel. */
export function otherUnitAmong(axes: readonly TableColumn[]): string | undefined {
  return axes.map(otherUnitOf).find(Boolean);
}

/** Counted from 0. `coordinates` are all the columns of positions, which show the decimal mark. */
export function pointsOf(
  table: RawTable,
  axes: readonly TableColumn[],
  coordinates: readonly TableColumn[] = axes,
): Float64Array {
  // A heading such as "x, y (1-based)" speaks for both.
  const named = axes.map(firstPixelOf);
  const firstPixels = named.map((own, axis) =>
    otherUnitAmong(axes) ? 0 : (own ?? named[1 - axis] ?? table.firstPixel),
  );
  return pairsOf(table, axes, coordinates).map((value, at) => value - firstPixels[at & 1]);
}

/** Right ascensions and declinations in degrees, from whatever unit they are in. */
export function skyPointsOf(table: RawTable, axes: readonly TableColumn[]): Float64Array {
  const inDegrees = axes.map((column, axis) => {
    const isHours = axis === 0 && degreesPerUnit(unitOf(column)) !== 1;
    return { ...column, values: Array.from(column.values, (cell) => fromSexagesimal(String(cell), isHours) ?? cell) };
  });
  const factors = axes.map((column) => degreesPerUnit(unitOf(column)) ?? 1);
  return pairsOf(table, inDegrees, inDegrees).map((value, at) => {
    const [axis, row] = [at & 1, at >> 1];
    return inDegrees[axis].values[row] === axes[axis].values[row] ? value * factors[axis] : value;
  });
}

function fromSexagesimal(cell: string, isHours: boolean): number | undefined {
  const match = SEXAGESIMAL.exec(cell);
  if (!match) return undefined;
  const [, sign, whole, mark, minutes, seconds = '0'] = match;
  const value = Number(whole) + Number(minutes) / 60 + Number(seconds.replace(',', '.')) / 3600;
  const scale = mark === 'h' || (isHours && !'d°'.includes(mark)) ? DEGREES_PER_HOUR : 1;
  return (sign === '' || sign === '+' ? scale : -scale) * value;
}

function pairsOf(table: RawTable, axes: readonly TableColumn[], coordinates: readonly TableColumn[]): Float64Array {
  const reader = numberReader(table, coordinates);
  const points = new Float64Array(2 * axes[0].values.length);
  axes.forEach((column, axis) => {
    reader.numbers(column).forEach((value, row) => {
      if (column.values[row] === '' && axes[1 - axis].values[row] !== '') {
        throw badTable(`${table.place(row)} has nothing for ${column.name}. Complete or remove it.`);
      }
      points[2 * row + axis] = value;
    });
  });
  return points;
}

import type { TableColumn } from '@rbf/io';

/** A millionth of a pixel is far below any error, and keeps rounding noise out of the text. */
const DECIMALS = 6;

/** The two columns of a flat list of points. */
export function pointColumns(points: Float64Array, prefix = ''): TableColumn[] {
  return ['x', 'y'].map((axis, offset) => ({
    name: prefix + axis,
    values: Array.from({ length: points.length / 2 }, (_, row) => Number(points[2 * row + offset].toFixed(DECIMALS))),
  }));
}

/** A column of measurements, with the digits that they deserve. */
export function measureColumn(name: string, values: ArrayLike<number>): TableColumn {
  return { name, values: Array.from(values, (value) => Number(value.toPrecision(6))) };
}

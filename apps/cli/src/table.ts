import type { TableColumn } from '@rbf/io';

/** A millionth of a pixel is far below any error, and keeps rounding noise out of the text. */
const DECIMALS = 6;
/** The limit of `toFixed`. */
const MOST_DECIMALS = 100;

/** The two columns of a flat list of points, in a unit that is `scale` pixels long. */
export function pointColumns(points: Float64Array, prefix = '', scale = 1): TableColumn[] {
  const decimals = Math.min(MOST_DECIMALS, DECIMALS + Math.max(0, Math.ceil(Math.log10(scale))));
  return ['x', 'y'].map((axis, offset) => ({
    name: prefix + axis,
    values: Array.from({ length: points.length / 2 }, (_, row) =>
      Number((points[2 * row + offset] / scale).toFixed(decimals)),
    ),
  }));
}

/** A column of measurements, with the digits that they deserve. */
export function measureColumn(name: string, values: ArrayLike<number>): TableColumn {
  return { name, values: Array.from(values, (value) => Number(value.toPrecision(6))) };
}

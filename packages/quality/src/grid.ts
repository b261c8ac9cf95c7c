import type { Size } from '@rbf/core';

/** An image, or a rectangle of its plane that need not lie within it. Default: its first pixel is at (0, 0). */
export interface Area extends Size {
  readonly left?: number;
  readonly top?: number;
}

/** Evenly spaced points over an image, row by row. */
export interface Grid {
  readonly columns: number;
  readonly rows: number;
  readonly points: Float64Array;
}

/** Without a size there would be no samples, and so no folds among them. */
export function checkSize(size: Partial<Size> | undefined, name = 'size'): void {
  if ([size?.width, size?.height].every((side = NaN) => side > 0 && side < Infinity)) return;
  throw new RangeError(`The ${name} is ${size?.width} x ${size?.height}. Give it as { width, height }, both positive.`);
}

/** The centres of nearly square cells, `cells` of them along the image's longer side. */
export function cellCentres({ width, height, left = 0, top = 0 }: Area, cells: number): Grid {
  const [columns, rows] = [width, height].map((side) =>
    Math.max(1, Math.round((cells * side) / Math.max(width, height))),
  );
  return lattice(
    columns,
    rows,
    (i) => left + ((i + 0.5) * width) / columns - 0.5,
    (j) => top + ((j + 0.5) * height) / rows - 0.5,
  );
}

/** Points at most `step` apart, from the first pixel to the last. */
export function edgeToEdge({ width, height, left = 0, top = 0 }: Area, step: number): Grid {
  const [columns, rows] = [width, height].map((side) => Math.ceil(side / step) + 1);
  return lattice(
    columns,
    rows,
    (i) => left + (i * (width - 1)) / (columns - 1),
    (j) => top + (j * (height - 1)) / (rows - 1),
  );
}

function lattice(columns: number, rows: number, x: (column: number) => number, y: (row: number) => number): Grid {
  const points = new Float64Array(2 * columns * rows);
  for (let i = 0; i < columns * rows; i++) {
    points[2 * i] = x(i % columns);
    points[2 * i + 1] = y(Math.floor(i / columns));
  }
  return { columns, rows, points };
}

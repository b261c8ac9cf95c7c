import { load, reserve } from './engine.ts';

/** Entry (i, j) is `data[i * columns + j]`. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

export function zeros(rows: number, columns: number): Matrix {
  return { rows, columns, data: new Float64Array(rows * columns) };
}

export function transpose({ rows, columns, data }: Matrix): Matrix {
  const result = zeros(columns, rows);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.data[j * rows + i] = data[i * columns + j];
  return result;
}

/** A · B */
export function multiply(a: Matrix, b: Matrix): Matrix {
  return product(a, b, a.rows, a.columns, 1);
}

/** Aᵀ · B */
export function multiplyTransposed(a: Matrix, b: Matrix): Matrix {
  return product(a, b, a.columns, 1, a.columns);
}

function product(a: Matrix, b: Matrix, rows: number, rowStep: number, columnStep: number): Matrix {
  const { engine, starts, arrays } = load([a.data, b.data], rows * b.columns);
  arrays[2].fill(0);
  const stride = 8 * b.columns;
  // prettier-ignore
  engine.multiplyAdd(
    starts[0], 8 * rowStep, 8 * columnStep,
    starts[1], stride,
    starts[2], stride,
    rows, b.columns, b.rows, 1,
  );
  return { rows, columns: b.columns, data: arrays[2].slice() };
}

/** The eigenvalues of a symmetric matrix, in no order, and its unit eigenvectors as the rows of `vectors`. */
export function symmetricEigen({ rows: size, data }: Matrix): { values: Float64Array; vectors: Matrix } {
  const { engine, arrays } = reserve(size * size, size, size * size, 2 * size);
  const [matrix, values, vectors, work] = arrays;
  matrix.set(data);
  vectors.fill(0);
  engine.symmetricEigen(matrix.byteOffset, size, values.byteOffset, vectors.byteOffset, work.byteOffset);
  return { values: values.slice(), vectors: { rows: size, columns: size, data: vectors.slice() } };
}

/** A − B */
export function subtract(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, a.columns);
  for (let i = 0; i < a.data.length; i++) result.data[i] = a.data[i] - b.data[i];
  return result;
}

/** diag(scales) · A */
export function scaleRows({ rows, columns, data }: Matrix, scales: Float64Array): Matrix {
  const { engine, starts, arrays } = load([data, scales]);
  engine.weighRows(starts[0], rows, columns, starts[1], starts[0]);
  return { rows, columns, data: arrays[0].slice() };
}

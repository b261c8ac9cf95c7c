import { median } from '@rbf/core';
import { inverse, Matrix as Table } from 'ml-matrix';
import type { Point } from './geometry.ts';

/** Scripts pass vectors, arrays and typed arrays alike. */
export type Numbers = ArrayLike<number>;

function checkIndex(index: number, length: number, what: string): void {
  if (!(Number.isInteger(index) && index >= 0 && index < length)) {
    throw new RangeError(`${what} ${index} is out of range: there are ${length}, counted from 0.`);
  }
}

export class Vector {
  /** The V8 dialect reaches components by subscript. */
  [index: number]: number;
  readonly length: number;

  constructor(...from: [length?: number] | [value: number, length: number] | [values: Numbers]) {
    const [first = 0, length] = from;
    const values =
      typeof first === 'object'
        ? Array.from(first)
        : Array<number>(length ?? first).fill(length === undefined ? 0 : first);
    this.length = values.length;
    Object.assign(this, values);
  }

  /** Reads a component, after setting it if a value is given. */
  at(index: number, value?: number): number {
    checkIndex(index, this.length, 'Vector.at(): component');
    return (this[index] = value ?? this[index]);
  }

  dot(other: Vector): number {
    if (other.length !== this.length)
      throw new RangeError(`Vector.dot(): lengths ${this.length} and ${other.length} differ.`);
    return this.toArray().reduce((sum, value, i) => sum + value * other.at(i), 0);
  }

  /** The p-norm. */
  norm(p = 2): number {
    return this.toArray().reduce((sum, value) => sum + Math.abs(value) ** p, 0) ** (1 / p);
  }

  sum(): number {
    return this.toArray().reduce((sum, value) => sum + value, 0);
  }

  mean(): number {
    return this.sum() / this.length;
  }

  median(): number {
    return median(this.toArray());
  }

  toArray(): number[] {
    return Array.from(this);
  }
}

type Row = [number, number, number];
type MatrixSource =
  | []
  | [matrix: Matrix]
  | [rows: number, cols: number]
  | [values: number | Numbers, rows: number, cols: number]
  | [...Row, ...Row, ...Row];

function tableFrom(from: MatrixSource): Table {
  if (from.length === 0) return new Table(0, 0);
  if (from.length === 1) return tableFrom([from[0].toArray(), from[0].rows, from[0].cols]);
  if (from.length === 2) return new Table(...from);
  if (from.length !== 3) return tableFrom([from, 3, 3]);
  const [values, rows, cols] = from;
  if (typeof values === 'number') return new Table(rows, cols).fill(values);
  if (values.length === rows * cols) return Table.from1DArray(rows, cols, Array.from(values));
  throw new RangeError(`A Matrix of ${rows} x ${cols} needs ${rows * cols} numbers, not ${values.length}.`);
}

function matrixFrom(table: Table): Matrix {
  return new Matrix(table.to1DArray(), table.rows, table.columns);
}

export class Matrix {
  /** The V8 dialect reaches elements as `M[row][col]`. */
  [row: number]: number[];
  readonly rows: number;
  readonly cols: number;

  /** Numbers are given row by row. Nine of them make a 3 x 3 matrix. */
  constructor(...from: MatrixSource) {
    const table = tableFrom(from);
    this.rows = table.rows;
    this.cols = table.columns;
    Object.assign(this, table.to2DArray());
  }

  get columns(): number {
    return this.cols;
  }

  /** Reads an element, after setting it if a value is given. */
  at(row: number, col: number, value?: number): number {
    checkIndex(row, this.rows, 'Matrix.at(): row');
    checkIndex(col, this.cols, 'Matrix.at(): column');
    return (this[row][col] = value ?? this[row][col]);
  }

  mul(other: Matrix | number): Matrix {
    if (typeof other === 'number') return matrixFrom(Table.mul(tableFrom([this]), other));
    if (other.rows === this.cols) return matrixFrom(tableFrom([this]).mmul(tableFrom([other])));
    throw new RangeError(`Matrix.mul(): ${this.cols} columns cannot multiply ${other.rows} rows.`);
  }

  inverse(): Matrix {
    if (this.rows !== this.cols) throw new RangeError('Matrix.inverse(): the matrix is not square.');
    try {
      return matrixFrom(inverse(tableFrom([this])));
    } catch {
      throw new RangeError('Matrix.inverse(): the matrix is singular.');
    }
  }

  transpose(): Matrix {
    return matrixFrom(tableFrom([this]).transpose());
  }

  /** Moves the point itself through this homography, and returns it. */
  apply(point: Point): Point {
    if (this.rows !== 3 || this.cols !== 3) throw new RangeError('Only a 3 x 3 Matrix can transform a point.');
    const [x, y, depth] = tableFrom([this])
      .mmul(Table.columnVector([point.x, point.y, 1]))
      .to1DArray();
    return Object.assign(point, { x: x / depth, y: y / depth });
  }

  toArray(): number[] {
    return Array.from({ length: this.rows }, (_, row) => this[row]).flat();
  }
}

/** A diagonal, and for each row i the entries (i, j) with j > i, which are at `starts[i]` up to `starts[i + 1]`. */
export interface SparseTriangle {
  readonly diagonal: Float64Array;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** Collects a triangle's entries row by row. */
export class TriangleBuilder implements SparseTriangle {
  readonly diagonal: Float64Array;
  readonly starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  length = 0;

  constructor(size: number, expectedEntries: number) {
    this.diagonal = new Float64Array(size);
    this.starts = new Int32Array(size + 1);
    this.columns = new Int32Array(expectedEntries + 1);
    this.values = new Float64Array(expectedEntries + 1);
  }

  add(column: number, value: number): void {
    if (this.length === this.values.length) {
      const { columns, values } = this;
      (this.columns = new Int32Array(2 * columns.length)).set(columns);
      (this.values = new Float64Array(2 * values.length)).set(values);
    }
    this.columns[this.length] = column;
    this.values[this.length++] = value;
  }

  endRow(row: number, diagonal: number): void {
    this.diagonal[row] = diagonal;
    this.starts[row + 1] = this.length;
  }
}

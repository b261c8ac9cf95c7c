import { type Matrix, zeros } from './matrix.ts';

/** A sparse symmetric matrix whose rows and columns come in blocks. It is read and written a few blocks at a time. */
export class BlockMatrix {
  readonly sizes: readonly number[];
  /** Block (i, j), for i ≥ j, under the key i · (number of blocks) + j. */
  readonly #blocks = new Map<number, Float64Array>();

  constructor(sizes: readonly number[]) {
    this.sizes = sizes;
  }

  copy(): BlockMatrix {
    const copy = new BlockMatrix(this.sizes);
    for (const [key, block] of this.#blocks) copy.#blocks.set(key, block.slice());
    return copy;
  }

  /** The rows and columns of some blocks, in that order, as a dense matrix. */
  part(rows: readonly number[], columns: readonly number[] = rows): Matrix {
    const part = zeros(this.#lengthOf(rows), this.#lengthOf(columns));
    const { data } = part;
    this.#visit(rows, columns, part.columns, true, (block, at, step, place, length) => {
      for (let k = 0; k < length; k++) data[place + k] = block[at + k * step];
    });
    return part;
  }

  /** Adds `factor` times a part. `rows` and `columns` are one and the same list, or have no block in common. */
  add(rows: readonly number[], columns: readonly number[], { data, columns: stride }: Matrix, factor = 1): void {
    this.#visit(rows, columns, stride, rows !== columns, (block, at, step, place, length) => {
      for (let k = 0; k < length; k++) block[at + k * step] += factor * data[place + k];
    });
  }

  /** A block on the diagonal, row by row. It is no copy. */
  diagonal(block: number): Float64Array {
    return this.#block(block, block);
  }

  #block(i: number, j: number): Float64Array {
    const key = i * this.sizes.length + j;
    let block = this.#blocks.get(key);
    if (!block) this.#blocks.set(key, (block = new Float64Array(this.sizes[i] * this.sizes[j])));
    return block;
  }

  #lengthOf(blocks: readonly number[]): number {
    return blocks.reduce((length, block) => length + this.sizes[block], 0);
  }

  /** Calls `line` for each row of each block, with its start and step there, and its start in the dense part. */
  #visit(
    rows: readonly number[],
    columns: readonly number[],
    stride: number,
    withUpper: boolean,
    line: (block: Float64Array, at: number, step: number, place: number, length: number) => void,
  ): void {
    const { sizes } = this;
    for (let r = 0, top = 0; r < rows.length; top += sizes[rows[r++]]) {
      for (let c = 0, left = 0; c < columns.length; left += sizes[columns[c++]]) {
        const i = rows[r];
        const j = columns[c];
        if (i < j && !withUpper) continue;
        const block = this.#block(Math.max(i, j), Math.min(i, j));
        for (let k = 0; k < sizes[i]; k++) {
          line(block, i < j ? k : k * sizes[j], i < j ? sizes[i] : 1, (top + k) * stride + left, sizes[j]);
        }
      }
    }
  }
}

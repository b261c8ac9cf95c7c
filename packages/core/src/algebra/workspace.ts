import { type Engine, reserveApart } from './engine.ts';
import type { Matrix } from './matrix.ts';

/** Tall matrices that stay in an engine's memory, so that a chain of products neither copies nor allocates. */
export interface Workspace {
  readonly engine: Engine;
  /** They hold leftovers, and last until the next workspace is made. Ordinary products leave them alone. */
  readonly matrices: Matrix[];
  /** A · B into `into`, which may be wider than needed. A is one of `matrices`; B is small, and is copied in. */
  multiply(a: Matrix, b: Matrix, into: Matrix): Matrix;
  /** Aᵀ · B, both among `matrices`, as a new small matrix. */
  multiplyTransposed(a: Matrix, b: Matrix): Matrix;
}

/** One matrix of `rows` rows for each of `widths`. Small matrices may have the square of the greatest width. */
export function workspace(rows: number, ...widths: number[]): Workspace {
  const { engine, arrays } = reserveApart(Math.max(...widths) ** 2, ...widths.map((width) => rows * width));
  const [small, ...tall] = arrays;
  return {
    engine,
    matrices: tall.map((data, i) => ({ rows, columns: widths[i], data })),
    multiply(a, b, into) {
      small.set(b.data);
      const result = { rows, columns: b.columns, data: into.data.subarray(0, rows * b.columns) };
      return product(engine, a, a.columns, 1, { ...b, data: small }, result);
    },
    multiplyTransposed(a, b) {
      const result = { rows: a.columns, columns: b.columns, data: small.subarray(0, a.columns * b.columns) };
      return { ...result, data: product(engine, a, 1, a.columns, b, result).data.slice() };
    },
  };
}

function product(engine: Engine, a: Matrix, rowStep: number, columnStep: number, b: Matrix, result: Matrix): Matrix {
  result.data.fill(0);
  // prettier-ignore
  engine.multiplyAdd(
    a.data.byteOffset, 8 * rowStep, 8 * columnStep,
    b.data.byteOffset, 8 * b.columns,
    result.data.byteOffset, 8 * b.columns,
    result.rows, b.columns, b.rows, 1,
  );
  return result;
}

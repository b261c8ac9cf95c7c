import { load } from './engine.ts';
import type { Matrix } from './matrix.ts';

/** For a small positive definite matrix A, the lower triangle L with L · Lᵀ = A; undefined if A is singular. */
export function cholesky({ rows, columns, data }: Matrix): Matrix | undefined {
  const { engine, starts, arrays } = load([data], data.length);
  return engine.smallCholesky(starts[0], rows, starts[1]) ? { rows, columns, data: arrays[1].slice() } : undefined;
}

/** For a lower triangle L, the upper triangle L⁻ᵀ. If L · Lᵀ = DᵀD, the columns of D · L⁻ᵀ are orthonormal. */
export function whitener({ rows, columns, data }: Matrix): Matrix {
  const { engine, starts, arrays } = load([data], data.length);
  engine.whiten(starts[0], rows, starts[1]);
  return { rows, columns, data: arrays[1].slice() };
}

// Factors of small dense matrices, row by row with no padding. Large ones take the blocked way in factor.ts.
import { at, dot, put } from './vectors';

/** A pivot under this share of its diagonal entry is rounding error: the column depends on the earlier ones. */
const SINGULAR_PIVOT = 1e-12;

/** Writes the lower triangle L with L · Lᵀ = A. False if A is singular. */
export function smallCholesky(a: usize, size: i32, lower: usize): bool {
  memory.fill(lower, 0, 8 * size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const rest = at(a, i * size + j) - dot(lower + 8 * i * size, lower + 8 * j * size, j);
      if (j < i) put(lower, i * size + j, rest / at(lower, j * size + j));
      else if (rest > SINGULAR_PIVOT * at(a, i * size + i)) put(lower, i * size + i, sqrt(rest));
      else return false;
    }
  }
  return true;
}

/** Writes the upper triangle L⁻ᵀ. */
export function whiten(lower: usize, size: i32, upper: usize): void {
  memory.fill(upper, 0, 8 * size * size);
  for (let j = 0; j < size; j++) {
    for (let i = j; i < size; i++) {
      const known = dot(lower + 8 * (i * size + j), upper + 8 * (j * size + j), i - j);
      put(upper, j * size + i, ((i === j ? 1.0 : 0.0) - known) / at(lower, i * size + i));
    }
  }
}

/**
 * Cholesky's method with the largest pivot first, until none is over `least`. `left` starts as the diagonal, with 0 for
 * rows that are not wanted. Writes the rows that it took, as f64, and their factor's columns, and returns how many.
 */
export function pivotedCholesky(a: usize, size: i32, left: usize, least: f64, kept: usize, lower: usize): i32 {
  memory.fill(lower, 0, 8 * size * size);
  for (let column = 0; column < size; column++) {
    let pivot = 0;
    for (let i = 1; i < size; i++) if (at(left, i) > at(left, pivot)) pivot = i;
    if (!(at(left, pivot) > least)) return column;
    put(kept, column, pivot);
    const root = sqrt(at(left, pivot));
    for (let i = 0; i < size; i++) {
      if (at(left, i) <= least) continue;
      const entry = (at(a, pivot * size + i) - dot(lower + 8 * i * size, lower + 8 * pivot * size, column)) / root;
      put(lower, i * size + column, entry);
      put(left, i, at(left, i) - entry * entry);
    }
    put(left, pivot, 0);
  }
  return size;
}

import { conjugateGradients } from './conjugate-gradients.ts';
import { incompleteFactor, substitute } from './incomplete-factor.ts';
import type { SparseTriangle } from './sparse-triangle.ts';

/** The iteration ends when the residual's length has fallen to this share. */
const SETTLED = 1e-13;
/** A few steps are usual. A matrix that needs this many is singular for all purposes. */
const MOST_STEPS = 1000;

/**
 * A solver for the symmetric matrix with this upper triangle: conjugate gradients, preconditioned by an incomplete
 * Cholesky factor. Time and memory grow linearly. It, or its answer, is undefined if the matrix is not positive definite.
 */
export function sparseSolver(matrix: SparseTriangle): ((side: Float64Array) => Float64Array | undefined) | undefined {
  const factor = incompleteFactor(matrix);
  if (!factor) return undefined;
  const multiply = (vector: Float64Array, out: Float64Array): void => multiplySymmetric(matrix, vector, out);
  const precondition = (vector: Float64Array, out: Float64Array): void => {
    out.set(vector);
    substitute(factor, out);
  };
  return (side) => conjugateGradients({ multiply, precondition, settled: SETTLED, mostSteps: MOST_STEPS }, side);
}

function multiplySymmetric(
  { diagonal, starts, columns, values }: SparseTriangle,
  vector: Float64Array,
  out: Float64Array,
): void {
  for (let i = vector.length - 1; i >= 0; i--) {
    const own = vector[i];
    let sum = diagonal[i] * own;
    for (let at = starts[i], end = starts[i + 1]; at < end; at++) {
      sum += values[at] * vector[columns[at]];
      out[columns[at]] += values[at] * own;
    }
    out[i] = sum;
  }
}

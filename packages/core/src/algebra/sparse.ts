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
  const size = matrix.diagonal.length;
  const [residual, guess, direction, image] = Array.from({ length: 4 }, () => new Float64Array(size));

  return (side) => {
    const solution = new Float64Array(size);
    residual.set(side);
    direction.fill(0);
    const goal = SETTLED * SETTLED * dot(side, side);
    for (let step = 0, before = Infinity; dot(residual, residual) > goal; step++) {
      guess.set(residual);
      substitute(factor, guess);
      const agreement = dot(residual, guess);
      combine(direction, agreement / before, guess, 1);
      multiplySymmetric(matrix, direction, image);
      const length = agreement / dot(direction, image);
      if (!(length > 0) || step === MOST_STEPS) return undefined;
      combine(solution, 1, direction, length);
      combine(residual, 1, image, -length);
      before = agreement;
    }
    return solution;
  };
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

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** target = keep · target + factor · source */
function combine(target: Float64Array, keep: number, source: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] = keep * target[i] + factor * source[i];
}

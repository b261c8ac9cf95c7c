import { combine, conjugateGradients, dot } from '../algebra/conjugate-gradients.ts';
import { reserve } from '../algebra/engine.ts';
import { type Matrix, multiplyTransposed, subtract, transpose, zeros } from '../algebra/matrix.ts';
import { KERNELS } from '../kernels.ts';
import { cardinalPreconditioner } from './cardinal-functions.ts';
import { isEuclideanPlane } from './norms.ts';
import type { Solution, System } from './system.ts';
import { writeUpperGram } from './upper-gram.ts';

/** With fewer points than this for each side, and one more for the preconditioner, factorising is quicker. */
const POINTS_PER_SIDE = 1000;
/** The residual's share at the end: less than rounding leaves of it in a factorisation of this size. */
const SETTLED = 1e-11;
/** About 15 are usual. Beyond this the factorisation takes over. */
const MOST_STEPS = 60;
/** The terms of a plane, which a thin-plate spline needs to be positive definite. */
const LEAST_TERMS = 3;

/**
 * A large exact thin-plate spline in the plane, by conjugate gradients among the weights that are orthogonal to the basis. It
 * takes n² where a factorisation takes n³. Undefined for any other system, or if the iteration does not settle.
 */
export function solveByIteration(system: System, sides: Matrix): Solution | undefined {
  const { count, basis } = system;
  const isSpline = system.kernel === KERNELS['thin-plate'] && basis.columns >= LEAST_TERMS;
  if (!isSpline || !isEuclideanPlane(system.metric) || count < POINTS_PER_SIDE * (sides.columns + 1)) return undefined;
  // With smoothing, cardinal splines no longer die out quickly.
  if (system.ridge.some((value) => value !== 0)) return undefined;
  const precondition = cardinalPreconditioner(system);
  if (!precondition) return undefined;

  const terms = rowsOf(transpose(basis));
  const removeTrend = (values: Float64Array): void => {
    for (const term of terms) combine(values, 1, term, -dot(term, values));
  };
  const [weights, sums] = [transpose(sides), zeros(sides.columns, count)];
  const { engine, arrays } = reserve(count * count, 2, 2 * count + 2, count);
  const [matrix, , work, product] = arrays;
  writeUpperGram(system, engine, matrix, work);
  const timesGram = (vector: Float64Array): Float64Array => {
    work.set(vector);
    engine.addSymmetricProduct(matrix.byteOffset, 8 * count, count, work.byteOffset, product.fill(0).byteOffset);
    return product;
  };
  const multiply = (vector: Float64Array, out: Float64Array): void => {
    out.set(timesGram(vector));
    removeTrend(out);
  };

  for (const [index, side] of rowsOf(weights).entries()) {
    // Twice, since a trend much larger than the rest leaves its rounding, which no step could remove.
    removeTrend(side);
    removeTrend(side);
    const solved = conjugateGradients({ multiply, precondition, settled: SETTLED, mostSteps: MOST_STEPS }, side);
    if (!solved) return undefined;
    side.set(solved);
    sums.data.set(timesGram(solved), index * count);
  }
  return { weights: transpose(weights), trend: multiplyTransposed(basis, subtract(sides, transpose(sums))) };
}

function rowsOf({ rows, columns, data }: Matrix): Float64Array[] {
  return Array.from({ length: rows }, (_, row) => data.subarray(row * columns, (row + 1) * columns));
}

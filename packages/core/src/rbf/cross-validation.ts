import { zeros } from '../algebra/matrix.ts';
import { describePoint, FitError } from '../pairs.ts';
import { checkCall } from './call.ts';
import { solveDense } from './dense-solver.ts';
import { isSound, singularError } from './fit-rbf.ts';
import { leastSquares } from './least-squares.ts';
import { prepareProblem, type Problem, type RbfOptions, type ScatteredData } from './problem.ts';
import type { Influence } from './system.ts';

/** The system, its inverse, and the copies on the way to it. */
const MATRICES_FOR_INVERSE = 7;
/** A point with this little of its polynomial row left to the others is the only one that fixes some polynomial. */
const INDISPENSABLE = 1e-10;

/**
 * Each value minus its prediction from all the other points, at the cost of one inversion (Rippa 1999). The width,
 * the centres and Hardy's radii stay as all the points set them.
 */
export function leaveOneOut(data: ScatteredData, options: RbfOptions = {}): Float64Array {
  checkCall('leaveOneOut', data, options);
  const problem = prepareProblem(data, options, { matrices: MATRICES_FOR_INVERSE });
  checkDispensable(problem);
  return heldOutResiduals(influenceOf(problem));
}

/** n ‖r‖² / (n − tr H)², with each residual divided by its point's deviation. With no smoothing, the limit of that. */
export function generalisedCrossValidation(data: ScatteredData, options: RbfOptions = {}): number {
  checkCall('generalisedCrossValidation', data, options);
  const problem = prepareProblem(data, options, { matrices: MATRICES_FOR_INVERSE });
  checkDispensable(problem);
  return generalisedScore(problem, influenceOf(problem));
}

export function checkDispensable({ basis, points, metric, count }: Problem): void {
  for (let i = 0; i < count; i++) {
    const row = basis.data.subarray(i * basis.columns, (i + 1) * basis.columns);
    if (1 - row.reduce((sum, entry) => sum + entry * entry, 0) > INDISPENSABLE) continue;
    const name = describePoint(points, metric.dimension, i);
    throw new FitError(`Without point ${name} the rest do not fix the polynomial. Add points, or lower the degree.`, [
      i,
    ]);
  }
}

export function influenceOf(problem: Problem): Influence {
  const { count, values, centres } = problem;
  if (centres) return leastSquares(problem, centres).influence(problem.smoothing);
  const columns = values.columns + count;
  const sides = zeros(count, columns);
  for (let i = 0; i < count; i++) {
    sides.data.set(values.data.subarray(i * values.columns, (i + 1) * values.columns), i * columns);
    sides.data[i * columns + values.columns + i] = 1;
  }
  const solution = solveDense(problem, sides);
  const solved = (i: number, column: number): number => solution?.weights.data[i * columns + column] ?? NaN;
  const weights = values.data.map((_, at) => solved(Math.floor(at / values.columns), at % values.columns));
  if (!isSound(problem, weights)) throw singularError(problem);
  return { weights, inverseDiagonal: Float64Array.from({ length: count }, (_, i) => solved(i, values.columns + i)) };
}

function heldOutResiduals({ weights, inverseDiagonal }: Influence): Float64Array {
  const outputs = weights.length / inverseDiagonal.length;
  return weights.map((weight, at) => weight / inverseDiagonal[Math.floor(at / outputs)]);
}

/** The mean over the points of the held-out residual's square, over its variance. */
export function leaveOneOutScore({ count, values, variances }: Problem, influence: Influence): number {
  const residuals = heldOutResiduals(influence);
  return (
    residuals.reduce((sum, miss, at) => sum + (miss * miss) / variances[Math.floor(at / values.columns)], 0) / count
  );
}

export function generalisedScore({ count, values, variances, ridge }: Problem, influence: Influence): number {
  // The residual is ridge · weight, and 1 − Hᵢᵢ is ridge · inverseDiagonal, so the size of the ridge cancels.
  const shape = ridge.some((entry) => entry > 0) ? ridge : variances;
  const freedom = influence.inverseDiagonal.reduce((sum, entry, i) => sum + shape[i] * entry, 0);
  const misfit = influence.weights.reduce((sum, weight, at) => {
    const i = Math.floor(at / values.columns);
    return sum + (shape[i] * weight) ** 2 / variances[i];
  }, 0);
  return (count * misfit) / (freedom * freedom);
}

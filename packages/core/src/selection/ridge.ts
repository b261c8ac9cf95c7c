import { cholesky, whitener } from '../algebra/cholesky.ts';
import { type Matrix, multiply, multiplyTransposed, symmetricEigen, zeros } from '../algebra/matrix.ts';
import { FitError } from '../pairs.ts';
import { AFFINE_TERMS } from './basis.ts';
import { LEAST_FREEDOM } from './trial.ts';

/** The penalties tried run from the largest eigenvalue down 13 decades, where its rounding error begins. */
const PENALTY_STEPS = 27;
const PENALTY_RATIO = Math.sqrt(10);
/** A fit that spends more than this share of the pairs on parameters can no longer tell noise from shape. */
const MOST_PARAMETERS_PER_PAIR = 0.7;

export interface RidgeProblem {
  readonly design: Matrix;
  /** Two columns: the wanted displacement along x and y. */
  readonly values: Matrix;
  readonly weights: Float64Array;
  /** How many of the first rows are measurements, which alone judge the penalty. */
  readonly measured: number;
  /** Default: the one with the best leave-one-out score. */
  readonly penalty?: number;
}

export interface RidgeSolution {
  readonly penalty: number;
  readonly coefficients: Matrix;
  /** The variance of the fitted value for each row of a design matrix; by default, the problem's own. */
  variance(design?: Matrix): Float64Array;
}

/** Weighted least squares with a penalty on the squares of all but the affine coefficients. */
export function solveRidge(problem: RidgeProblem): RidgeSolution {
  const { design, values, weights } = problem;
  const weighted = zeros(design.rows, design.columns);
  for (let i = 0, entry = 0; i < design.rows; i++) {
    for (let j = 0; j < design.columns; j++, entry++) weighted.data[entry] = weights[i] * design.data[entry];
  }
  const { axes, strengths } = diagonalise(multiplyTransposed(weighted, design));
  const pulls = multiplyTransposed(axes, multiplyTransposed(weighted, values));
  const rotated = multiply(design, axes);
  const squares = squared(rotated);

  // Along these axes a penalty only shrinks each coefficient, so one decomposition serves every penalty.
  const strongest = Math.max(Number.MIN_VALUE, ...strengths.subarray(AFFINE_TERMS));
  const ladder = Array.from({ length: PENALTY_STEPS }, (_, step) => strongest / PENALTY_RATIO ** (step - 1));
  const shrinkage = (penalties: number[]): Matrix => {
    const factors = zeros(strengths.length, penalties.length);
    strengths.forEach((strength, k) =>
      penalties.forEach(
        (penalty, j) => (factors.data[k * penalties.length + j] = k < AFFINE_TERMS ? 1 : 1 / (strength + penalty)),
      ),
    );
    return factors;
  };
  const solutions = ({ rows, columns, data }: Matrix): Matrix => {
    const shrunk = zeros(rows, 2 * columns);
    for (let entry = 0; entry < shrunk.data.length; entry++) {
      shrunk.data[entry] = data[entry >> 1] * pulls.data[2 * Math.floor(entry / (2 * columns)) + (entry & 1)];
    }
    return shrunk;
  };
  const bestPenalty = (): number => {
    const factors = shrinkage(ladder);
    const scores = scorePenalties(problem, multiply(rotated, solutions(factors)), multiply(squares, factors));
    return ladder[scores.indexOf(Math.min(...scores))] ?? ladder[0];
  };

  const penalty = Math.max(problem.penalty ?? bestPenalty(), ladder[PENALTY_STEPS - 1]);
  const factors = shrinkage([penalty]);
  return {
    penalty,
    coefficients: multiply(axes, solutions(factors)),
    variance: (rows) => multiply(rows ? squared(multiply(rows, axes)) : squares, factors).data,
  };
}

function squared({ rows, columns, data }: Matrix): Matrix {
  const squares = zeros(rows, columns);
  for (let i = 0; i < data.length; i++) squares.data[i] = data[i] * data[i];
  return squares;
}

/** Axes (columns) in which both the normal matrix, with diagonal `strengths`, and the penalty are diagonal. */
function diagonalise(normal: Matrix): { axes: Matrix; strengths: Float64Array } {
  const size = normal.rows;
  const rest = size - AFFINE_TERMS;
  const factor = cholesky(block(normal, 0, AFFINE_TERMS, 0, AFFINE_TERMS));
  if (!factor) throw new FitError('The points lie on one line, so they do not fix a warp.');
  const affineAxes = whitener(factor);
  const overlap = multiplyTransposed(affineAxes, block(normal, 0, AFFINE_TERMS, AFFINE_TERMS, size));
  const remainder = block(normal, AFFINE_TERMS, size, AFFINE_TERMS, size);
  multiplyTransposed(overlap, overlap).data.forEach((shared, i) => (remainder.data[i] -= shared));
  const { values, vectors } = symmetricEigen(remainder);

  const axes = zeros(size, size);
  const affineShares = multiply(affineAxes, overlap).data;
  for (let i = 0; i < AFFINE_TERMS; i++) axes.data.set(affineAxes.data.subarray(3 * i, 3 * i + 3), i * size);
  for (let k = 0; k < rest; k++) {
    for (let j = 0; j < rest; j++) {
      const entry = vectors.data[k * rest + j];
      axes.data[(AFFINE_TERMS + j) * size + AFFINE_TERMS + k] = entry;
      for (let i = 0; i < AFFINE_TERMS; i++)
        axes.data[i * size + AFFINE_TERMS + k] -= affineShares[i * rest + j] * entry;
    }
  }
  return { axes, strengths: Float64Array.of(1, 1, 1, ...values.map((value) => Math.max(0, value))) };
}

function block({ columns, data }: Matrix, top: number, bottom: number, left: number, right: number): Matrix {
  const part = zeros(bottom - top, right - left);
  for (let i = top; i < bottom; i++)
    part.data.set(data.subarray(i * columns + left, i * columns + right), (i - top) * part.columns);
  return part;
}

/**
 * For each penalty, minus the log-likelihood of every pair as predicted from the others. Unlike a plain sum of squares
 * it allows for the larger doubt at the edge of the points, so a few corner pairs do not decide everything.
 */
function scorePenalties({ values, weights, measured }: RidgeProblem, fitted: Matrix, variances: Matrix): Float64Array {
  const steps = variances.columns;
  const sums = new Float64Array(steps);
  const parameters = new Float64Array(steps);
  const logFreedoms = new Float64Array(steps);
  const freedoms = new Float64Array(steps).fill(1);
  for (let i = 0; i < measured; i++) {
    for (let step = 0, entry = i * steps; step < steps; step++, entry++) {
      const dx = values.data[2 * i] - fitted.data[2 * entry];
      const dy = values.data[2 * i + 1] - fitted.data[2 * entry + 1];
      const freedom = Math.max(LEAST_FREEDOM, 1 - weights[i] * variances.data[entry]);
      sums[step] += (weights[i] * (dx * dx + dy * dy)) / freedom;
      parameters[step] += 1 - freedom;
      // A product needs one logarithm for many pairs; it is taken before the product can underflow.
      freedoms[step] *= freedom;
      if (freedoms[step] < 1e-200) {
        logFreedoms[step] += Math.log(freedoms[step]);
        freedoms[step] = 1;
      }
    }
  }
  return sums.map((sum, step) =>
    step > 0 && parameters[step] > MOST_PARAMETERS_PER_PAIR * measured
      ? Infinity
      : measured * Math.log(sum) - logFreedoms[step] - Math.log(freedoms[step]),
  );
}

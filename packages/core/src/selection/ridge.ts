import { cholesky, whitener } from '../algebra/cholesky.ts';
import { type Matrix, multiply, multiplyTransposed, symmetricEigen, zeros } from '../algebra/matrix.ts';
import { type Workspace, workspace } from '../algebra/workspace.ts';
import { FitError } from '../pairs.ts';
import { AFFINE_TERMS } from './basis.ts';
import { bestPenalty, leastPenalty, MOST_PENALTIES_AT_ONCE } from './penalty.ts';

export interface RidgeProblem {
  readonly design: Matrix;
  /** For each row, the wanted displacement along x and y. */
  readonly values: Float64Array;
  readonly weights: Float64Array;
  /** Default: the one with the best leave-one-out score. */
  readonly penalty?: number;
  /** Where to start the search for it. */
  readonly near?: number;
}

export interface RidgeSolution {
  readonly penalty: number;
  readonly coefficients: Matrix;
  /** For each row of the problem, its fitted displacement and that one's variance. */
  readonly fitted: Float64Array;
  readonly variances: Float64Array;
  /** The variance of the fitted value for each row of another design matrix. */
  variance(design: Matrix): Float64Array;
}

/** Weighted least squares with a penalty on the squares of all but the affine coefficients. */
export function solveRidge(problem: RidgeProblem): RidgeSolution {
  const { rows, columns } = problem.design;
  const space = workspace(rows, columns, columns, 2, 1, 2 * MOST_PENALTIES_AT_ONCE, MOST_PENALTIES_AT_ONCE);
  const { engine } = space;
  const [design, spare, wanted, weights, fitted, variances] = space.matrices;
  design.data.set(problem.design.data);
  wanted.data.set(problem.values);
  weights.data.set(problem.weights);
  engine.weighRows(startOf(design), rows, columns, startOf(weights), startOf(spare));
  const { axes, strengths } = diagonalise(space.multiplyTransposed(spare, design));
  const pulls = multiplyTransposed(axes, space.multiplyTransposed(spare, wanted)).data;
  const rotated = space.multiply(design, axes, spare);
  const squares = square(space, rotated, design);

  // Along these axes a penalty only shrinks each coefficient, so one decomposition serves every penalty.
  const shrink = (penalties: number[]): { factors: Matrix; shrunk: Matrix } => {
    const [factors, shrunk] = [zeros(columns, penalties.length), zeros(columns, 2 * penalties.length)];
    for (let k = 0, entry = 0; k < columns; k++) {
      for (const penalty of penalties) {
        const factor = (factors.data[entry] = k < AFFINE_TERMS ? 1 : 1 / (strengths[k] + penalty));
        shrunk.data[2 * entry] = factor * pulls[2 * k];
        shrunk.data[2 * entry++ + 1] = factor * pulls[2 * k + 1];
      }
    }
    return { factors, shrunk };
  };
  const score = (penalties: number[]): number[] => {
    const { factors, shrunk } = shrink(penalties);
    const places = startOf(space.multiply(rotated, shrunk, fitted));
    const doubts = startOf(space.multiply(squares, factors, variances));
    return penalties.map((_, k) =>
      engine.scoreFit(rows, startOf(wanted), startOf(weights), places + 16 * k, doubts + 8 * k, penalties.length),
    );
  };

  const strongest = Math.max(Number.MIN_VALUE, ...strengths.subarray(AFFINE_TERMS));
  const penalty = Math.max(problem.penalty ?? bestPenalty(strongest, score, problem.near), leastPenalty(strongest));
  const { factors, shrunk } = shrink([penalty]);
  return {
    penalty,
    coefficients: multiply(axes, shrunk),
    fitted: space.multiply(rotated, shrunk, fitted).data.slice(),
    variances: space.multiply(squares, factors, variances).data.slice(),
    variance(others) {
      const own = workspace(others.rows, columns, columns);
      const [given, turned] = own.matrices;
      given.data.set(others.data);
      return own.multiply(square(own, own.multiply(given, axes, turned), turned), factors, given).data.slice();
    },
  };
}

function startOf({ data }: Matrix): number {
  return data.byteOffset;
}

function square({ engine }: Workspace, matrix: Matrix, into: Matrix): Matrix {
  engine.weighRows(startOf(matrix), matrix.rows, matrix.columns, 0, startOf(into));
  return into;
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

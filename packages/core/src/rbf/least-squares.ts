import {
  type Matrix,
  multiply,
  multiplyTransposed,
  scaleRows,
  subtract,
  symmetricEigen,
  transpose,
  zeros,
} from '../algebra/matrix.ts';
import { FitError } from '../pairs.ts';
import { monomialMatrix, orthonormaliser } from './polynomial.ts';
import type { Problem } from './problem.ts';
import { fullGram, gramScale, type Influence, largest, type Solution } from './system.ts';

/** An eigenvalue under this share of the largest is rounding error, and its direction is left out. */
const LEAST_EIGENVALUE = 1e-13;
/** A negative eigenvalue beyond this share of the largest is no rounding error. */
const CLEARLY_NEGATIVE = 1e-8;

export interface LeastSquares {
  solve(smoothing: number): Solution;
  influence(smoothing: number): Influence;
}

/**
 * Minimises Σ ‖f(xᵢ) − valueᵢ‖² / varianceᵢ + λ wᵀΦw over kernels on the centres alone, for any λ. In the right
 * coordinates the penalty is λ‖c‖² and the design's columns are orthogonal, so each is shrunk by itself.
 */
export function leastSquares(problem: Problem, centres: Float64Array): LeastSquares {
  const { count, variances, values } = problem;
  const scales = variances.map((variance) => 1 / Math.sqrt(variance));
  const polynomials = scaleRows(problem.basis, scales);
  const mixture = orthonormaliser(polynomials);
  const basis = multiply(polynomials, mixture);

  const shapes = unitEnergyShapes(problem, centres);
  const design = scaleRows(multiply(kernelsAtPoints(problem, centres), shapes), scales);
  const overlap = multiplyTransposed(basis, design);
  const free = subtract(design, multiply(basis, overlap));
  const { values: sizes, vectors } = symmetricEigen(multiplyTransposed(free, free));
  const modes = multiply(free, transpose(vectors));

  const sides = scaleRows(values, scales);
  const level = multiplyTransposed(basis, sides);
  const rest = subtract(sides, multiply(basis, level));
  const amounts = multiplyTransposed(modes, rest);
  const floor = LEAST_EIGENVALUE * largest(sizes);
  const gainsAt = (smoothing: number): Float64Array => sizes.map((size) => (size > floor ? 1 / (size + smoothing) : 0));

  return {
    solve(smoothing) {
      const coefficients = multiplyTransposed(vectors, scaleRows(amounts, gainsAt(smoothing)));
      const trend = multiply(mixture, subtract(level, multiply(overlap, coefficients)));
      return { weights: multiply(shapes, coefficients), trend };
    },
    // With a kernel on every point these would be λ times the weights and the inverse's diagonal, and λ cancels.
    influence(smoothing) {
      const gains = gainsAt(smoothing);
      const residuals = subtract(rest, multiply(modes, scaleRows(amounts, gains)));
      const inverseDiagonal = Float64Array.from({ length: count }, (_, i) => {
        let leverage = 0;
        for (let k = 0; k < basis.columns; k++) leverage += basis.data[i * basis.columns + k] ** 2;
        for (let k = 0; k < gains.length; k++) leverage += gains[k] * modes.data[i * gains.length + k] ** 2;
        return (1 - leverage) / variances[i];
      });
      return { weights: scaleRows(residuals, scales).data, inverseDiagonal };
    },
  };
}

/** Columns of weights that are orthogonal to the polynomials, and orthonormal under Φ. */
function unitEnergyShapes(problem: Problem, centres: Float64Array): Matrix {
  const gram = { ...problem, points: centres, count: centres.length / problem.metric.dimension };
  const monomials = monomialMatrix(problem.monomials, centres);
  const basis = multiply(monomials, orthonormaliser(monomials));
  const project = (matrix: Matrix): Matrix => subtract(matrix, multiply(basis, multiplyTransposed(basis, matrix)));
  const { values, vectors } = symmetricEigen(project(transpose(project(fullGram(gram)))));
  const scale = gramScale(gram) * gram.count;
  if (values.some((value) => value < -CLEARLY_NEGATIVE * scale)) {
    throw new FitError(
      'Fewer centres need a positive definite kernel, and this one is not at this degree, norm or cutoff. Use another.',
    );
  }
  const sizes = values.map((value) => (value > LEAST_EIGENVALUE * scale ? 1 / Math.sqrt(value) : 0));
  return project(transpose(scaleRows(vectors, sizes)));
}

function kernelsAtPoints({ points, count, metric, kernel, width }: Problem, centres: Float64Array): Matrix {
  const matrix = zeros(count, centres.length / metric.dimension);
  const { columns, data } = matrix;
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < columns; j++)
      data[i * columns + j] = kernel.value(metric.square(points, i, centres, j) / width ** 2);
  }
  return matrix;
}

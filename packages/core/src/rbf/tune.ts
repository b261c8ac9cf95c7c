import { pickOptions, warnOfUnknown } from '@rbf/spline/internal';
import {
  type Matrix,
  multiply,
  multiplyTransposed,
  scaleRows,
  subtract,
  symmetricEigen,
  transpose,
} from '../algebra/matrix.ts';
import { checkSmoothing, FitError } from '../pairs.ts';
import { checkData, SHAPE_OPTIONS } from './call.ts';
import { checkDispensable, generalisedScore, influenceOf, leaveOneOutScore } from './cross-validation.ts';
import { isSound } from './fit-rbf.ts';
import { hasWidth, resolveWidth, type Width } from './kernel-choice.ts';
import { leastSquares } from './least-squares.ts';
import { orthonormaliser } from './polynomial.ts';
import { prepareProblem, type Problem, type RbfOptions, type ScatteredData } from './problem.ts';
import { fullGram, gramScale, type Influence, largest } from './system.ts';

export interface TuneOptions extends Omit<RbfOptions, 'width' | 'smoothing'> {
  /** Default: from half the textbook width, doubling, to a few times the points' extent. */
  readonly widths?: readonly Width[];
  /** Default: 0, and from 10⁻¹⁰ to 10² in half decades, over the mean variance. */
  readonly smoothings?: readonly number[];
  /** Default `leave-one-out`. */
  readonly criterion?: 'leave-one-out' | 'generalised';
}

export interface TuningTrial {
  readonly width: number;
  readonly smoothing: number;
  /** The mean square of the held-out residuals, each over its variance; or the generalised estimate of that. */
  readonly score: number;
}

/** The best trial and the options under which it was found, ready to be the options of `fitRbf`. */
export interface Tuning extends TuningTrial, Omit<RbfOptions, 'width' | 'smoothing'> {
  /** All that were not singular, best first. */
  readonly trials: readonly TuningTrial[];
}

/** The Gram matrix, its eigenvectors and the products on the way. */
const MATRICES_FOR_SEARCH = 10;
/** In extents. Wider kernels are all but polynomials, and differ only in rounding error. */
const WIDEST = 4;
/** An eigenvalue under this share of the largest is rounding error. */
const LEAST_EIGENVALUE = 1e-14;
const SCORES = { 'leave-one-out': leaveOneOutScore, generalised: generalisedScore };

/** Searches width and smoothing by cross-validation. Each width costs one eigendecomposition, whatever the smoothings. */
export function tuneRbf(data: ScatteredData, options: TuneOptions = {}): Tuning {
  checkData('tuneRbf', data);
  warnOfUnknown('tuneRbf', options, { ...SHAPE_OPTIONS, widths: true, smoothings: true, criterion: true });
  const { criterion = 'leave-one-out', kernel = 'thin-plate' } = options;
  if (!Object.hasOwn(SCORES, criterion)) {
    throw new FitError(`The criterion is "leave-one-out" or "generalised", not "${criterion}".`);
  }
  const base = prepareProblem(data, { ...options, smoothing: 1 }, { matrices: MATRICES_FOR_SEARCH });
  checkDispensable(base);
  const { layout, variances } = base;
  const meanVariance = variances.reduce((sum, variance) => sum + variance) / base.count;
  const { smoothings = [0, ...Array.from({ length: 25 }, (_, i) => 10 ** (i / 2 - 10) / meanVariance)] } = options;
  smoothings.forEach(checkSmoothing);
  const rungs = Math.max(1, Math.floor(Math.log2((WIDEST * layout.extent) / base.width)) + 2);
  const {
    widths = hasWidth(kernel) ? Array.from({ length: rungs }, (_, i) => base.width * 2 ** (i - 1)) : [base.width],
  } = options;

  const trials = widths.flatMap((named) => {
    const width = resolveWidth(named, () => layout.spacing());
    const solve = solverFor({ ...base, width });
    return smoothings.flatMap((smoothing) => {
      const problem = { ...base, width, smoothing, ridge: variances.map((variance) => smoothing * variance) };
      const influence = solve(problem, smoothing);
      const score = influence && isSound(problem, influence.weights) ? SCORES[criterion](problem, influence) : NaN;
      return Number.isFinite(score) ? { width, smoothing, score } : [];
    });
  });
  if (trials.length === 0)
    throw new FitError('Every width and smoothing gave a singular system. Offer narrower widths or more smoothing.');
  trials.sort((a, b) => a.score - b.score);
  return { ...pickOptions(options, SHAPE_OPTIONS), ...trials[0], trials };
}

type Solver = (problem: Problem, smoothing: number) => Influence | undefined;

function solverFor(problem: Problem): Solver {
  if (problem.radii) return solveAnew;
  if (!problem.centres) return spectralSolver(problem);
  const fit = leastSquares(problem, problem.centres);
  return (_, smoothing) => fit.influence(smoothing);
}

/** Hardy's matrix is not symmetric, so it has no orthogonal eigenvectors to share among the smoothings. */
function solveAnew(problem: Problem): Influence | undefined {
  try {
    return influenceOf(problem);
  } catch (error) {
    if (error instanceof FitError) return undefined;
    throw error;
  }
}

/**
 * Dividing each row and column by its point's deviation turns the ridge into λI. With the polynomials projected out,
 * the inverse is then V (Λ + λ)⁻¹ Vᵀ for every λ.
 */
function spectralSolver(problem: Problem): Solver {
  const { count, values } = problem;
  const scales = problem.variances.map((variance) => 1 / Math.sqrt(variance));
  const weigh = (matrix: Matrix): Matrix => scaleRows(matrix, scales);
  const polynomials = weigh(problem.basis);
  const basis = multiply(polynomials, orthonormaliser(polynomials));
  const project = (matrix: Matrix): Matrix => subtract(matrix, multiply(basis, multiplyTransposed(basis, matrix)));

  const reduced = project(weigh(transpose(project(weigh(fullGram(problem))))));
  // The polynomials get an eigenvalue well clear of 0, so that their vectors do not mix with the faintest others.
  const lift = gramScale(problem) * scales[0] ** 2;
  multiply(basis, transpose(basis)).data.forEach((entry, at) => (reduced.data[at] += lift * entry));
  const { values: eigenvalues, vectors } = symmetricEigen(reduced);
  const modes = weigh(project(transpose(vectors)));
  const squares = { ...modes, data: modes.data.map((entry) => entry * entry) };
  const amounts = multiplyTransposed(modes, values);
  const floor = LEAST_EIGENVALUE * largest(eigenvalues);

  return (_, smoothing) => {
    if (eigenvalues.some((value) => Math.abs(value + smoothing) < floor)) return undefined;
    const gains = eigenvalues.map((value) => 1 / (value + smoothing));
    return {
      weights: multiply(modes, scaleRows(amounts, gains)).data,
      inverseDiagonal: multiply(squares, { rows: count, columns: 1, data: gains }).data,
    };
  };
}

import { multiply } from '../algebra/matrix.ts';
import { describePoint, FitError } from '../pairs.ts';
import { checkCall } from './call.ts';
import { solveDense } from './dense-solver.ts';
import { DEFAULT_CUTOFF } from './kernel-choice.ts';
import type { KernelSumJson } from './kernel-sum.ts';
import { leastSquares } from './least-squares.ts';
import { nameOfNorm } from './norms.ts';
import {
  type KernelOptions,
  prepareGram,
  prepareProblem,
  type Problem,
  type RbfOptions,
  type ScatteredData,
  type ScatteredPoints,
} from './problem.ts';
import { createRbf, type Rbf, type RbfJson } from './rbf.ts';
import { solveSparse } from './sparse-solver.ts';
import { checkDenseSize, fullGram, gramScale, largest, type Solution } from './system.ts';

/** A fit is refused if rounding alone would move it by more than this share of the largest value. */
const MOST_ROUNDING = 1e-5;

/** The function from ℝⁿ to ℝᵐ that passes through scattered data, or near it. */
export function fitRbf(data: ScatteredData, options: RbfOptions = {}): Rbf {
  checkCall('fitRbf', data, options);
  const problem = prepareProblem(data, options);
  const { metric } = problem;
  const { sum, polynomial } = solveProblem(problem, options);
  return createRbf({ version: 1, ...sum, norm: nameOfNorm(metric.norm), polynomial }, metric, problem.kernel);
}

/** Φ, row by row: entry (i, j) is the kernel centred on point j, at point i. */
export function gramMatrix(points: ScatteredPoints, options: KernelOptions = {}): Float64Array {
  checkCall('gramMatrix', points, options);
  return fullGram(prepareGram(points, options, { matrices: 1 })).data;
}

export function solveProblem(
  problem: Problem,
  options: KernelOptions,
): { sum: KernelSumJson; polynomial: RbfJson['polynomial'] } {
  const { kernel = 'thin-plate', cutoff = DEFAULT_CUTOFF } = options;
  const { radii, centres } = problem;
  const { weights, trend } = centres ? leastSquares(problem, centres).solve(problem.smoothing) : solveSquare(problem);
  const sum: KernelSumJson = {
    kernel: typeof kernel === 'string' ? kernel : 'custom',
    width: problem.width,
    ...(kernel === 'truncated-gaussian' && { cutoff }),
    ...(radii && { radii: toList(radii) }),
    centres: toList(centres ?? problem.points),
    weights: toList(weights.data),
  };
  return { sum, polynomial: { ...problem.monomials, coefficients: toList(multiply(problem.mixture, trend).data) } };
}

function solveSquare(problem: Problem): Solution {
  let solution = solveSparse(problem, problem.values);
  if (!solution) {
    checkDenseSize(problem.count);
    solution = solveDense(problem, problem.values);
  }
  if (!solution || !isSound(problem, solution.weights.data)) throw singularError(problem);
  return solution;
}

/** Huge weights that cancel are the mark of a system that is singular but for rounding. */
export function isSound(problem: Problem, weights: Float64Array): boolean {
  const length = Math.sqrt(weights.reduce((sum, weight) => sum + weight * weight, 0));
  return Number.EPSILON * gramScale(problem) * length <= MOST_ROUNDING * largest(problem.values.data);
}

export function singularError(problem: Problem): FitError {
  const { points, metric, layout } = problem;
  const gap = layout.nearest().reduce((least, distance) => Math.min(least, distance));
  const first = layout.nearest().indexOf(gap);
  const closest = problem.count > 1 ? [first, layout.nearest().indexOf(gap, first + 1)] : [];
  const names = closest.map((i) => describePoint(points, metric.dimension, i));
  const detail = names.length > 0 ? `; the closest points are ${names.join(' and ')}` : '';
  return new FitError(
    `The system is singular at width ${Number(problem.width.toPrecision(4))}${detail}. Use smoothing, a narrower width or another kernel.`,
    closest,
  );
}

/** Several times faster than `Array.from`, which goes through an iterator. */
function toList(numbers: Float64Array): number[] {
  const list = new Array<number>(numbers.length);
  for (let i = 0; i < numbers.length; i++) list[i] = numbers[i];
  return list;
}

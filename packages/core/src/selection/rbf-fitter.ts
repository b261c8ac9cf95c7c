import { pickPoints } from '@rbf/spatial';
import { multiply } from '../algebra/matrix.ts';
import { type KernelName, KERNELS } from '../kernels.ts';
import type { LinearModel } from '../linear-fit.ts';
import type { Pairs } from '../pairs.ts';
import { linearWarp } from '../warps/linear-warp.ts';
import { rbfWarp } from '../warps/rbf-warp.ts';
import { AFFINE_TERMS, chooseCentres, kernelBasis } from './basis.ts';
import { solveRidge } from './ridge.ts';
import { type Fitter, leaveOut, residualsOf, type Trial } from './trial.ts';

export interface RbfCandidate {
  readonly linear: LinearModel;
  /** The fitted linear model, 3x3. */
  readonly matrix: readonly number[];
  readonly kernel: KernelName;
  readonly width: number;
  readonly centres: number;
  /** Default: chosen by leave-one-out. */
  readonly smoothing?: number;
  /** The penalty that a like fit chose, from which the search for this one's starts. */
  readonly near?: number;
}

export interface RbfTrial extends Trial {
  readonly penalty: number;
  /** Among the pairs, the variance of shapes that these centres cannot take, over the variance of the fit itself. */
  coarseness(): number;
}

const COARSENESS_PROBES = 60;

/** Penalised least squares on what the linear model leaves, with far fewer centres than pairs. */
export function rbfFitter(candidate: RbfCandidate, pairs: Pairs): Fitter<RbfTrial> {
  const { linear, matrix, kernel, width, smoothing } = candidate;
  const { source } = pairs;
  const count = source.length / 2;
  const basis = kernelBasis(KERNELS[kernel], width, chooseCentres(source, candidate.centres));
  const design = basis.design(source);
  const values = residualsOf(linearWarp(matrix), pairs);
  let near = candidate.near;

  return (weights) => {
    const meanWeight = weights.reduce((sum, weight) => sum + weight) / count;
    const penalty = smoothing === undefined ? undefined : smoothing * meanWeight;
    const solution = solveRidge({ design, values, weights, penalty, near });
    near = solution.penalty;
    const residuals = solution.fitted;
    for (let i = 0; i < residuals.length; i++) residuals[i] = values[i] - residuals[i];
    const terms = multiply(basis.expansion, solution.coefficients).data;
    return {
      warp: rbfWarp({
        type: 'rbf',
        matrix,
        affine: [terms[0], terms[2], terms[4], terms[1], terms[3], terms[5]],
        kernel,
        width,
        centres: [...basis.centres],
        weights: [...terms.subarray(2 * AFFINE_TERMS)],
      }),
      choice: { linear, kernel, width, smoothing: solution.penalty / meanWeight, centres: basis.centres.length / 2 },
      ...leaveOut(residuals, solution.variances, weights),
      penalty: solution.penalty,
      coarseness() {
        const step = Math.ceil(count / COARSENESS_PROBES);
        const probes = Array.from({ length: Math.floor(count / step) }, (_, i) => i * step);
        const points = pickPoints(source, probes);
        const missed = basis.shortfall(points, basis.design(points)).reduce((sum, each) => sum + each);
        return missed / solution.penalty / probes.reduce((sum, i) => sum + solution.variances[i], 0);
      },
      variance(points) {
        // Read as a Gaussian process, the warp has the kernel over the penalty as its prior covariance. Far from the
        // centres most of the doubt lies in shapes that they cannot take.
        const rows = basis.design(points);
        const shortfall = basis.shortfall(points, rows);
        return solution.variance(rows).map((variance, i) => variance + shortfall[i] / solution.penalty);
      },
    };
  };
}

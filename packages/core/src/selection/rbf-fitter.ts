import { multiply } from '../algebra/matrix.ts';
import { type KernelName, KERNELS } from '../kernels.ts';
import type { LinearModel } from '../linear-fit.ts';
import type { Pairs } from '../pairs.ts';
import { linearWarp } from '../warps/linear-warp.ts';
import { rbfWarp } from '../warps/rbf-warp.ts';
import { AFFINE_TERMS, chooseCentres, kernelBasis } from './basis.ts';
import { solveRidge } from './ridge.ts';
import { type Fitter, leaveOut, residualsOf } from './trial.ts';

export interface RbfCandidate {
  readonly linear: LinearModel;
  /** The fitted linear model, 3x3. */
  readonly matrix: readonly number[];
  readonly kernel: KernelName;
  readonly width: number;
  readonly centres: number;
  /** Default: chosen by leave-one-out. */
  readonly smoothing?: number;
}

/** Places that the warp should pass near, each with a fixed weight. They shape the fit but never judge it. */
export interface Guides extends Pick<Pairs, 'source' | 'target'> {
  readonly weights: Float64Array;
}

/** Penalised least squares on what the linear model leaves, with far fewer centres than pairs. */
export function rbfFitter(candidate: RbfCandidate, pairs: Pairs, guides?: Guides): Fitter {
  const { linear, matrix, kernel, width, smoothing } = candidate;
  const measured = pairs.source.length / 2;
  const source = joined(pairs.source, guides?.source);
  const target = joined(pairs.target, guides?.target);
  const basis = kernelBasis(KERNELS[kernel], width, chooseCentres(source, candidate.centres));
  const design = basis.design(source);
  const values = { rows: design.rows, columns: 2, data: residualsOf(linearWarp(matrix), { source, target }) };

  return (weights) => {
    const meanWeight = weights.reduce((sum, weight) => sum + weight) / measured;
    const penalty = smoothing === undefined ? undefined : smoothing * meanWeight;
    const solution = solveRidge({ design, values, weights: joined(weights, guides?.weights), measured, penalty });
    const residuals = multiply(design, solution.coefficients).data;
    for (let i = 0; i < residuals.length; i++) residuals[i] = values.data[i] - residuals[i];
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
      ...leaveOut(residuals, solution.variance(), weights),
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

function joined(first: Float64Array, second?: Float64Array): Float64Array {
  if (!second) return first;
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

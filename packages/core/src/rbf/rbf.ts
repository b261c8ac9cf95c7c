import { warnOfUnknown } from '@rbf/spline/internal';
import { multiply } from '../algebra/matrix.ts';
import { JsonReader } from '../json-reader.ts';
import type { Kernel } from '../kernels.ts';
import { checkWholePoints, FitError } from '../pairs.ts';
import type { Warp } from '../warp.ts';
import { kernelSum, type KernelSumJson, readKernelSum } from './kernel-sum.ts';
import {
  EUCLIDEAN,
  type Metric,
  metricOfName,
  type Norm,
  type NormName,
  readNormName,
  resolveMetric,
} from './norms.ts';
import { monomialFactors, monomialMatrix, type Monomials } from './polynomial.ts';

/** A function from ℝⁿ to ℝᵐ: a polynomial plus a weighted kernel on each centre. */
export interface Rbf {
  /** m numbers for each point. */
  evaluate(points: ArrayLike<number>): Float64Array;
  /** For each point an m x n matrix, row by row: the derivative of each value by each coordinate. */
  gradient(points: ArrayLike<number>): Float64Array;
  /** Plain data, with the weights and the width in use, from which `rbfFromJson` makes the same function. */
  toJSON(): RbfJson;
}

export interface RbfJson extends KernelSumJson {
  readonly version: 1;
  readonly norm: NormName;
  /** With m coefficients for each monomial. */
  readonly polynomial: Monomials & { readonly coefficients: readonly number[] };
}

export function createRbf(json: RbfJson, metric: Metric, custom?: Kernel): Rbf {
  const { polynomial } = json;
  const { dimension } = metric;
  const sum = kernelSum(json, metric, custom);
  const columns = (json.weights.length * dimension) / json.centres.length;
  const data = Float64Array.from(polynomial.coefficients);
  const trend = (points: Float64Array, along?: number): Float64Array =>
    multiply(monomialMatrix(polynomial, points, along), { rows: data.length / columns, columns, data }).data;

  function wholePoints(numbers: ArrayLike<number>): Float64Array {
    checkWholePoints(numbers, dimension);
    return Float64Array.from(numbers);
  }

  /** No centre is within reach of NaN, which must not pass for a value of 0. */
  function blankUnknown(points: Float64Array, results: Float64Array): Float64Array {
    const size = (results.length * dimension) / points.length;
    points.forEach((coordinate, at) => {
      const first = Math.floor(at / dimension) * size;
      if (Number.isNaN(coordinate)) results.fill(NaN, first, first + size);
    });
    return results;
  }

  return {
    evaluate(numbers) {
      const points = wholePoints(numbers);
      const values = trend(points);
      sum.addValues(points, values);
      return blankUnknown(points, values);
    },
    gradient(numbers) {
      const points = wholePoints(numbers);
      const slopes = new Float64Array(points.length * columns);
      for (let k = 0; k < dimension; k++) trend(points, k).forEach((slope, i) => (slopes[i * dimension + k] = slope));
      sum.addGradients(points, slopes);
      return blankUnknown(points, slopes);
    },
    toJSON: () => json,
  };
}

/** The function that `toJSON` described. A kernel or norm of your own is code, so pass it again. */
export function rbfFromJson(json: unknown, own: { readonly kernel?: Kernel; readonly norm?: Norm } = {}): Rbf {
  warnOfUnknown('rbfFromJson', own, { kernel: true, norm: true });
  const reader = new JsonReader(json, 'RBF');
  const version = reader.choice('version', [1]);
  const terms = reader.object('polynomial');
  const origin = terms.points('origin', 1);
  const dimension = origin.length;
  const degree = terms.choice('degree', [-1, 0, 1, 2, 3]);
  const sum = readKernelSum(reader, dimension);
  const outputs = (sum.weights.length * dimension) / sum.centres.length;
  const coefficients = terms.numbers('coefficients', outputs * monomialFactors(dimension, degree).length);
  const polynomial = { degree, origin, scales: terms.positives('scales', dimension), coefficients };

  const norm = readNormName(reader);
  return createRbf({ version, ...sum, norm, polynomial }, metricOfName(dimension, norm, own.norm), own.kernel);
}

/**
 * ∬ f_xx² + 2 f_xy² + f_yy² over the whole plane, summed over the coordinates of the result, for a thin-plate function
 * or warp. The perspective of a warp's linear part is not counted.
 */
export function bendingEnergy(subject: Rbf | Warp): number {
  const json = subject.toJSON();
  if ('type' in json && json.type === 'linear') return 0;
  const isPlate = 'kernel' in json && json.kernel === 'thin-plate';
  if (
    !isPlate ||
    (json.norm ?? EUCLIDEAN) !== EUCLIDEAN ||
    ('polynomial' in json && (json.polynomial.origin.length !== 2 || json.polynomial.degree !== 1))
  ) {
    throw new FitError('Bending energy needs a thin-plate fit in the Euclidean plane, with a polynomial of degree 1.');
  }
  const bent = new Float64Array(json.weights.length);
  kernelSum(json, resolveMetric(2, EUCLIDEAN)).addValues(Float64Array.from(json.centres), bent);
  return (8 * Math.PI * bent.reduce((sum, value, i) => sum + value * json.weights[i], 0)) / json.width ** 2;
}

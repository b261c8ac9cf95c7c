import type { Matrix } from '../algebra/matrix.ts';
import type { Kernel } from '../kernels.ts';
import { checkFinite, checkFlat, checkSmoothing, checkVariances, FitError } from '../pairs.ts';
import { type Centres, resolveCentres } from './centres.ts';
import {
  isHardy,
  type RbfKernelName,
  resolveKernel,
  resolveWidth,
  textbookWidth,
  type Width,
} from './kernel-choice.ts';
import { type Layout, layoutOf } from './neighbours.ts';
import { EUCLIDEAN, type Norm, resolveMetric } from './norms.ts';
import { type Trend, trendOf } from './polynomial.ts';
import { checkDenseSize, type Gram, type System } from './system.ts';

export interface ScatteredPoints {
  /** Flat: all the coordinates of the first point, then those of the second, ... */
  readonly points: ArrayLike<number>;
  /** Coordinates in a point. Default 2. */
  readonly dimension?: number;
}

export interface ScatteredData extends ScatteredPoints {
  /** Flat, with equally many numbers for each point. */
  readonly values: ArrayLike<number>;
  /** For each point, the variance of its values, by which its smoothing is multiplied. Default: 1 each. */
  readonly variances?: ArrayLike<number>;
}

export interface KernelOptions {
  /** Default `thin-plate`. */
  readonly kernel?: RbfKernelName | Kernel;
  /** Default: the kernel's textbook width. For the thin plate that is the points' extent, and only scales the smoothing. */
  readonly width?: Width;
  /** Where the truncated Gaussian ends, in widths. Default 3. */
  readonly cutoff?: number;
  /** The p of a p-norm, from 1 to Infinity, or your own. Default 2. */
  readonly norm?: number | Norm;
}

export interface RbfOptions extends KernelOptions {
  /** λ, for all points or for each. Default 0, which passes through every point. */
  readonly smoothing?: number | ArrayLike<number>;
  /** Of the polynomial that is fitted with the kernels: −1 (none) to 3. Default: the lowest that the kernel needs. */
  readonly degree?: number;
  /**
   * Fit by penalised least squares with kernels on these places alone, or on this many well-spread points. A width in
   * spacings then counts theirs. Default: a kernel on every point.
   */
  readonly centres?: Centres;
}

/** Checked data with every default filled in. */
export interface Problem extends System, Trend {
  /** Where the kernels are, if not on the points. */
  readonly centres?: Float64Array;
  /** Of the kernels' places. */
  readonly layout: Layout;
  /** λ, if it is the same for all points. */
  readonly smoothing: number;
  readonly values: Matrix;
  readonly variances: Float64Array;
}

interface Needs {
  /** How many dense matrices the caller will hold, whatever the kernel. */
  readonly matrices?: number;
  /** Accept points that determine only some of the polynomials. */
  readonly partialTrend?: boolean;
  /** The points' layout, if the caller has it already. */
  readonly layout?: Layout;
  readonly centres?: Centres;
}

type Prepared = Gram & Pick<Problem, 'layout' | 'centres'>;

export function prepareGram(data: ScatteredPoints, options: KernelOptions, needs: Needs): Prepared {
  const { dimension = 2 } = data;
  const { kernel: chosen = 'thin-plate', norm = EUCLIDEAN } = options;
  checkFlat(data.points, 'points');
  const points = Float64Array.from(data.points);
  const count = points.length / dimension;
  if (!Number.isInteger(dimension) || dimension < 1 || !Number.isInteger(count)) {
    throw new FitError(`${points.length} numbers do not make whole points of dimension ${dimension}.`);
  }
  if (count === 0) throw new FitError('Too few points: there are none.');
  checkFinite(points, dimension, 'Point');
  const kernel = resolveKernel(chosen, options.cutoff);
  const metric = resolveMetric(dimension, norm);
  const centres = needs.centres === undefined ? undefined : resolveCentres(needs.centres, points, metric);
  if (centres && isHardy(chosen)) throw new FitError("Hardy's kernels go on every point. Leave out the centres.");
  if (!centres && needs.matrices) checkDenseSize(count, needs.matrices * count, 'Use fewer centres, or a sample.');
  if (!centres && kernel.support === undefined) checkDenseSize(count);

  const layout = needs.layout ?? layoutOf(centres ?? points, metric);
  const width = resolveWidth(options.width ?? textbookWidth(chosen) ?? (layout.extent || 1), () => layout.spacing());
  if (!isHardy(chosen)) return { points, count, metric, kernel, width, layout, centres };
  layout.checkDistinct("Hardy's radius would be 0 there: remove one.");
  return { points, count, metric, kernel, width, layout, radii: count > 1 ? layout.nearest() : Float64Array.of(width) };
}

export function prepareProblem(data: ScatteredData, options: RbfOptions, needs: Needs = {}): Problem {
  const gram = prepareGram(data, options, { ...needs, centres: options.centres });
  const { points, count, metric, layout } = gram;
  checkFlat(data.values, 'values');
  const values = { rows: count, columns: data.values.length / count, data: Float64Array.from(data.values) };
  if (!Number.isInteger(values.columns) || values.columns === 0) {
    throw new FitError(`There are ${count} points but ${values.data.length} values. Give each point equally many.`);
  }
  checkFinite(values.data, values.columns, 'The value of point');
  const variances = data.variances ? Float64Array.from(data.variances) : new Float64Array(count).fill(1);
  checkVariances(variances, count, 'point');

  const { smoothing = 0, degree = gram.kernel.degree } = options;
  const each = typeof smoothing === 'number' ? new Float64Array(count).fill(smoothing) : Float64Array.from(smoothing);
  if (each.length !== count) throw new FitError(`There are ${count} points but ${each.length} smoothings.`);
  each.forEach(checkSmoothing);
  if (gram.centres && typeof smoothing !== 'number') {
    throw new FitError('With fewer centres there is one smoothing for all. Give the points variances instead.');
  }
  if (!gram.centres && each.every((lambda) => lambda === 0)) layout.checkDistinct('Remove one, or use smoothing.');
  if (![-1, 0, 1, 2, 3].includes(degree))
    throw new FitError(`The degree must be −1 (none), 0, 1, 2 or 3, not ${degree}.`);

  const ridge = each.map((lambda, i) => lambda * variances[i]);
  const trend = trendOf(points, metric.dimension, degree, needs.partialTrend);
  return { ...gram, ...trend, values, variances, smoothing: each[0], ridge };
}

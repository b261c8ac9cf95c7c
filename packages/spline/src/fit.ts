import type { Axis } from './axis.ts';
import { type Band, createBand, factorBand, solveBand } from './band.ts';
import { bendingMatrix } from './bending.ts';
import { evaluateSpline } from './evaluate.ts';
import { warnOfUnknown } from './options.ts';
import { checkAxes, checkFinite, checkWeights, countPoints, createSpline, type Spline } from './spline.ts';
import { createStencil } from './stencil.ts';

export interface FitSplineOptions {
  /**
   * λ in Σ weightᵢ ‖f(xᵢ) − valueᵢ‖² + λ · bending energy. The default, 0, gives the least bent of the splines that
   * come closest, so it passes through the points wherever the knots allow.
   */
  readonly smoothing?: number;
  /** How much each point counts: the inverse of its variance. Default: 1 each. */
  readonly weights?: ArrayLike<number>;
}

/** The penalty that stands in for λ = 0, beside the data's term. Less would drown it in rounding error. */
const FAINT_PENALTY = 1e-8;
/** Refitting what is left removes the faint penalty's pull, by a factor of thousands each time at ordinary points. */
const MAX_REFITS = 20;

/** The B-spline on these axes that fits scattered values by penalised least squares. */
export function fitSpline(
  axes: readonly Axis[],
  points: ArrayLike<number>,
  values: ArrayLike<number>,
  options: FitSplineOptions = {},
): Spline {
  warnOfUnknown('fitSpline', options, { smoothing: true, weights: true });
  checkAxes(axes);
  const count = countPoints(points, axes);
  const { smoothing = 0, weights = new Float64Array(count).fill(1) } = options;
  const dimension = values.length / count;
  if (!Number.isInteger(dimension) || dimension === 0) {
    throw new RangeError(`There are ${values.length} values for ${count} points. Give each point equally many.`);
  }
  if (!(smoothing >= 0 && smoothing < Infinity)) throw new RangeError(`Smoothing must be 0 or more, not ${smoothing}.`);
  checkFinite(points, axes.length, 'Point');
  checkFinite(values, dimension, 'Value');
  checkWeights(weights, count, 'point');

  const stencil = createStencil(axes);
  const { indices, values: basis } = stencil;
  const orders = axes.map(() => 0);
  const bending = bendingMatrix(axes);
  const normal = createBand(bending.size, bending.reach);
  for (let p = 0; p < count; p++) {
    stencil.moveTo(points, p, orders);
    for (let i = 0; i < basis.length; i++) {
      const row = (indices[i] + 1) * normal.reach;
      for (let j = 0; j <= i; j++) normal.entries[row + indices[j]] += weights[p] * basis[i] * basis[j];
    }
  }
  const penalty = smoothing || (FAINT_PENALTY * trace(normal)) / (trace(bending) || 1);
  for (let i = 0; i < normal.entries.length; i++) normal.entries[i] += penalty * bending.entries[i];
  if (!factorBand(normal)) {
    throw new RangeError(
      `These ${count} points do not determine the spline: they are too few, or lie on one line or plane. Add points, or use fewer knots.`,
    );
  }

  const controls = new Array<number>(normal.size * dimension).fill(0);
  let left = Float64Array.from(values);
  for (let pass = 0, before = Infinity; pass <= (smoothing > 0 ? 0 : MAX_REFITS); pass++) {
    const step = new Float64Array(controls.length);
    for (let p = 0; p < count; p++) {
      stencil.moveTo(points, p, orders);
      for (let i = 0; i < basis.length; i++) {
        for (let c = 0; c < dimension; c++)
          step[indices[i] * dimension + c] += weights[p] * basis[i] * left[p * dimension + c];
      }
    }
    solveBand(normal, step);
    step.forEach((change, i) => (controls[i] += change));
    left = evaluateSpline({ axes, controls }, points).map((fitted, i) => values[i] - fitted);
    const misfit = left.reduce((sum, error, i) => sum + weights[Math.floor(i / dimension)] * error * error, 0);
    if (misfit >= before / 2) break;
    before = misfit;
  }
  return createSpline(axes, controls);
}

function trace({ size, reach, entries }: Band): number {
  let sum = 0;
  for (let i = 0; i < size; i++) sum += entries[(i + 1) * reach + i];
  return sum;
}

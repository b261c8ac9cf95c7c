import { boundsOf } from '@rbf/spatial';
import { cholesky, whitener } from './algebra/cholesky.ts';
import { type Matrix, multiply, multiplyTransposed, transpose } from './algebra/matrix.ts';
import { mappedVariances, normalEquations } from './linear-slopes.ts';
import { FitError } from './pairs.ts';

export type LinearModel = 'similarity' | 'affine' | 'homography';

export const PAIRS_NEEDED: Readonly<Record<LinearModel, number>> = { similarity: 2, affine: 3, homography: 4 };

export interface LinearFit {
  /** 3x3, row by row. */
  readonly matrix: number[];
  /** At each point, the variance of a mapped coordinate, if each weight was one over its pair's variance. */
  variance(points: Float64Array): Float64Array;
}

/** A homography starts from the affine fit, and even a strong perspective settles within this many steps. */
const MOST_STEPS = 12;
/** A step this small, in units of the points' extent, changes nothing that matters. */
const SETTLED_STEP = 1e-9;

/** The first 8 entries of the 3x3 matrix (the ninth is 1) are a sum of these rows, one for each parameter. */
function parameterBasis(model: LinearModel, mirrored: boolean): Matrix {
  const flip = mirrored ? -1 : 1;
  const unit = (entry: number): number[] => Array.from({ length: 8 }, (_, i) => Number(i === entry));
  const rows =
    model === 'similarity'
      ? [[1, 0, 0, 0, flip, 0, 0, 0], [0, -flip, 0, 1, 0, 0, 0, 0], unit(2), unit(5)]
      : Array.from({ length: 2 * PAIRS_NEEDED[model] }, (_, entry) => unit(entry));
  return { rows: rows.length, columns: 8, data: Float64Array.from(rows.flat()) };
}

/** Weighted least squares in the target's plane. A similarity is mirrored if that fits better. */
export function fitLinear(
  model: LinearModel,
  source: Float64Array,
  target: Float64Array,
  weights: Float64Array,
): LinearFit {
  if (weights.length < PAIRS_NEEDED[model]) {
    throw new FitError(`The ${model} model needs ${PAIRS_NEEDED[model]} pairs, and there are ${weights.length}.`);
  }
  const [from, to] = [unitFrame(source), unitFrame(target)];
  const [points, goals] = [from.apply(source), to.apply(target)];
  const entries = new Float64Array(8);
  const mirrored = model === 'similarity' && isMirrored(points, goals, weights);
  const basis = transpose(parameterBasis(model, mirrored));

  // The first step starts from zero, where perspective has no effect, so it is the affine fit.
  let spread = improve(entries, model === 'homography' ? transpose(parameterBasis('affine', false)) : basis).spread;
  for (let step = 0, size = Infinity; model === 'homography' && step < MOST_STEPS && size > SETTLED_STEP; step++) {
    ({ spread, size } = improve(entries, basis));
  }

  /** One Gauss-Newton step. `spread · spreadᵀ` is the covariance of the entries. */
  function improve(entries: Float64Array, basis: Matrix): { spread: Matrix; size: number } {
    const { normal, pulls } = normalEquations(entries, points, goals, weights);
    const factor = cholesky(multiplyTransposed(basis, multiply(normal, basis)));
    if (!factor) throw new FitError(`The points lie on one line or coincide, so they do not fix the ${model} model.`);
    const spread = multiply(basis, whitener(factor));
    const step = multiply(spread, multiplyTransposed(spread, pulls)).data;
    step.forEach((change, j) => (entries[j] += change));
    return { spread, size: Math.hypot(...step) };
  }

  const inner = { rows: 3, columns: 3, data: Float64Array.of(...entries, 1) };
  return {
    matrix: [...multiply(to.backward, multiply(inner, from.forward)).data],
    variance: (places) => mappedVariances(entries, multiply(spread, transpose(spread)).data, from.apply(places)),
  };
}

/** The sign of the determinant of the cross-covariance says which handedness fits better. */
function isMirrored(points: Float64Array, goals: Float64Array, weights: Float64Array): boolean {
  const sums = new Float64Array(9);
  for (let i = 0; i < weights.length; i++) {
    for (let row = 0; row < 3; row++) {
      const from = weights[i] * (row < 2 ? points[2 * i + row] : 1);
      sums[3 * row] += from * goals[2 * i];
      sums[3 * row + 1] += from * goals[2 * i + 1];
      sums[3 * row + 2] += from;
    }
  }
  const moment = (row: number, column: number): number =>
    sums[3 * row + column] - (sums[3 * row + 2] * sums[6 + column]) / sums[8];
  // Points on one line fit both ways, and rounding must not choose the mirror.
  const tie = 1e-12 * Math.hypot(moment(0, 0), moment(0, 1), moment(1, 0), moment(1, 1)) ** 2;
  return moment(0, 0) * moment(1, 1) - moment(0, 1) * moment(1, 0) < -tie;
}

/** Coordinates centred on the points and of size about 1, which keep the normal equations well conditioned. */
function unitFrame(points: Float64Array): {
  forward: Matrix;
  backward: Matrix;
  apply(points: Float64Array): Float64Array;
} {
  const { left, top, right, bottom } = boundsOf(points);
  const [x, y] = [(left + right) / 2, (top + bottom) / 2];
  const size = Math.max(right - left, bottom - top) / 2 || 1;
  const matrix = (...data: number[]): Matrix => ({ rows: 3, columns: 3, data: Float64Array.from(data) });
  return {
    forward: matrix(1 / size, 0, -x / size, 0, 1 / size, -y / size, 0, 0, 1),
    backward: matrix(size, 0, x, 0, size, y, 0, 0, 1),
    apply(places) {
      const moved = new Float64Array(places.length);
      for (let i = 0; i < places.length; i++) moved[i] = (places[i] - (i & 1 ? y : x)) / size;
      return moved;
    },
  };
}

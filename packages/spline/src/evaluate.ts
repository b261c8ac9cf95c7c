import { warnOfUnknown } from './options.ts';
import { countPoints, type Spline, valueDimension } from './spline.ts';
import { createStencil } from './stencil.ts';

export interface EvaluateOptions {
  /** How often to differentiate along each axis: `[1]` for a curve's tangent, `[1, 1]` for ∂²/∂x∂y. Default: never. */
  readonly derivative?: readonly number[];
}

/** The spline's value, or a derivative, at each point. A point has one number for each axis. */
export function evaluateSpline(spline: Spline, points: ArrayLike<number>, options: EvaluateOptions = {}): Float64Array {
  warnOfUnknown('evaluateSpline', options, { derivative: true });
  const { axes, controls, weights } = spline;
  const { derivative = axes.map(() => 0) } = options;
  if (derivative.length !== axes.length || derivative.some((order) => !Number.isInteger(order) || order < 0)) {
    throw new RangeError(
      `A derivative is ${axes.length} whole numbers, one for each axis, not [${derivative.join()}].`,
    );
  }
  if (!weights) return evaluatePolynomial(spline, points, derivative);

  // A NURBS r = a / w is the perspective projection of the B-spline (a, w). By Leibniz's rule for a = r w, each
  // derivative of r follows from its lower ones.
  const dimension = valueDimension(spline);
  const numerator = { axes, controls: controls.map((control, i) => control * weights[Math.floor(i / dimension)]) };
  const ofWeight = memoise((orders) => evaluatePolynomial({ axes, controls: weights }, points, orders));
  const ofRatio: Derivatives = memoise((orders) => {
    const result = evaluatePolynomial(numerator, points, orders);
    const [none, ...splits] = ordersUpTo(orders);
    for (const split of splits) {
      const ways = split.reduce((product, order, k) => product * binomial(orders[k], order), 1);
      const weight = ofWeight(split);
      const lower = ofRatio(orders.map((order, k) => order - split[k]));
      for (let i = 0; i < result.length; i++) result[i] -= ways * weight[Math.floor(i / dimension)] * lower[i];
    }
    const weight = ofWeight(none);
    return result.map((value, i) => value / weight[Math.floor(i / dimension)]);
  });
  return ofRatio(derivative);
}

/** How the value at one point answers to the spline's parameters. All that are not listed have no effect there. */
export interface SplineGradient {
  readonly indices: Int32Array;
  /** ∂r/∂pᵢ for each listed control point, the same for every coordinate: the basis functions' values. */
  readonly byControl: Float64Array;
  /** ∂r/∂wᵢ, m numbers for each listed control point. A B-spline counts as a NURBS whose weights are 1. */
  readonly byWeight: Float64Array;
}

export function splineGradient(spline: Spline, point: ArrayLike<number>): SplineGradient {
  const { axes, controls, weights } = spline;
  if (point.length !== axes.length) {
    throw new RangeError(`A point of this spline has ${axes.length} numbers, not ${point.length}.`);
  }
  const stencil = createStencil(axes);
  stencil.moveTo(point, 0, new Array<number>(axes.length).fill(0));
  const { indices, values } = stencil;
  const weighted = values.map((basis, j) => basis * (weights?.[indices[j]] ?? 1));
  const total = weighted.reduce((sum, term) => sum + term);
  const value = evaluateSpline(spline, point);
  const byWeight = Array.from(indices).flatMap((index, j) =>
    Array.from(value, (r, c) => (values[j] * (controls[index * value.length + c] - r)) / total),
  );
  return { indices, byControl: weighted.map((term) => term / total), byWeight: Float64Array.from(byWeight) };
}

function evaluatePolynomial(spline: Spline, points: ArrayLike<number>, orders: readonly number[]): Float64Array {
  const { axes, controls } = spline;
  const count = countPoints(points, axes);
  const dimension = valueDimension(spline);
  const result = new Float64Array(count * dimension);
  const stencil = createStencil(axes);
  const { indices, values } = stencil;
  for (let i = 0; i < count; i++) {
    stencil.moveTo(points, i, orders);
    for (let c = 0; c < dimension; c++) {
      let sum = 0;
      for (let j = 0; j < values.length; j++) sum += values[j] * controls[indices[j] * dimension + c];
      result[i * dimension + c] = sum;
    }
  }
  return result;
}

type Derivatives = (orders: readonly number[]) => Float64Array;

function memoise(compute: Derivatives): Derivatives {
  const known = new Map<string, Float64Array>();
  return (orders) => {
    const result = known.get(orders.join()) ?? compute(orders);
    known.set(orders.join(), result);
    return result;
  };
}

/** Every list of orders that nowhere exceeds `limits`, beginning with all zeros. */
export function ordersUpTo(limits: readonly number[]): number[][] {
  return limits.reduce<number[][]>(
    (lists, limit) => lists.flatMap((list) => Array.from({ length: limit + 1 }, (_, order) => [...list, order])),
    [[]],
  );
}

function binomial(n: number, k: number): number {
  return k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k;
}

import { type Axis, basisCount, checkAxis } from './axis.ts';
import { controlCount } from './stencil.ts';

/** A curve (one axis), a surface (two) or any tensor product, with values in ℝᵐ. Plain data that survives JSON. */
export interface Spline {
  readonly axes: readonly Axis[];
  /** m numbers for each control point. The first axis runs fastest, like x in an image. */
  readonly controls: readonly number[];
  /** One positive number for each control point makes it a NURBS. */
  readonly weights?: readonly number[];
}

/** Checks the parts against each other and copies them. */
export function createSpline(axes: readonly Axis[], controls: ArrayLike<number>, weights?: ArrayLike<number>): Spline {
  checkAxes(axes);
  const count = controlCount(axes);
  if (controls.length === 0 || controls.length % count !== 0) {
    throw new RangeError(`These knots need ${count} control points, which ${controls.length} numbers do not make.`);
  }
  checkFinite(controls, controls.length / count, 'Control point');
  const spline = { axes: axes.map((axis) => ({ ...axis, knots: [...axis.knots] })), controls: Array.from(controls) };
  if (!weights) return spline;
  checkWeights(weights, count, 'control point');
  return { ...spline, weights: Array.from(weights) };
}

export function checkAxes(axes: readonly Axis[]): void {
  if (axes.length === 0) throw new RangeError('A spline needs at least one axis.');
  axes.forEach(checkAxis);
}

export function checkFinite(numbers: ArrayLike<number>, dimension: number, noun: string): void {
  const bad = Array.from(numbers).findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new RangeError(`${noun} ${Math.floor(bad / dimension)} holds ${numbers[bad]}. Remove or mend it.`);
}

export function checkWeights(weights: ArrayLike<number>, count: number, owner: string): void {
  if (weights.length !== count) {
    throw new RangeError(`There are ${weights.length} weights for ${count} ${owner}s. Give one for each.`);
  }
  const bad = Array.from(weights).findIndex((weight) => !(weight > 0 && Number.isFinite(weight)));
  if (bad >= 0) throw new RangeError(`The weight of ${owner} ${bad} is ${weights[bad]}. Weights must be positive.`);
}

export function countPoints(points: ArrayLike<number>, axes: readonly Axis[]): number {
  if (points.length % axes.length === 0) return points.length / axes.length;
  throw new RangeError(`${points.length} numbers do not make whole points for a spline with ${axes.length} axes.`);
}

export function valueDimension({ axes, controls }: Spline): number {
  return controls.length / controlCount(axes);
}

/**
 * The derivative along one axis (the first by default), as a B-spline of one degree less. Beyond the domain its last
 * piece goes on, even if the axis has a `'linear'` extension: ask `evaluateSpline` for the slopes of that.
 */
export function differentiate(spline: Spline, along = 0): Spline {
  const { axes, controls } = spline;
  if (spline.weights) throw new RangeError("A NURBS's derivative is no B-spline. Ask evaluateSpline for its values.");
  const axis = axes[along];
  if (!axis) throw new RangeError(`The spline has no axis ${along}: its axes are 0 to ${axes.length - 1}.`);
  const { degree, knots } = axis;
  if (degree === 0) throw new RangeError('A spline of degree 0 has no degree to lose: its derivative is 0.');

  // At a jump, one B-spline of the lower degree is zero throughout. It is left out, with one copy of its knot.
  const count = basisCount(axis);
  const isEmpty = (i: number): boolean => i < count && knots[i + degree] === knots[i];
  const stride = valueDimension(spline) * controlCount(axes.slice(0, along));
  const slopes = controls.flatMap((control, at) => {
    const i = Math.floor(at / stride) % count;
    return i === 0 || isEmpty(i) ? [] : (degree * (control - controls[at - stride])) / (knots[i + degree] - knots[i]);
  });
  const lower = { degree: degree - 1, knots: knots.filter((_, i) => i > 0 && i < knots.length - 1 && !isEmpty(i)) };
  return createSpline(axes.with(along, lower), slopes);
}

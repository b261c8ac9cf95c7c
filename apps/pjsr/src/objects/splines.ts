import { fitRbf, type Rbf } from '@rbf/core';
import type { Numbers } from './algebra.ts';
import { type At, coordinates, Point, type PointLike } from './geometry.ts';

/** A spline of order m reproduces polynomials of degree m − 1, and `fitRbf` goes up to cubics. */
const ORDERS = [2, 3, 4];

function fitSurface(
  points: number[],
  values: number[],
  smoothing: number,
  order: number,
  weights?: Numbers | null,
): Rbf {
  if (!ORDERS.includes(order)) throw new RangeError(`A surface spline's order must be 2, 3 or 4, not ${order}.`);
  const variances = weights?.length ? Array.from(weights).map((weight) => 1 / weight) : undefined;
  // Scripts ask for interpolation with 0 or with a negative number.
  return fitRbf(
    { points, values, variances },
    { kernel: 'thin-plate', degree: order - 1, smoothing: Math.max(0, smoothing) },
  );
}

function evaluate(surface: Rbf | undefined, at: At): Float64Array {
  if (!surface) throw new Error('This spline has no points yet. Call initialize() first.');
  return surface.evaluate(coordinates(at));
}

/** A thin-plate spline through heights at scattered places. */
export class SurfaceSpline {
  /** 0 passes through every point. */
  smoothing = 0;
  order = 2;
  #surface: Rbf | undefined;

  get isValid(): boolean {
    return this.#surface !== undefined;
  }

  initialize(x: Numbers, y: Numbers, z: Numbers, weights?: Numbers | null): void {
    this.clear();
    if (x.length !== y.length || x.length !== z.length) {
      throw new RangeError(`x, y and z must be equally long, not ${x.length}, ${y.length} and ${z.length}.`);
    }
    const ys = Array.from(y);
    const points = Array.from(x).flatMap((value, i) => [value, ys[i]]);
    this.#surface = fitSurface(points, Array.from(z), this.smoothing, this.order, weights);
  }

  evaluate(...at: At): number {
    return evaluate(this.#surface, at)[0];
  }

  clear(): void {
    this.#surface = undefined;
  }
}

type PointPairs = [from: PointLike[], to: PointLike[], smoothness?: number, weights?: Numbers | null, order?: number];

/** A thin-plate spline that takes one list of points to another. */
export class PointSurfaceSpline {
  #surface: Rbf | undefined;

  constructor(...pairs: PointPairs | []) {
    if (pairs.length !== 0) this.initialize(...pairs);
  }

  get isValid(): boolean {
    return this.#surface !== undefined;
  }

  initialize(...[from, to, smoothness = 0, weights, order = 2]: PointPairs): void {
    this.clear();
    if (from.length !== to.length) throw new RangeError(`There are ${from.length} points to map to ${to.length}.`);
    const [points, values] = [from, to].map((list) => list.flatMap(({ x, y }) => [x, y]));
    this.#surface = fitSurface(points, values, smoothness, order, weights);
  }

  evaluate(...at: At): Point {
    const [x, y] = evaluate(this.#surface, at);
    return new Point(x, y);
  }

  clear(): void {
    this.#surface = undefined;
  }
}

import { type Axis, basisCount, writeBasis } from './axis.ts';
import { type Band, createBand } from './band.ts';
import { ordersUpTo } from './evaluate.ts';
import { controlCount } from './stencil.ts';

/** Newton's method doubles the digits each step, and starts with two. */
const NEWTON_STEPS = 6;

/** The matrix B for which pᵀBp is ∫ f″² over the domain, or ∬ f_xx² + 2 f_xy² + f_yy², and so on. */
export function bendingMatrix(axes: readonly Axis[]): Band {
  const reach = axes.reduce((sum, axis, k) => sum + axis.degree * controlCount(axes.slice(0, k)), 0);
  const band = createBand(controlCount(axes), reach);
  const products = axes.map((axis) => [0, 1, 2].map((order) => productIntegrals(axis, order)));

  /** Adds the Kronecker product of one matrix from each axis, from the slowest axis down. */
  function add(orders: number[], k: number, row: number, column: number, factor: number): void {
    const { degree } = axes[k];
    const count = basisCount(axes[k]);
    const integrals = products[k][orders[k]].entries;
    for (let i = 0; i < count; i++) {
      const last = row === column ? i : Math.min(count - 1, i + degree);
      for (let j = Math.max(0, i - degree); j <= last; j++) {
        const value = factor * integrals[(Math.max(i, j) + 1) * degree + Math.min(i, j)];
        if (k > 0) add(orders, k - 1, row * count + i, column * count + j, value);
        else band.entries[(row * count + i + 1) * reach + column * count + j] += value;
      }
    }
  }
  for (const orders of ordersUpTo(axes.map(() => 2))) {
    if (orders.reduce((sum, order) => sum + order) === 2)
      add(orders, axes.length - 1, 0, 0, orders.includes(2) ? 1 : 2);
  }
  return band;
}

/** ∫ Nᵢ Nⱼ over the domain, with both differentiated `order` times. */
function productIntegrals(axis: Axis, order: number): Band {
  const { degree, knots } = axis;
  const band = createBand(basisCount(axis), degree);
  const basis = new Float64Array(degree + 1);
  const rule = gaussLegendre(degree + 1);
  for (let piece = degree; piece < band.size; piece++) {
    const half = (knots[piece + 1] - knots[piece]) / 2;
    for (const { node, weight } of rule) {
      const first = writeBasis(axis, knots[piece] + half * (1 + node), order, basis);
      for (let i = 0; i <= degree; i++) {
        for (let j = 0; j <= i; j++)
          band.entries[(first + i + 1) * degree + first + j] += half * weight * basis[i] * basis[j];
      }
    }
  }
  return band;
}

/** The rule on [−1, 1] that is exact for polynomials of degree below 2 · count. */
function gaussLegendre(count: number): { node: number; weight: number }[] {
  return Array.from({ length: count }, (_, i) => {
    let node = Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    let slope = 0;
    for (let step = 0; step < NEWTON_STEPS; step++) {
      let [lower, value] = [1, node];
      for (let n = 2; n <= count; n++) [lower, value] = [value, ((2 * n - 1) * node * value - (n - 1) * lower) / n];
      slope = (count * (node * value - lower)) / (node * node - 1);
      node -= value / slope;
    }
    return { node, weight: 2 / ((1 - node * node) * slope * slope) };
  });
}

// A homography with 8 free entries takes p = (x, y, 1) / depth to (u, v). The derivatives of u by the entries are
// (p, 0, −u·p₀, −u·p₁), and those of v are (0, p, −v·p₀, −v·p₁), so every sum over them is a sum of p·pᵀ times a number.
import { type Matrix, zeros } from './algebra/matrix.ts';

/** The equations of one Gauss-Newton step for the entries. */
export function normalEquations(
  entries: Float64Array,
  points: Float64Array,
  goals: Float64Array,
  weights: Float64Array,
): { normal: Matrix; pulls: Matrix } {
  // Row k holds the six products xx, xy, x, yy, y, 1, summed with the k-th of the factors below.
  const factors = new Float64Array(7);
  const sums = new Float64Array(6 * factors.length);
  for (let i = 0; i < weights.length; i++) {
    const x = points[2 * i];
    const y = points[2 * i + 1];
    const depth = entries[6] * x + entries[7] * y + 1;
    const u = (entries[0] * x + entries[1] * y + entries[2]) / depth;
    const v = (entries[3] * x + entries[4] * y + entries[5]) / depth;
    const weight = (factors[0] = weights[i] / (depth * depth));
    factors[1] = -weight * u;
    factors[2] = -weight * v;
    factors[3] = weight * (u * u + v * v);
    factors[4] = weight * depth * (goals[2 * i] - u);
    factors[5] = weight * depth * (goals[2 * i + 1] - v);
    factors[6] = -u * factors[4] - v * factors[5];
    for (let k = 0, at = 0; k < factors.length; k++, at += 6) {
      const factor = factors[k];
      sums[at] += factor * x * x;
      sums[at + 1] += factor * x * y;
      sums[at + 2] += factor * x;
      sums[at + 3] += factor * y * y;
      sums[at + 4] += factor * y;
      sums[at + 5] += factor;
    }
  }

  const [normal, pulls] = [zeros(8, 8), zeros(8, 1)];
  const sum = (factor: number, i: number, j: number): number => sums[6 * factor + PRODUCT_OF[i % 3][j % 3]];
  for (let i = 0; i < 8; i++) {
    const group = Math.floor(i / 3);
    pulls.data[i] = sum(4 + group, i, 2);
    for (let j = 0; j < 8; j++) {
      const factor = FACTOR_OF[group][Math.floor(j / 3)];
      if (factor !== undefined) normal.data[8 * i + j] = sum(factor, i, j);
    }
  }
  return { normal, pulls };
}

/** Which of the six products two coordinates of p make. */
const PRODUCT_OF = [
  [0, 1, 2],
  [1, 3, 4],
  [2, 4, 5],
];
/** Which factor joins two rows of the homography. Its first two rows have nothing to do with each other. */
const FACTOR_OF = [
  [0, undefined, 1],
  [undefined, 0, 2],
  [1, 2, 3],
];

/** At each point, the mean variance of the two mapped coordinates, given the 8x8 covariance of the entries. */
export function mappedVariances(entries: Float64Array, covariance: Float64Array, points: Float64Array): Float64Array {
  // For two rows of the homography, pᵀ · C · p over their block C of the covariance, by the six products.
  const formOf = (first: number, second: number): Float64Array => {
    const terms = new Float64Array(6);
    for (let i = 3 * first; i < Math.min(8, 3 * first + 3); i++) {
      for (let j = 3 * second; j < Math.min(8, 3 * second + 3); j++)
        terms[PRODUCT_OF[i % 3][j % 3]] += covariance[8 * i + j];
    }
    return terms;
  };
  const [uu, vv, uDepth, vDepth, depths] = [formOf(0, 0), formOf(1, 1), formOf(0, 2), formOf(1, 2), formOf(2, 2)];
  const variances = new Float64Array(points.length / 2);
  for (let i = 0; i < variances.length; i++) {
    const x = points[2 * i];
    const y = points[2 * i + 1];
    const depth = entries[6] * x + entries[7] * y + 1;
    const u = (entries[0] * x + entries[1] * y + entries[2]) / depth;
    const v = (entries[3] * x + entries[4] * y + entries[5]) / depth;
    const affine = at(uu, x, y) + at(vv, x, y);
    const mixed = u * at(uDepth, x, y) + v * at(vDepth, x, y);
    variances[i] = (affine - 2 * mixed + (u * u + v * v) * at(depths, x, y)) / (2 * depth * depth);
  }
  return variances;
}

function at(form: Float64Array, x: number, y: number): number {
  return x * (form[0] * x + form[1] * y + form[2]) + y * (form[3] * y + form[4]) + form[5];
}

// A homography with 8 free entries takes p = (x, y, 1) / depth to (u, v). The derivatives of u by the entries are
// (p, 0, −u·p₀, −u·p₁), and those of v are (0, p, −v·p₀, −v·p₁), so every sum over them is a sum of p·pᵀ times a number.
import { at, put } from './vectors';

/** Row k holds the six products xx, xy, x, yy, y, 1, summed with the k-th of the factors in `normalEquations`. */
const SUMS = memory.data(8 * 6 * 7, 16);
/** Which of the six products two coordinates of p make. */
const PRODUCT_OF = memory.data<u8>([0, 1, 2, 1, 3, 4, 2, 4, 5]);
/** Which factor joins two rows of the homography. Its first two rows have nothing to do with each other. */
const FACTOR_OF = memory.data<i8>([0, -1, 1, -1, 0, 2, 1, 2, 3]);
/** For two rows of the homography, pᵀ · C · p over their block C of the covariance, by the six products. */
const FORMS = memory.data(8 * 6 * 4, 8);

function productOf(i: i32, j: i32): i32 {
  return load<u8>(PRODUCT_OF + 3 * (i % 3) + (j % 3));
}

function factorOf(i: i32, j: i32): i32 {
  return load<i8>(FACTOR_OF + 3 * (i / 3) + j / 3);
}

function affineAt(terms: usize, x: f64, y: f64): f64 {
  return at(terms, 0) * x + at(terms, 1) * y + at(terms, 2);
}

function addProducts(k: i32, factor: f64, first: v128, second: v128, third: v128): void {
  const sums = SUMS + 48 * k;
  const factors = f64x2.splat(factor);
  v128.store(sums, f64x2.add(v128.load(sums), f64x2.mul(factors, first)));
  v128.store(sums, f64x2.add(v128.load(sums, 16), f64x2.mul(factors, second)), 16);
  v128.store(sums, f64x2.add(v128.load(sums, 32), f64x2.mul(factors, third)), 32);
}

/** Writes the 8x8 equations of one Gauss-Newton step for the entries, and their right side. */
export function normalEquations(
  entries: usize,
  count: i32,
  points: usize,
  goals: usize,
  weights: usize,
  normal: usize,
  pulls: usize,
): void {
  memory.fill(SUMS, 0, 8 * 6 * 7);
  for (let i = 0; i < count; i++) {
    const x = at(points, 2 * i);
    const y = at(points, 2 * i + 1);
    const depth = at(entries, 6) * x + at(entries, 7) * y + 1;
    const u = inline.always(affineAt(entries, x, y)) / depth;
    const v = inline.always(affineAt(entries + 24, x, y)) / depth;
    const weight = at(weights, i) / (depth * depth);
    const pullU = weight * depth * (at(goals, 2 * i) - u);
    const pullV = weight * depth * (at(goals, 2 * i + 1) - v);
    const first = f64x2(x * x, x * y);
    const second = f64x2(x, y * y);
    const third = f64x2(y, 1);
    inline.always(addProducts(0, weight, first, second, third));
    inline.always(addProducts(1, -weight * u, first, second, third));
    inline.always(addProducts(2, -weight * v, first, second, third));
    inline.always(addProducts(3, weight * (u * u + v * v), first, second, third));
    inline.always(addProducts(4, pullU, first, second, third));
    inline.always(addProducts(5, pullV, first, second, third));
    inline.always(addProducts(6, -u * pullU - v * pullV, first, second, third));
  }
  for (let i = 0; i < 8; i++) {
    put(pulls, i, at(SUMS, 6 * (4 + i / 3) + productOf(i, 2)));
    for (let j = 0; j < 8; j++)
      put(normal, 8 * i + j, factorOf(i, j) < 0 ? 0 : at(SUMS, 6 * factorOf(i, j) + productOf(i, j)));
  }
}

function formAt(factor: i32, x: f64, y: f64): f64 {
  const form = FORMS + 48 * factor;
  return x * affineAt(form, x, y) + y * (at(form, 3) * y + at(form, 4)) + at(form, 5);
}

/** Writes at each point the mean variance of the two mapped coordinates, given the 8x8 covariance of the entries. */
export function mappedVariances(entries: usize, covariance: usize, count: i32, points: usize, out: usize): void {
  memory.fill(FORMS, 0, 8 * 6 * 4);
  for (let entry = 0; entry < 64; entry++) {
    const factor = factorOf(entry >> 3, entry & 7);
    const term = 6 * factor + productOf(entry >> 3, entry & 7);
    if (factor >= 0) put(FORMS, term, at(FORMS, term) + at(covariance, entry));
  }
  for (let i = 0; i < count; i++) {
    const x = at(points, 2 * i);
    const y = at(points, 2 * i + 1);
    const depth = at(entries, 6) * x + at(entries, 7) * y + 1;
    const u = affineAt(entries, x, y) / depth;
    const v = affineAt(entries + 24, x, y) / depth;
    const mixed = u * formAt(1, x, y) + v * formAt(2, x, y);
    put(out, i, (formAt(0, x, y) - mixed + (u * u + v * v) * formAt(3, x, y)) / (2 * depth * depth));
  }
}

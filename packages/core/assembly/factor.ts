// Recursive factorisations of row-major matrices: halving leaves nearly all the work to the matrix product.
// Strides are in bytes, and wrap around, so a negative one walks backwards.
import { multiplyAdd } from './multiply';
import { eliminate, subtractProduct } from './update';
import { addScaled, at, dot, put } from './vectors';

/** Rows that are finished before the rest is updated: the depth at which the product runs fastest. */
const PANEL_ROWS = 256;
/** Up to this many rows, plain row operations beat the product's set-up. */
const FEW_ROWS = 8;

/** Where to split: near the middle, on the product's blocks of four, and no deeper than a panel. */
function leadingPart(size: i32): i32 {
  return size > 8 ? min(PANEL_ROWS, ((size >> 1) + 3) & ~3) : size >> 1;
}

/** Solves T · X = B in place, for a lower triangle T whose diagonal is stored, or else is 1. */
export function solveTriangle(
  t: usize,
  tRow: usize,
  tColumn: usize,
  hasDiagonal: bool,
  size: i32,
  b: usize,
  bRow: usize,
  columns: i32,
): void {
  if (size <= FEW_ROWS) {
    for (let i = 0; i < size; i++) {
      const row = b + i * bRow;
      for (let k = 0; k < i; k++) addScaled(row, b + k * bRow, -load<f64>(t + i * tRow + k * tColumn), columns);
      if (!hasDiagonal) continue;
      const factor = 1 / load<f64>(t + i * (tRow + tColumn));
      for (let j = 0; j < columns; j++) put(row, j, at(row, j) * factor);
    }
    return;
  }
  const lead = leadingPart(size);
  solveTriangle(t, tRow, tColumn, hasDiagonal, lead, b, bRow, columns);
  multiplyAdd(t + lead * tRow, tRow, tColumn, b, bRow, b + lead * bRow, bRow, size - lead, columns, lead, -1);
  solveTriangle(t + lead * (tRow + tColumn), tRow, tColumn, hasDiagonal, size - lead, b + lead * bRow, bRow, columns);
}

/** How many numbers `factorCholesky` needs as work space. */
export function choleskyWork(size: i32): i32 {
  return (size + 3) * min(size, PANEL_ROWS);
}

/** Turns the upper triangle of A into U with UᵀU = A. False if A is not positive definite. */
export function factorCholesky(a: usize, stride: usize, size: i32, work: usize): bool {
  while (size > 1) {
    const lead = leadingPart(size);
    if (!factorCholesky(a, stride, lead, work)) return false;
    const beside = a + lead * 8;
    size -= lead;
    if (lead % 4 === 0) {
      eliminate(a, stride, size, lead, work);
    } else {
      solveTriangle(a, 8, stride, true, lead, beside, stride, size);
      subtractProduct(beside, beside, beside + lead * stride, stride, size, lead, work);
    }
    a += lead * (stride + 8);
  }
  store<f64>(a, sqrt(load<f64>(a)));
  return load<f64>(a) > 0;
}

/** out += A · vector, from the upper triangle of a symmetric A, which is read once. */
export function addSymmetricProduct(a: usize, stride: usize, size: i32, vector: usize, out: usize): void {
  for (let i = 0; i < size; i++, a += stride) {
    const own = f64x2.splat(at(vector, i));
    let low = f64x2.splat(0);
    let high = low;
    let j = <usize>(i + 1) * 8;
    for (; j + 32 <= <usize>size * 8; j += 32) {
      const first = v128.load(a + j);
      const last = v128.load(a + j, 16);
      low = f64x2.add(low, f64x2.mul(first, v128.load(vector + j)));
      high = f64x2.add(high, f64x2.mul(last, v128.load(vector + j, 16)));
      v128.store(out + j, f64x2.add(v128.load(out + j), f64x2.mul(first, own)));
      v128.store(out + j, f64x2.add(v128.load(out + j, 16), f64x2.mul(last, own)), 16);
    }
    const rest = size - <i32>(j >> 3);
    const sums = f64x2.add(low, high);
    const ends = at(a, i) * at(vector, i) + dot(a + j, vector + j, rest);
    put(out, i, at(out, i) + f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + ends);
    addScaled(out + j, a + j, at(vector, i), rest);
  }
}

/**
 * Gaussian elimination with partial pivoting of `count` columns from `first` on, which leaves L and U in A. Rows are
 * swapped over the whole stride, so right-hand sides stored beside A follow them. False if A is singular.
 */
export function factorLu(a: usize, stride: usize, size: i32, first: i32, count: i32): bool {
  const corner = a + first * (stride + 8);
  const rows = size - first;
  if (count > 1) {
    const lead = leadingPart(count);
    if (!factorLu(a, stride, size, first, lead)) return false;
    const beside = corner + lead * 8;
    const under = corner + lead * stride;
    solveTriangle(corner, stride, 8, false, lead, beside, stride, count - lead);
    multiplyAdd(under, stride, 8, beside, stride, under + lead * 8, stride, rows - lead, count - lead, lead, -1);
    return factorLu(a, stride, size, first + lead, count - lead);
  }
  let best = corner;
  for (let i = 1; i < rows; i++)
    if (abs(load<f64>(corner + i * stride)) > abs(load<f64>(best))) best = corner + i * stride;
  const pivot = load<f64>(best);
  if (!(abs(pivot) > 0)) return false;
  for (let j = -first; j < i32(stride >> 3) - first; j++) {
    const kept = at(corner, j);
    put(corner, j, at(best, j));
    put(best, j, kept);
  }
  for (let i = 1; i < rows; i++) store<f64>(corner + i * stride, load<f64>(corner + i * stride) / pivot);
  return true;
}

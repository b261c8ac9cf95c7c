// Kernels between points and centres in the plane. Points, centres and weights are pairs of f64, so each is one vector.
import { kernelRow } from './kernels';

/** For each point a row of `out`: x, y, 1, then the kernel at each centre. It may write one number past the end. */
export function planeTerms(
  shape: i32,
  perSquare: f64,
  points: usize,
  rows: i32,
  centres: usize,
  count: i32,
  out: usize,
): void {
  for (const end = points + rows * 16; points < end; points += 16, out += (3 + count) * 8) {
    v128.store(out, v128.load(points));
    store<f64>(out, 1, 16);
    kernelRow(shape, perSquare, points, centres, count, out + 24);
  }
}

function addValue(row: usize, weights: usize, count: i32, out: usize): void {
  let sum = f64x2.splat(0);
  for (const end = row + count * 8; row < end; row += 8, weights += 16) {
    sum = f64x2.add(sum, f64x2.mul(v128.load64_splat(row), v128.load(weights)));
  }
  v128.store(out, f64x2.add(v128.load(out), sum));
}

function addGradient(row: usize, weights: usize, count: i32, out: usize, place: v128, centres: usize, by: v128): void {
  let ofU = f64x2.splat(0);
  let ofV = ofU;
  for (const end = row + count * 8; row < end; row += 8, weights += 16, centres += 16) {
    const outwards = f64x2.mul(v128.load64_splat(row), f64x2.sub(place, v128.load(centres)));
    ofU = f64x2.add(ofU, f64x2.mul(outwards, v128.load64_splat(weights)));
    ofV = f64x2.add(ofV, f64x2.mul(outwards, v128.load64_splat(weights, 8)));
  }
  v128.store(out, f64x2.add(v128.load(out), f64x2.mul(by, ofU)));
  v128.store(out, f64x2.add(v128.load(out, 16), f64x2.mul(by, ofV)), 16);
}

/**
 * Adds each point's weighted sum to its two numbers in `out` or, if the shape is a slope, the sum's derivatives to its
 * four. The weights follow the centres, and `work` holds one number more than there are centres.
 */
export function addPlaneSums(
  shape: i32,
  perSquare: f64,
  points: usize,
  rows: i32,
  centres: usize,
  count: i32,
  out: usize,
  work: usize,
): void {
  const weights = centres + count * 16;
  for (let i = 0; i < rows; i++, points += 16) {
    kernelRow(shape, perSquare, points, centres, count, work);
    if (shape & 1)
      addGradient(work, weights, count, out + i * 32, v128.load(points), centres, f64x2.splat(2 * perSquare));
    else addValue(work, weights, count, out + i * 16);
  }
}

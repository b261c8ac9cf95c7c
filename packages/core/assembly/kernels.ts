// The kernels of src/kernels.ts that fits use most, two values at a time. A shape is twice a kernel's place in
// `IN_ENGINE` of src/rbf/plane-kernels.ts, plus 1 for its slope.
import { logarithm } from './logarithm';

function times(a: v128, factor: f64): v128 {
  return f64x2.mul(a, f64x2.splat(factor));
}

function plus(a: v128, term: f64): v128 {
  return f64x2.add(a, f64x2.splat(term));
}

function squared(a: v128): v128 {
  return f64x2.mul(a, a);
}

function thinPlate(s: v128, slope: bool): v128 {
  const log = inline.always(logarithm(s));
  return v128.and(times(slope ? plus(log, 1) : f64x2.mul(s, log), 0.5), f64x2.gt(s, f64x2.splat(0)));
}

function multiquadric(s: v128, slope: bool): v128 {
  const root = f64x2.sqrt(plus(s, 1));
  return slope ? f64x2.div(f64x2.splat(-0.5), root) : f64x2.neg(root);
}

function inverseMultiquadric(s: v128, slope: bool): v128 {
  const root = f64x2.sqrt(plus(s, 1));
  return slope ? f64x2.div(f64x2.splat(-0.5), f64x2.mul(plus(s, 1), root)) : f64x2.div(f64x2.splat(1), root);
}

function wendlandC2(s: v128, slope: bool): v128 {
  const q = f64x2.pmin(f64x2.sqrt(s), f64x2.splat(1));
  const rest = f64x2.sub(f64x2.splat(1), q);
  if (slope) return times(f64x2.mul(squared(rest), rest), -10);
  return f64x2.mul(squared(squared(rest)), plus(times(q, 4), 1));
}

function wendlandC4(s: v128, slope: bool): v128 {
  const q = f64x2.pmin(f64x2.sqrt(s), f64x2.splat(1));
  const rest = f64x2.sub(f64x2.splat(1), q);
  const tail = slope ? plus(times(q, -140), -28) : f64x2.mul(rest, plus(f64x2.mul(q, plus(times(q, 35), 18)), 3));
  return f64x2.mul(f64x2.mul(squared(squared(rest)), rest), tail);
}

function shaped(shape: i32, s: v128): v128 {
  const slope = (shape & 1) === 1;
  if (shape < 2) return inline.always(thinPlate(s, slope));
  if (shape < 4) return inline.always(multiquadric(s, slope));
  if (shape < 6) return inline.always(inverseMultiquadric(s, slope));
  if (shape < 8) return inline.always(wendlandC2(s, slope));
  return inline.always(wendlandC4(s, slope));
}

function writeSquares(perSquare: f64, place: v128, centres: usize, out: usize, end: usize): void {
  do {
    const first = squared(f64x2.sub(place, v128.load(centres)));
    const second = squared(f64x2.sub(place, v128.load(centres, 16)));
    const squares = f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
    v128.store(out, times(squares, perSquare));
    centres += 32;
    out += 16;
  } while (out < end);
}

function reshape(shape: i32, at: usize, end: usize): void {
  do {
    v128.store(at, inline.always(shaped(shape, v128.load(at))));
    at += 16;
  } while (at < end);
}

/** Writes the kernel between the point at `point` and `count` centres. An odd count reads and writes one more. */
export function kernelRow(shape: i32, perSquare: f64, point: usize, centres: usize, count: i32, out: usize): void {
  if (count === 0) return;
  const end = out + count * 8;
  writeSquares(perSquare, v128.load(point), centres, out, end);
  // The logarithm has many constants, which stay in registers only in a loop with no branch.
  if (shape === 0) inline.always(reshape(0, out, end));
  else reshape(shape, out, end);
}

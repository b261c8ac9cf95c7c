// Short names for f32x4 arithmetic. The pseudo-minimum and -maximum are one instruction each, and return their first
// argument when either is NaN.

/** Adding this to a number under 2²² leaves it, rounded, in the low bits: far quicker than a conversion to i32. */
export const ROUNDER: f32 = 1.5 * <f32>(1 << 23);

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

export function least(a: v128, b: v128): v128 {
  return f32x4.pmin(a, b);
}

export function most(a: v128, b: v128): v128 {
  return f32x4.pmax(a, b);
}

export function isMissing(a: v128): v128 {
  return f32x4.ne(a, a);
}

/** False only if none of `count` floats is NaN. It may read 15 more. */
export function mayBeMissing(at: usize, count: i32): bool {
  const end = at + count * 4;
  let sum = f32x4.splat(0);
  do {
    sum = add(sum, add(add(v128.load(at), v128.load(at, 16)), add(v128.load(at, 32), v128.load(at, 48))));
    at += 64;
  } while (at < end);
  return v128.any_true(isMissing(sum));
}

export function sumOfLanes(a: v128): f32 {
  const halves = add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return f32x4.extract_lane(halves, 0) + f32x4.extract_lane(halves, 1);
}

export function leastOfLanes(a: v128): f32 {
  const halves = least(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return min(f32x4.extract_lane(halves, 0), f32x4.extract_lane(halves, 1));
}

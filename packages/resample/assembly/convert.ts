// Between stored samples in STAGE and f32.
import { boxHeight, boxOf, boxWidth } from './layout';
import { add, isMissing, least, most, mul, ROUNDER, sub } from './vectors';

// The order of NARROW_TYPES in src/samples.ts.
const UINT8 = 0;
const UINT16 = 1;
const INT16 = 2;
const FLOAT32 = 3;

function widen(at: usize, type: i32): v128 {
  if (type === UINT8) return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(v128.load8x8_u(at)));
  if (type === UINT16) return f32x4.convert_i32x4_s(v128.load16x4_u(at));
  if (type === INT16) return f32x4.convert_i32x4_s(v128.load16x4_s(at));
  // An infinity is no measurement: subtracting it from itself gives NaN.
  const values = v128.load(at);
  return add(values, sub(values, values));
}

function unpackAs(type: i32, size: usize, from: usize, stride: usize, to: usize, columns: i32, rows: i32): bool {
  let zeros = f32x4.splat(0);
  for (let y = 0; y < rows; y++, from += stride, to += boxWidth * 4) {
    const end = to + columns * 4;
    let source = from;
    let target = to;
    // A camera's counts go 16 at a time, as far as whole runs go.
    for (; type === UINT16 && target + 64 < end; source += 32, target += 64) {
      const words = i16x8.min_u(v128.load(source), v128.load(source, 16));
      zeros = v128.or(zeros, i16x8.eq(words, i16x8.splat(0)));
      v128.store(target, inline.always(widen(source, UINT16)));
      v128.store(target, inline.always(widen(source + 8, UINT16)), 16);
      v128.store(target, inline.always(widen(source + 16, UINT16)), 32);
      v128.store(target, inline.always(widen(source + 24, UINT16)), 48);
    }
    do {
      const values = inline.always(widen(source, type));
      v128.store(target, values);
      zeros = v128.or(zeros, f32x4.eq(values, f32x4.splat(0)));
      source += 4 * size;
      target += 16;
    } while (target < end);
    v128.store(end, f32x4.splat(NaN));
  }
  return v128.any_true(zeros);
}

/**
 * Converts rows of samples that are `stride` bytes apart into rows of a box. Up to 4 pixels after each become NaN.
 * Returns false only if no sample is 0.
 */
export function unpack(type: i32, from: usize, stride: usize, to: usize, columns: i32, rows: i32): bool {
  if (type === UINT8) return inline.always(unpackAs(UINT8, 1, from, stride, to, columns, rows));
  if (type === UINT16) return inline.always(unpackAs(UINT16, 2, from, stride, to, columns, rows));
  if (type === INT16) return inline.always(unpackAs(INT16, 2, from, stride, to, columns, rows));
  return inline.always(unpackAs(FLOAT32, 4, from, stride, to, columns, rows));
}

/** What `screenBox` finds. */
export const HAS_ZEROS: i32 = 1;
export const HAS_GAPS: i32 = 2;

/** For a box into which f32 samples were copied as they are: turns infinities into NaN, and says what it may hold. */
export function screenBox(slot: i32): i32 {
  const end = boxOf(slot) + boxWidth * boxHeight * 4;
  let at = boxOf(slot);
  let sum = f32x4.splat(0);
  let smallest = f32x4.splat(1);
  do {
    const values = v128.load(at);
    // A box's size is a multiple of one vector, and may not be one of two.
    const next = v128.load(min(at + 16, end - 16));
    sum = add(sum, add(values, next));
    smallest = least(smallest, least(least(f32x4.splat(1), f32x4.abs(values)), f32x4.abs(next)));
    at += 32;
  } while (at < end);
  const zeros = v128.any_true(f32x4.eq(smallest, f32x4.splat(0))) ? HAS_ZEROS : 0;
  if (!v128.any_true(isMissing(sub(sum, sum)))) return zeros;
  for (at = boxOf(slot); at < end; at += 16) v128.store(at, inline.always(widen(at, FLOAT32)));
  return zeros | HAS_GAPS;
}

let gain: f32 = 1;
let fill: f32 = 0;
let zero: f32 = 0;

/** Values are multiplied by `factor`. Missing ones become `missing`, and those that would be 0 become `forZero`. */
export function setPacking(factor: f32, missing: f32, forZero: f32): void {
  gain = factor;
  fill = missing;
  zero = forZero;
}

function toInteger(type: i32, values: v128, gains: v128, low: v128, high: v128, zeros: v128): v128 {
  const rounder = f32x4.splat(ROUNDER);
  // Its lower limit keeps it off 0, and narrowing sees to the upper.
  if (type === UINT16)
    return v128.and(i32x4.sub(add(most(mul(values, gains), low), rounder), rounder), f32x4.eq(values, values));
  const rounded = i32x4.sub(add(least(most(mul(values, gains), low), high), rounder), rounder);
  return v128.andnot(v128.or(rounded, v128.and(zeros, i32x4.eq(rounded, i32x4.splat(0)))), isMissing(values));
}

function packAs(type: i32, from: usize, fromStride: usize, to: usize, toStride: usize, columns: i32, rows: i32): void {
  const gains = f32x4.splat(gain);
  const fills = f32x4.splat(fill);
  const zeros = type === FLOAT32 ? f32x4.splat(zero) : i32x4.splat(<i32>zero);
  const low = f32x4.splat(type === INT16 ? -32768 : zero);
  const high = f32x4.splat(type === UINT8 ? 255 : type === INT16 ? 32767 : 65535);
  for (let y = 0; y < rows; y++, from += fromStride, to += toStride) {
    const end = from + columns * 4;
    if (type === FLOAT32) {
      let source = from;
      let target = to;
      do {
        const values = mul(v128.load(source), gains);
        const nudged = v128.bitselect(zeros, values, f32x4.eq(values, f32x4.splat(0)));
        v128.store(target, v128.bitselect(fills, nudged, isMissing(values)));
        source += 16;
        target += 16;
      } while (source < end);
      continue;
    }
    let source = from;
    let target = to;
    do {
      const first = inline.always(toInteger(type, v128.load(source), gains, low, high, zeros));
      const last = inline.always(toInteger(type, v128.load(source, 16), gains, low, high, zeros));
      const words = type === INT16 ? i16x8.narrow_i32x4_s(first, last) : i16x8.narrow_i32x4_u(first, last);
      v128.store(target, type === UINT8 ? i8x16.narrow_i16x8_u(words, words) : words);
      source += 32;
      target += type === UINT8 ? 8 : 16;
    } while (source < end);
  }
}

/**
 * Converts rows of f32 into rows of samples. Strides are in bytes. Up to 16 bytes after each row are overwritten, unless
 * it has a multiple of 8 samples that are wider than a byte.
 */
export function pack(
  type: i32,
  from: usize,
  fromStride: usize,
  to: usize,
  toStride: usize,
  columns: i32,
  rows: i32,
): void {
  if (type === UINT8) inline.always(packAs(UINT8, from, fromStride, to, toStride, columns, rows));
  else if (type === UINT16) inline.always(packAs(UINT16, from, fromStride, to, toStride, columns, rows));
  else if (type === INT16) inline.always(packAs(INT16, from, fromStride, to, toStride, columns, rows));
  else inline.always(packAs(FLOAT32, from, fromStride, to, toStride, columns, rows));
}

// Tells areas of zeros, which have no data, from the scattered zeros of a sky that was clipped at black. An area is
// - a 5x5 square of zeros, which a sky that is half at 0 has once in 30 million pixels;
// - a patch: a 3x3 square of zeros and missing pixels (so a thin border too), with no stray zeros near it;
// - and the zeros that touch either, which are the steps of a round or slanted edge.
import { BOX_CAPACITY, boxHeight, boxOf, boxWidth, SCRATCH } from './layout';

/** In pixels. A sky with zeros enough to form a patch by chance has dozens of strays this near. */
const STRAY_REACH: i32 = 4;
/** Pixels along a box's sides for which `markBlankAreas` cannot tell: the sum of the reaches in its longest chain. */
export const BLANK_MARGIN: i32 = STRAY_REACH + 4;

/** Masks with a byte for each pixel. Filters read past their ends, which spoils only the margin. */
const ZEROS: usize = SCRATCH + BOX_CAPACITY;
const AREAS: usize = ZEROS + BOX_CAPACITY + 16;
const OTHERS: usize = AREAS + BOX_CAPACITY + 16;
const HALFWAY: usize = OTHERS + BOX_CAPACITY + 16;

/** A byte for each of 16 pixels: set where it is 0, or where it is neither 0 nor missing. */
function compareWithZero(at: usize, equal: bool): v128 {
  const zero = f32x4.splat(0);
  const a = f32x4.abs(v128.load(at));
  const b = f32x4.abs(v128.load(at, 16));
  const c = f32x4.abs(v128.load(at, 32));
  const d = f32x4.abs(v128.load(at, 48));
  if (equal) return toBytes(f32x4.eq(a, zero), f32x4.eq(b, zero), f32x4.eq(c, zero), f32x4.eq(d, zero));
  return toBytes(f32x4.gt(a, zero), f32x4.gt(b, zero), f32x4.gt(c, zero), f32x4.gt(d, zero));
}

function toBytes(a: v128, b: v128, c: v128, d: v128): v128 {
  return i8x16.narrow_i16x8_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d));
}

/** Sets each byte that has a set one up to `reach` steps to either side. With `flip` set, the same for clear ones. */
function spread(from: usize, to: usize, step: i32, reach: i32, flip: v128): void {
  let pixel = 0;
  const count = boxWidth * boxHeight;
  do {
    let mask = v128.xor(v128.load(from + pixel), flip);
    for (let offset = step; offset <= reach * step; offset += step) {
      const before = v128.xor(v128.load(from + pixel - offset), flip);
      mask = v128.or(mask, v128.or(before, v128.xor(v128.load(from + pixel + offset), flip)));
    }
    v128.store(to + pixel, v128.xor(mask, flip));
    pixel += 16;
  } while (pixel < count);
}

function dilate(from: usize, to: usize, reach: i32): void {
  spread(from, HALFWAY, 1, reach, i8x16.splat(0));
  spread(HALFWAY, to, boxWidth, reach, i8x16.splat(0));
}

/** Keeps what lies in a square of set bytes that reaches this far from its centre. */
function keepSquares(from: usize, to: usize, reach: i32): void {
  spread(from, HALFWAY, 1, reach, i8x16.splat(-1));
  spread(HALFWAY, to, boxWidth, reach, i8x16.splat(-1));
  dilate(to, to, reach);
}

/** `to` becomes the bytes of `from` where `mask` is set, or where it is clear. Returns whether any is left. */
function keepWhere(from: usize, to: usize, mask: usize, isSet: bool): bool {
  const flip = i8x16.splat(isSet ? 0 : -1);
  let found = i8x16.splat(0);
  let pixel = 0;
  const count = boxWidth * boxHeight;
  do {
    const kept = v128.and(v128.load(from + pixel), v128.xor(v128.load(mask + pixel), flip));
    v128.store(to + pixel, kept);
    found = v128.or(found, kept);
    pixel += 16;
  } while (pixel < count);
  return v128.any_true(found);
}

/** Sets to NaN the areas that are 0 in all of `channels` slots from `first` on. */
export function markBlankAreas(first: i32, channels: i32): void {
  const count = boxWidth * boxHeight;
  for (let pixel = 0; pixel < count; pixel += 16) {
    let zero = i8x16.splat(0);
    let lit = zero;
    for (let slot = first; slot < first + channels; slot++) {
      zero = v128.or(zero, inline.always(compareWithZero(boxOf(slot) + pixel * 4, true)));
      lit = v128.or(lit, inline.always(compareWithZero(boxOf(slot) + pixel * 4, false)));
    }
    v128.store(ZEROS + pixel, v128.andnot(zero, lit));
    v128.store(AREAS + pixel, v128.not(lit));
  }
  keepSquares(AREAS, AREAS, 1);
  if (!keepWhere(AREAS, AREAS, ZEROS, true)) return;

  dilate(AREAS, OTHERS, 1);
  keepWhere(ZEROS, OTHERS, OTHERS, false);
  dilate(OTHERS, OTHERS, STRAY_REACH);
  keepWhere(AREAS, AREAS, OTHERS, false);

  keepSquares(ZEROS, OTHERS, 2);
  for (let pixel = 0; pixel < count; pixel += 16) {
    v128.store(AREAS + pixel, v128.or(v128.load(AREAS + pixel), v128.load(OTHERS + pixel)));
  }
  dilate(AREAS, AREAS, 1);
  keepWhere(AREAS, AREAS, ZEROS, true);

  for (let group = 0; group < count; group += 16) {
    for (let lanes = i8x16.bitmask(v128.load(AREAS + group)); lanes; lanes &= lanes - 1) {
      for (let slot = first; slot < first + channels; slot++) store<f32>(boxOf(slot) + (group + ctz(lanes)) * 4, NaN);
    }
  }
}

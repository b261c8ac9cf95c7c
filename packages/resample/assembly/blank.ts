// Tells areas of zeros, which have no data, from the scattered zeros of a sky that was clipped at black.
import { BOX_CAPACITY, boxHeight, boxOf, boxWidth, SCRATCH } from './layout';

/** An area holds a square of zeros this far each way from its centre. A sky half at 0 has one 5x5 in 30 million pixels. */
const CORE_REACH: i32 = 2;
/** Zeros that touch such a square belong to it: they are the steps of a round or slanted edge. */
const AREA_REACH: i32 = CORE_REACH + 1;
/** Pixels along a box's sides for which `markBlankAreas` cannot tell. */
export const BLANK_MARGIN: i32 = CORE_REACH + AREA_REACH;

/** Masks with a byte for each pixel. Filters read past their ends, which spoils only the margin. */
const BLANK: usize = SCRATCH + BOX_CAPACITY;
const AREA: usize = SCRATCH + 3 * BOX_CAPACITY;
const HALFWAY: usize = SCRATCH + 5 * BOX_CAPACITY;

export function hasZeros(slot: i32): bool {
  const zero = f32x4.splat(0);
  let found = zero;
  for (let at = boxOf(slot), end = at + boxWidth * boxHeight * 4; at < end; at += 16) {
    found = v128.or(found, f32x4.eq(v128.load(at), zero));
  }
  return v128.any_true(found);
}

function holdsLight(at: usize): v128 {
  return f32x4.gt(f32x4.abs(v128.load(at)), f32x4.splat(0));
}

/** Combines each byte with those up to `reach` steps to either side: all must be set, or any. */
function spread(from: usize, to: usize, step: i32, reach: i32, all: bool): void {
  for (let pixel = 0, count = boxWidth * boxHeight; pixel < count; pixel += 16) {
    let mask = v128.load(from + pixel);
    for (let offset = step; offset <= reach * step; offset += step) {
      const before = v128.load(from + pixel - offset);
      const after = v128.load(from + pixel + offset);
      mask = all ? v128.and(mask, v128.and(before, after)) : v128.or(mask, v128.or(before, after));
    }
    v128.store(to + pixel, mask);
  }
}

/** Sets to NaN the areas that are 0 or missing in all of `channels` slots from `first` on. */
export function markBlankAreas(first: i32, channels: i32): void {
  const count = boxWidth * boxHeight;
  memory.fill(BLANK, 255, count);
  for (let slot = first; slot < first + channels; slot++) {
    for (let pixel = 0, at = boxOf(slot); pixel < count; pixel += 16, at += 64) {
      const lit = i8x16.narrow_i16x8_s(
        i16x8.narrow_i32x4_s(holdsLight(at), holdsLight(at + 16)),
        i16x8.narrow_i32x4_s(holdsLight(at + 32), holdsLight(at + 48)),
      );
      v128.store(BLANK + pixel, v128.andnot(v128.load(BLANK + pixel), lit));
    }
  }
  spread(BLANK, HALFWAY, 1, CORE_REACH, true);
  spread(HALFWAY, AREA, boxWidth, CORE_REACH, true);
  spread(AREA, HALFWAY, 1, AREA_REACH, false);
  spread(HALFWAY, AREA, boxWidth, AREA_REACH, false);
  for (let group = 0; group < count; group += 16) {
    for (
      let lanes = i8x16.bitmask(v128.and(v128.load(AREA + group), v128.load(BLANK + group)));
      lanes;
      lanes &= lanes - 1
    ) {
      for (let slot = first; slot < first + channels; slot++) store<f32>(boxOf(slot) + (group + ctz(lanes)) * 4, NaN);
    }
  }
}

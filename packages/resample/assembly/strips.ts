// The warp over a tile, as drizzling needs it. Output pixels are taken in square blocks of about one source pixel, so
// that neighbouring blocks meet their drops alike. Four blocks side by side make a strip, with one in each lane.
import { blendRow, columns, derivativeOf, height, left, scaled, spacing, top, width } from './cells';
import { BOUNDS, BOX_BYTES, FLOORS, SCRATCH } from './layout';

/** In source pixels. A strip that reaches farther, where the image shrinks some 50 times, fits no box and has no data. */
const MAX_REACH: f64 = 128;

/**
 * For each strip, the source pixel at its middle as an i32 pair, or OFF. Then pairs of f32: the fraction to add to it,
 * and the derivatives by x, y, xx and xy. Counting from a pixel nearby keeps f32 precise in a large frame.
 */
export const STRIPS: usize = FLOORS;
export const STRIP_BYTES: usize = 48;
export const OFF: i32 = i32.MIN_VALUE;

function storePair(to: usize, pair: v128): void {
  v128.store64_lane(to, f32x4.demote_f64x2_zero(pair), 0);
}

function sized(pair: v128, factor: f64): v128 {
  return scaled(f64x2.abs(pair), factor);
}

/** Fills STRIPS, and sets BOUNDS to the source pixels that they may touch. Returns false if all miss the source. */
export function layStrips(slot: i32, block: i32, sourceWidth: i32, sourceHeight: i32): bool {
  const size = f64x2(sourceWidth, sourceHeight);
  const curve = SCRATCH;
  const slopes = SCRATCH + BOX_BYTES;
  const half = <f64>block / 2;
  const pixel = 1.0 / spacing;
  const lastCell = <usize>(columns - 4) * 16;
  let low = f64x2.splat(Infinity);
  let high = f64x2.splat(-Infinity);
  let strip = STRIPS;
  for (let y = 0; y < height; y += block) {
    blendRow(slot, <f64>(top + y) + half - 0.5, false, 1, curve);
    blendRow(slot, <f64>(top + y) + half - 0.5, true, pixel, slopes);
    let cell: usize = 0;
    let t = (<f64>left + 4 * half - 0.5) * pixel;
    for (let x = 0; x < width; x += 4 * block, strip += STRIP_BYTES, t += 8 * half * pixel) {
      for (; t >= 1 && cell < lastCell; t--) cell += 16;
      const middle = inline.always(derivativeOf(curve + cell, t, 0));
      const byX = scaled(inline.always(derivativeOf(curve + cell, t, 1)), pixel);
      const byXX = scaled(inline.always(derivativeOf(curve + cell, t, 2)), pixel * pixel);
      const byY = inline.always(derivativeOf(slopes + cell, t, 0));
      const byXY = scaled(inline.always(derivativeOf(slopes + cell, t, 1)), pixel);
      const bend = f64x2.add(sized(byXX, 8 * half * half), sized(byXY, 4 * half * half));
      const reach = f64x2.add(f64x2.add(sized(byX, 4 * half), sized(byY, half)), bend);
      const first = f64x2.sub(middle, reach);
      const last = f64x2.add(middle, reach);
      const lands = v128.and(f64x2.gt(last, f64x2.splat(-1)), f64x2.lt(first, size));
      if (!i64x2.all_true(v128.and(lands, f64x2.le(reach, f64x2.splat(MAX_REACH))))) {
        store<i32>(strip, OFF);
        continue;
      }
      low = f64x2.pmin(low, first);
      high = f64x2.pmax(high, last);
      const whole = f64x2.floor(middle);
      v128.store64_lane(strip, i32x4.trunc_sat_f64x2_s_zero(whole), 0);
      storePair(strip + 8, f64x2.sub(middle, whole));
      storePair(strip + 16, byX);
      storePair(strip + 24, byY);
      storePair(strip + 32, byXX);
      storePair(strip + 40, byXY);
    }
  }
  v128.store(BOUNDS, i32x4.trunc_sat_f64x2_s_zero(f64x2.floor(low)));
  v128.store64_lane(BOUNDS + 8, i32x4.trunc_sat_f64x2_s_zero(f64x2.ceil(high)), 0);
  return i64x2.all_true(f64x2.le(low, high));
}

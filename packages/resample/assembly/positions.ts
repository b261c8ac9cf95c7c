import {
  blendRow,
  coefficientOf,
  cubic,
  height,
  left,
  sharesFrom,
  spacing,
  startOf,
  top,
  width,
  xOf,
  yOf,
} from './cells';
import { BOUNDS, NOWHERE, PHASES, positionsOf, SCRATCH, TILE_BYTES } from './layout';
import { add, mul, ROUNDER } from './vectors';

/** In phases. Positions beyond this miss any source, and the margin left to 2³¹ keeps overflows from landing on it. */
const FAR: f64 = (<i32>1) << 30;

/** Writes the positions of `count` pixels of a cell's row from its pixel `x` on, in phases. */
function locateRun(to: usize, cell: usize, x: i32, count: i32, pixel: v128): void {
  const start = inline.always(startOf(cell));
  const whole = f64x2.floor(start);
  const a0 = f32x4.demote_f64x2_zero(f64x2.sub(start, whole));
  const a1 = inline.always(coefficientOf(cell, 1));
  const a2 = inline.always(coefficientOf(cell, 2));
  const a3 = inline.always(coefficientOf(cell, 3));
  const travel = add(f32x4.abs(a1), add(f32x4.abs(a2), f32x4.abs(a3)));
  const isNear =
    i64x2.all_true(f64x2.lt(f64x2.abs(start), f64x2.splat(FAR))) &&
    i32x4.all_true(f32x4.lt(travel, f32x4.splat(Infinity)));
  const step = mul(pixel, f32x4.splat(4));
  const end = to + count * 4;
  let t = inline.always(sharesFrom(x, pixel));
  if (!isNear) {
    for (; to < end; to += 16) v128.store(to, i32x4.splat(NOWHERE));
  } else if (i32x4.all_true(f32x4.lt(travel, f32x4.splat(ROUNDER / 4)))) {
    const rounder = f32x4.splat(ROUNDER);
    const base = i32x4.sub(i32x4.trunc_sat_f64x2_s_zero(whole), rounder);
    do {
      const u = inline.always(cubic(t, xOf(a0), xOf(a1), xOf(a2), xOf(a3)));
      const v = inline.always(cubic(t, yOf(a0), yOf(a1), yOf(a2), yOf(a3)));
      v128.store(to, i32x4.add(xOf(base), add(u, rounder)));
      v128.store(to, i32x4.add(yOf(base), add(v, rounder)), TILE_BYTES);
      t = add(t, step);
      to += 16;
    } while (to < end);
  } else {
    const base = i32x4.trunc_sat_f64x2_s_zero(whole);
    for (; to < end; to += 16, t = add(t, step)) {
      v128.store(to, i32x4.add(xOf(base), rounded(cubic(t, xOf(a0), xOf(a1), xOf(a2), xOf(a3)))));
      v128.store(to, i32x4.add(yOf(base), rounded(cubic(t, yOf(a0), yOf(a1), yOf(a2), yOf(a3)))), TILE_BYTES);
    }
  }
}

function rounded(values: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(values));
}

/** Finds where the tile's pixels lie on a source of the given size, and the BOUNDS of those that do. */
export function locate(slot: i32, sourceWidth: i32, sourceHeight: i32): void {
  const pixel = f32x4.splat(1 / <f32>spacing);
  let to = positionsOf(slot);
  for (let y = top; y < top + height; y++) {
    blendRow(slot, y, false, PHASES, SCRATCH);
    for (let cell = SCRATCH, x = left, rest = width; rest > 0; cell += 16, x = 0) {
      const count = min(spacing - x, rest);
      inline.always(locateRun(to, cell, x, count, pixel));
      to += count * 4;
      rest -= count;
    }
  }
  v128.store(to, i32x4.splat(NOWHERE));
  const limitX = i32x4.splat(sourceWidth * PHASES - 1);
  const limitY = i32x4.splat(sourceHeight * PHASES - 1);
  if (inline.always(bound(positionsOf(slot), to, limitX, limitY, false))) return;
  inline.always(bound(positionsOf(slot), to, limitX, limitY, true));
}

/** Sets BOUNDS and returns whether they lie on the source. With `drop`, pixels off it become NOWHERE and do not count. */
function bound(from: usize, end: usize, limitX: v128, limitY: v128, drop: bool): bool {
  const half = i32x4.splat(PHASES / 2);
  // Counted from the source's edge and unsigned, one comparison finds the pixels off either side.
  let lowX = i32x4.splat(-1);
  let lowY = lowX;
  let highX = i32x4.splat(0);
  let highY = highX;
  do {
    const x = i32x4.add(v128.load(from), half);
    const y = i32x4.add(v128.load(from, TILE_BYTES), half);
    const off = v128.not(v128.and(i32x4.le_u(x, limitX), i32x4.le_u(y, limitY)));
    if (drop) v128.store(from, v128.bitselect(i32x4.splat(NOWHERE), v128.load(from), off));
    lowX = i32x4.min_u(lowX, drop ? v128.or(x, off) : x);
    lowY = i32x4.min_u(lowY, drop ? v128.or(y, off) : y);
    highX = i32x4.max_u(highX, drop ? v128.andnot(x, off) : x);
    highY = i32x4.max_u(highY, drop ? v128.andnot(y, off) : y);
    from += 16;
  } while (from < end);
  store<u32>(BOUNDS, lowestLane(lowX) / PHASES);
  store<u32>(BOUNDS + 4, lowestLane(lowY) / PHASES);
  store<u32>(BOUNDS + 8, ~lowestLane(v128.not(highX)) / PHASES);
  store<u32>(BOUNDS + 12, ~lowestLane(v128.not(highY)) / PHASES);
  return i32x4.all_true(v128.and(i32x4.le_u(highX, limitX), i32x4.le_u(highY, limitY)));
}

function lowestLane(a: v128): u32 {
  const halves = i32x4.min_u(a, v128.shuffle<i32>(a, a, 2, 3, 0, 1));
  return min<u32>(i32x4.extract_lane(halves, 0), i32x4.extract_lane(halves, 1));
}

// Fruchter and Hook's drizzle (2002), turned round: each output pixel gathers the drops that fall on it. So it needs
// no inverse of the warp, and any part of the output can be made alone.
import { width } from './cells';
import {
  BOX_BYTES,
  boxHeight,
  boxLeft,
  boxOf,
  boxTop,
  boxWidth,
  SCRATCH,
  SLOT_BYTES,
  STAGE,
  TILE_WIDTH,
} from './layout';
import { cutSides, OVERLAP_END, riseOf, runOf, setSide, shareOfDrop } from './overlap';
import { OFF, STRIP_BYTES, STRIPS } from './strips';
import { add, mul, ROUNDER, sub } from './vectors';

/** The results: planes that are BOX_BYTES apart, of weighted means and then of weights. */
export const DRIZZLED: usize = SCRATCH;
export const DRIZZLED_WEIGHTS: usize = SCRATCH + 3 * BOX_BYTES;
/** Pixels to a row of them: the last strip may run over the tile's edge. */
export const DRIZZLED_WIDTH: i32 = TILE_WIDTH + 16;

/** A smaller share of a drop is rounding. */
const LEAST_SHARE: f32 = 1e-6;
/** For each plane, a vector of weighted sums and one of weights. */
const TOTALS: usize = OVERLAP_END;
/** i32: the byte in the box of each lane's drop. */
const PLACES: usize = TOTALS + 3 * 32;

/**
 * Copies a mosaic to the boxes of its three colours, with NaN at the others' pixels. STAGE has a byte for each pixel of
 * the pattern, which is `side` wide: 0 for red, 1 for green and 2 for blue.
 */
export function separateColours(mosaic: i32, side: i32): void {
  const period = side * 2;
  for (let y = 0; y < boxHeight; y++) {
    const pattern = STAGE + ((((boxTop + y) % side) + side) % side) * side;
    for (let x = 0; x < period; x++)
      store<i32>(SCRATCH + x * 4, load<u8>(pattern + ((((boxLeft + x) % side) + side) % side)));
    for (let x = 0, phase = 0; x < boxWidth; x += 4, phase = phase + 4 < period ? phase + 4 : 0) {
      const at = <usize>(y * boxWidth + x) * 4;
      const values = v128.load(boxOf(mosaic) + at);
      const colours = v128.load(SCRATCH + phase * 4);
      v128.store(boxOf(0) + at, v128.or(values, i32x4.ne(colours, i32x4.splat(0))));
      v128.store(boxOf(1) + at, v128.or(values, i32x4.ne(colours, i32x4.splat(1))));
      v128.store(boxOf(2) + at, v128.or(values, i32x4.ne(colours, i32x4.splat(2))));
    }
  }
}

function addDrop(plane: usize, box: usize, share: v128, counts: v128): void {
  const from = box + plane * SLOT_BYTES;
  let values = v128.load32_splat(from + load<usize>(PLACES));
  values = v128.load32_lane(from + load<usize>(PLACES + 4), values, 1);
  values = v128.load32_lane(from + load<usize>(PLACES + 8), values, 2);
  values = v128.load32_lane(from + load<usize>(PLACES + 12), values, 3);
  const isKnown = v128.and(counts, f32x4.eq(values, values));
  const totals = TOTALS + plane * 32;
  v128.store(totals, add(v128.load(totals), v128.and(mul(values, share), isKnown)));
  v128.store(totals + 16, add(v128.load(totals + 16), v128.and(share, isKnown)));
}

function scatter(to: usize, step: usize, lanes: v128): void {
  v128.store32_lane(to, lanes, 0);
  v128.store32_lane(to + step, lanes, 1);
  v128.store32_lane(to + 2 * step, lanes, 2);
  v128.store32_lane(to + 3 * step, lanes, 3);
}

/** Writes a plane's four pixels, `step` bytes apart, and clears its totals. No weight gives NaN. */
function finishPixels(plane: usize, pixel: usize, step: usize): void {
  const totals = TOTALS + plane * 32;
  const weights = v128.load(totals + 16);
  inline.always(scatter(DRIZZLED + plane * BOX_BYTES + pixel, step, f32x4.div(v128.load(totals), weights)));
  inline.always(scatter(DRIZZLED_WEIGHTS + plane * BOX_BYTES + pixel, step, weights));
  v128.store(totals, f32x4.splat(0));
  v128.store(totals + 16, f32x4.splat(0));
}

/** Adds up the drops on four pixels, whose leftmost corners lie (u, v) from the source pixel at `box`. */
function gather(box: usize, u: v128, v: v128, drop: f32, isTrio: bool): void {
  const one = f32x4.splat(1);
  const half = f32x4.splat(drop / 2);
  const centre = add(v, mul(add(riseOf(0), riseOf(1)), f32x4.splat(0.5)));
  const reach = add(half, mul(add(f32x4.abs(riseOf(0)), f32x4.abs(riseOf(1))), f32x4.splat(0.5)));
  const firstRow = f32x4.ceil(sub(centre, reach));
  const lastBelow = sub(add(centre, reach), v);
  const firstColumn = f32x4.ceil(sub(u, half));
  const firstFrom = sub(sub(firstColumn, half), u);
  const right = add(runOf(0), runOf(1));
  const rounder = f32x4.splat(ROUNDER);
  const pixels = add(mul(firstRow, f32x4.splat(<f32>boxWidth)), firstColumn);
  v128.store(PLACES, i32x4.shl(i32x4.sub(add(pixels, rounder), rounder), 2));
  if (!v128.any_true(f32x4.lt(firstFrom, right))) return;
  for (let below = sub(firstRow, v); v128.any_true(f32x4.lt(below, lastBelow)); below = add(below, one)) {
    inline.always(cutSides(below));
    let from = firstFrom;
    let at = box;
    do {
      const share = inline.always(shareOfDrop(from, add(from, add(half, half))));
      const counts = f32x4.gt(share, f32x4.splat(LEAST_SHARE));
      inline.always(addDrop(0, at, share, counts));
      if (isTrio) inline.always(addDrop(1, at, share, counts));
      if (isTrio) inline.always(addDrop(2, at, share, counts));
      from = add(from, one);
      at += 4;
    } while (v128.any_true(f32x4.lt(from, right)));
    box += boxWidth * 4;
  }
}

/** One axis of a strip's value or derivative at `at`, in each lane: `offsets` times the next derivative away. */
function along(at: usize, slope: v128, offsets: v128): v128 {
  return add(v128.load32_splat(at), mul(slope, offsets));
}

function drizzleStrip(strip: usize, channel: i32, pixel: usize, block: i32, drop: f32, isTrio: bool): void {
  const isOff = load<i32>(strip) === OFF;
  const box = boxOf(channel) + ((load<i32>(strip, 4) - boxTop) * boxWidth + load<i32>(strip) - boxLeft) * 4;
  const half = f32x4.splat(0.5);
  const offsets = mul(f32x4(-1.5, -0.5, 0.5, 1.5), f32x4.splat(<f32>block));
  const ux = along(strip + 16, v128.load32_splat(strip, 32), offsets);
  const vx = along(strip + 20, v128.load32_splat(strip, 36), offsets);
  const uy = along(strip + 24, v128.load32_splat(strip, 40), offsets);
  const vy = along(strip + 28, v128.load32_splat(strip, 44), offsets);
  inline.always(setSide(0, ux, vx, drop));
  inline.always(setSide(1, uy, vy, drop));
  // From the middle of each block to the leftmost corner of its first pixel.
  const back = f32x4.splat(<f32>(block - 1));
  let u = along(strip + 8, mul(add(v128.load32_splat(strip, 16), ux), half), offsets);
  let v = along(strip + 12, mul(add(v128.load32_splat(strip, 20), vx), half), offsets);
  u = sub(u, mul(add(mul(add(ux, uy), back), add(runOf(0), runOf(1))), half));
  v = sub(v, mul(add(mul(add(vx, vy), back), add(riseOf(0), riseOf(1))), half));
  for (let y = 0; y < block; y++, u = add(u, uy), v = add(v, vy), pixel += DRIZZLED_WIDTH * 4) {
    for (let x = 0, cornerU = u, cornerV = v; x < block; x++, cornerU = add(cornerU, ux), cornerV = add(cornerV, vx)) {
      if (!isOff) inline.always(gather(box, cornerU, cornerV, drop, isTrio));
      inline.always(finishPixels(0, pixel + x * 4, block * 4));
      if (isTrio) inline.always(finishPixels(1, pixel + x * 4, block * 4));
      if (isTrio) inline.always(finishPixels(2, pixel + x * 4, block * 4));
    }
  }
}

/** Makes the tile's rows `from` to `to` from the STRIPS and a channel's box, or all three. `drop` is in source pixels. */
export function drizzleTile(channel: i32, from: i32, to: i32, block: i32, drop: f32, isTrio: bool): void {
  const strips = (width + 4 * block - 1) / (4 * block);
  memory.fill(TOTALS, 0, 3 * 32);
  for (let row = from / block; row * block < to; row++) {
    for (let i = 0; i < strips; i++) {
      const pixel = <usize>(row * DRIZZLED_WIDTH + 4 * i) * block * 4;
      drizzleStrip(STRIPS + (row * strips + i) * STRIP_BYTES, channel, pixel, block, drop, isTrio);
    }
  }
}

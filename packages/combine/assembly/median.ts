import { PLANE_BYTES, ROW_BYTES } from './layout';

/** Rows of all the layers are sorted together, as far as they fit into the fastest cache. */
const ROWS = memory.data(32 * ROW_BYTES, 64);
/** Two values cannot say which of them is wrong. */
const LEAST_VALUES = 3;

/**
 * The median of each pixel of `count` planes, at most 32, which lie `stride` bytes apart. NaN where under 3 have data.
 * `network` holds `steps` pairs of bytes: the comparisons that sort `count` values.
 */
export function medianOf(first: usize, stride: usize, count: i32, network: usize, steps: i32, to: usize): void {
  for (let row: usize = 0; row < <usize>PLANE_BYTES; row += ROW_BYTES) {
    const isWhole = gather(first + row, stride, count);
    for (let step = 0; step < steps; step++) {
      order(
        ROWS + <usize>load<u8>(network + 2 * step) * ROW_BYTES,
        ROWS + <usize>load<u8>(network + 2 * step, 1) * ROW_BYTES,
      );
    }
    if (isWhole) takeMiddle(count, to + row);
    else takeMiddleOfKnown(count, to + row);
  }
}

/** Copies a row of each plane, with NaN as infinity so that it sorts last. Returns whether there was none. */
function gather(first: usize, stride: usize, count: i32): bool {
  const infinity = f32x4.splat(Infinity);
  let largest = f32x4.splat(0);
  for (let layer = 0; layer < count; layer++) {
    const from = first + <usize>layer * stride;
    const to = ROWS + layer * ROW_BYTES;
    for (let at = 0; at < ROW_BYTES; at += 32) {
      const a = f32x4.pmin(infinity, v128.load(from + at));
      const b = f32x4.pmin(infinity, v128.load(from + at, 16));
      v128.store(to + at, a);
      v128.store(to + at, b, 16);
      largest = f32x4.pmax(largest, f32x4.pmax(a, b));
    }
  }
  return i32x4.all_true(f32x4.lt(largest, infinity));
}

function order(low: usize, high: usize): void {
  for (const end = low + ROW_BYTES; low < end; low += 32, high += 32) {
    const a = v128.load(low);
    const b = v128.load(high);
    const c = v128.load(low, 16);
    const d = v128.load(high, 16);
    v128.store(low, f32x4.pmin(a, b));
    v128.store(high, f32x4.pmax(a, b));
    v128.store(low, f32x4.pmin(c, d), 16);
    v128.store(high, f32x4.pmax(c, d), 16);
  }
}

function takeMiddle(count: i32, to: usize): void {
  const low = ROWS + ((count - 1) >> 1) * ROW_BYTES;
  const high = ROWS + (count >> 1) * ROW_BYTES;
  const half = f32x4.splat(0.5);
  for (let at = 0; at < ROW_BYTES; at += 16) {
    v128.store(to + at, f32x4.mul(f32x4.add(v128.load(low + at), v128.load(high + at)), half));
  }
}

function takeMiddleOfKnown(count: i32, to: usize): void {
  for (let at = 0; at < ROW_BYTES; at += 16) {
    let middle = f32x4.splat(NaN);
    // The known values come first, so the last rank that is known says how many there are.
    for (let known = LEAST_VALUES; known <= count; known++) {
      const low = v128.load(ROWS + ((known - 1) >> 1) * ROW_BYTES + at);
      const high = v128.load(ROWS + (known >> 1) * ROW_BYTES + at);
      const isKnown = f32x4.lt(v128.load(ROWS + (known - 1) * ROW_BYTES + at), f32x4.splat(Infinity));
      middle = v128.bitselect(f32x4.mul(f32x4.add(low, high), f32x4.splat(0.5)), middle, isKnown);
    }
    v128.store(to + at, middle);
  }
}

import { hasData, ROW_BYTES } from './layout';

/** Rows of all the layers are sorted together, as far as they fit into the fastest cache. */
const ROWS = memory.data(32 * ROW_BYTES, 64);
/** Two values cannot say which of them is wrong. */
const LEAST_VALUES = 3;
/** The usual batch. Its values fit into registers, where they are sorted three times as fast. */
const USUAL_COUNT = 8;

/**
 * The median of each pixel of `count` planes of `bytes`, at most 32, which lie `stride` bytes apart. NaN where under 3 have data.
 * `network` holds `steps` pairs of bytes: the comparisons that sort `count` values.
 */
export function medianOf(
  first: usize,
  bytes: usize,
  stride: usize,
  count: i32,
  network: usize,
  steps: i32,
  to: usize,
): void {
  for (let row: usize = 0; row < bytes; row += ROW_BYTES) {
    if (count === USUAL_COUNT && takeMiddleOfEight(first + row, stride, to + row)) continue;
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

/**
 * Sorts each half, pairs the one's least with the other's greatest and so on, and finds the median between the greatest
 * of the pairs' lows and the least of their highs. False if the row has NaN, and the result is wrong.
 */
function takeMiddleOfEight(from: usize, stride: usize, to: usize): bool {
  const end = from + ROW_BYTES;
  let all = f32x4.splat(0);
  do {
    const a0 = v128.load(from);
    const a1 = v128.load(from + stride);
    const a2 = v128.load(from + 2 * stride);
    const a3 = v128.load(from + 3 * stride);
    all = f32x4.add(all, f32x4.add(f32x4.add(a0, a1), f32x4.add(a2, a3)));
    const b0 = v128.load(from + 4 * stride);
    const b1 = v128.load(from + 5 * stride);
    const b2 = v128.load(from + 6 * stride);
    const b3 = v128.load(from + 7 * stride);
    all = f32x4.add(all, f32x4.add(f32x4.add(b0, b1), f32x4.add(b2, b3)));
    const aFirst = inline.always(ranked(0, a0, a1, a2, a3));
    const aSecond = inline.always(ranked(1, a0, a1, a2, a3));
    const aThird = inline.always(ranked(2, a0, a1, a2, a3));
    const aLast = inline.always(ranked(3, a0, a1, a2, a3));
    const bFirst = inline.always(ranked(0, b0, b1, b2, b3));
    const bSecond = inline.always(ranked(1, b0, b1, b2, b3));
    const bThird = inline.always(ranked(2, b0, b1, b2, b3));
    const bLast = inline.always(ranked(3, b0, b1, b2, b3));
    const low = most(
      most(least(aFirst, bLast), least(aSecond, bThird)),
      most(least(aThird, bSecond), least(aLast, bFirst)),
    );
    const high = least(
      least(most(aFirst, bLast), most(aSecond, bThird)),
      least(most(aThird, bSecond), most(aLast, bFirst)),
    );
    v128.store(to, f32x4.mul(f32x4.add(low, high), f32x4.splat(0.5)));
    from += 16;
    to += 16;
  } while (from < end);
  return i32x4.all_true(hasData(all));
}

function least(a: v128, b: v128): v128 {
  return f32x4.pmin(a, b);
}

function most(a: v128, b: v128): v128 {
  return f32x4.pmax(a, b);
}

/** The value of this rank among four. The compiler shares the comparisons between the ranks. */
function ranked(rank: i32, a: v128, b: v128, c: v128, d: v128): v128 {
  if (rank === 0) return least(least(a, b), least(c, d));
  if (rank === 3) return most(most(a, b), most(c, d));
  const one = most(least(a, b), least(c, d));
  const other = least(most(a, b), most(c, d));
  return rank === 1 ? least(one, other) : most(one, other);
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

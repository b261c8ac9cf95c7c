// Each function takes addresses and a count of samples, and may touch up to 15 samples past the count.
// Those that return a number write that many indices, as i32, to `found`: rare pixels that TypeScript then judges.

// The order of NARROW_TYPES in src/engine.ts.
const UINT8 = 0;
const UINT16 = 1;
const INT16 = 2;
const FLOAT32 = 3;

/** Where free memory starts, on a cache line. */
export function heapStart(): usize {
  return (__heap_base + 63) & ~63;
}

function widen(raw: usize, index: i32, type: i32): v128 {
  if (type === UINT8) return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(v128.load8x8_u(raw + index)));
  if (type === UINT16) return f32x4.convert_i32x4_s(v128.load16x4_u(raw + (index << 1)));
  if (type === INT16) return f32x4.convert_i32x4_s(v128.load16x4_s(raw + (index << 1)));
  // An infinity is no measurement: subtracting it from itself gives NaN.
  const values = v128.load(raw + (index << 2));
  return f32x4.add(values, f32x4.sub(values, values));
}

function note(lanes: v128, index: i32, count: i32, found: usize, length: i32): i32 {
  for (let bits = i32x4.bitmask(lanes); bits; bits &= bits - 1) {
    if (index + ctz(bits) < count) store<i32>(found + (length++ << 2), index + ctz(bits));
  }
  return length;
}

let offset: f32 = 0;
let scale: f32 = 1;
let saturation: f32 = Infinity;

export function setLevels(subtracted: f32, factor: f32, saturated: f32): void {
  offset = subtracted;
  scale = factor;
  saturation = saturated;
}

/** Corrects four samples, and returns them as they were. */
function correctAt(type: i32, i: i32, raw: usize, dark: usize, gain: usize, to: usize, offsets: v128): v128 {
  const values = inline.always(widen(raw, i, type));
  const light = f32x4.sub(f32x4.sub(values, offsets), v128.load(dark + (i << 2)));
  v128.store(to + (i << 2), f32x4.mul(light, v128.load(gain + (i << 2))));
  return values;
}

function correctAs(type: i32, raw: usize, dark: usize, gain: usize, to: usize, count: i32, found: usize): i32 {
  const offsets = f32x4.splat(offset);
  const limits = f32x4.splat(saturation);
  let length = 0;
  let i = 0;
  do {
    let most = f32x4.splat(-Infinity);
    most = f32x4.pmax(most, inline.always(correctAt(type, i, raw, dark, gain, to, offsets)));
    most = f32x4.pmax(most, inline.always(correctAt(type, i + 4, raw, dark, gain, to, offsets)));
    most = f32x4.pmax(most, inline.always(correctAt(type, i + 8, raw, dark, gain, to, offsets)));
    most = f32x4.pmax(most, inline.always(correctAt(type, i + 12, raw, dark, gain, to, offsets)));
    if (v128.any_true(f32x4.ge(most, limits))) {
      for (let at = i; at < i + 16; at += 4) {
        length = inline.always(note(f32x4.ge(inline.always(widen(raw, at, type)), limits), at, count, found, length));
      }
    }
    i += 16;
  } while (i < count);
  return length;
}

/** (raw - offset - dark) * gain. Finds the saturated pixels. */
export function correct(type: i32, raw: usize, dark: usize, gain: usize, to: usize, count: i32, found: usize): i32 {
  if (type === UINT8) return inline.always(correctAs(UINT8, raw, dark, gain, to, count, found));
  if (type === UINT16) return inline.always(correctAs(UINT16, raw, dark, gain, to, count, found));
  if (type === INT16) return inline.always(correctAs(INT16, raw, dark, gain, to, count, found));
  return inline.always(correctAs(FLOAT32, raw, dark, gain, to, count, found));
}

function gatherAs(type: i32, raw: usize, dark: usize, totals: usize, count: i32, isFirst: bool): void {
  const offsets = f32x4.splat(offset);
  const scales = f32x4.splat(scale);
  for (let i = 0; i < count; i += 4, totals += 48) {
    const light = f32x4.sub(f32x4.sub(inline.always(widen(raw, i, type)), offsets), v128.load(dark + (i << 2)));
    const values = f32x4.mul(light, scales);
    if (isFirst) {
      v128.store(totals, values);
      v128.store(totals, values, 16);
      v128.store(totals, values, 32);
    } else {
      v128.store(totals, f32x4.add(v128.load(totals), values));
      v128.store(totals, f32x4.pmin(v128.load(totals, 16), values), 16);
      v128.store(totals, f32x4.pmax(v128.load(totals, 32), values), 32);
    }
  }
}

/** Takes (raw - offset - dark) * scale into `totals`, which has three vectors for four pixels: sums, least and most. */
export function gather(type: i32, raw: usize, dark: usize, totals: usize, count: i32, isFirst: bool): void {
  if (type === UINT8) inline.always(gatherAs(UINT8, raw, dark, totals, count, isFirst));
  else if (type === UINT16) inline.always(gatherAs(UINT16, raw, dark, totals, count, isFirst));
  else if (type === INT16) inline.always(gatherAs(INT16, raw, dark, totals, count, isFirst));
  else inline.always(gatherAs(FLOAT32, raw, dark, totals, count, isFirst));
}

/** Adds `weight` times the sums to `to`, except where a value is missing or they span more than `span`. Finds those. */
export function addAgreeing(totals: usize, to: usize, count: i32, weight: f32, span: f32, found: usize): i32 {
  const weights = f32x4.splat(weight);
  const spans = f32x4.splat(span);
  let length = 0;
  for (let i = 0; i < count; i += 4, totals += 48, to += 16) {
    const sums = v128.load(totals);
    const close = f32x4.le(f32x4.sub(v128.load(totals, 32), v128.load(totals, 16)), spans);
    const agree = v128.and(close, f32x4.eq(sums, sums));
    v128.store(to, f32x4.add(v128.load(to), v128.and(f32x4.mul(sums, weights), agree)));
    if (!i32x4.all_true(agree)) length = inline.always(note(v128.not(agree), i, count, found, length));
  }
  return length;
}

/** Turns a row of a flat into `levels` over it, or NaN where that is not between 0 and `most`. */
export function invert(row: usize, levels: usize, count: i32, most: f32): void {
  for (let at = 0; at < count << 2; at += 16) {
    const gains = f32x4.div(v128.load(levels + at), v128.load(row + at));
    const usable = v128.and(f32x4.gt(gains, f32x4.splat(0)), f32x4.le(gains, f32x4.splat(most)));
    v128.store(row + at, v128.bitselect(gains, f32x4.splat(NaN), usable));
  }
}

/** Finds the pixels further than `limits` from the median of four others: above, below, and `step` to either side. */
export function findOutliers(
  above: usize,
  row: usize,
  below: usize,
  step: i32,
  limits: usize,
  count: i32,
  found: usize,
): i32 {
  const half = f32x4.splat(0.5);
  const before = row - (step << 2);
  const after = row + (step << 2);
  let length = 0;
  for (let at = 0; at < count << 2; at += 16) {
    const left = v128.load(before + at);
    const right = v128.load(after + at);
    const up = v128.load(above + at);
    const down = v128.load(below + at);
    // With NaN these give their first operand, so a column of missing data to one side does no harm.
    const lower = f32x4.pmax(f32x4.pmin(up, down), f32x4.pmin(left, right));
    const upper = f32x4.pmin(f32x4.pmax(down, up), f32x4.pmax(right, left));
    const excess = f32x4.sub(v128.load(row + at), f32x4.mul(f32x4.add(lower, upper), half));
    const far = f32x4.gt(f32x4.abs(excess), v128.load(limits + at));
    if (v128.any_true(far)) length = inline.always(note(far, at >> 2, count, found, length));
  }
  return length;
}

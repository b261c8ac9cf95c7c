import { hasData, PLANE_BYTES } from './layout';

/** Four vectors: a cache line, and four bytes of a mask. */
const RUN_BYTES: usize = 64;

/**
 * Adds a layer of `channels` planes to `totals`: three planes for the weights, the frames kept and the frames rejected,
 * and then one for each channel's weighted sum. A pixel counts if every channel has data and `mask` does not flag it.
 * Its weight is `weight`, times the plane `weights` unless that is 0. Returns how many pixels were rejected.
 */
export function accumulate(layer: usize, channels: i32, weight: f32, weights: usize, mask: usize, totals: usize): i32 {
  return accumulateRun(layer, channels, weight, weights, mask, totals, 0, PLANE_BYTES);
}

/**
 * Sets `totals` to what `accumulate` makes of `count` layers, whose planes and masks lie `stride` bytes apart. Each has
 * one of `weights`, and adds to one of `rejected`. Most runs of pixels are whole in every layer, and need only one sum.
 */
export function accumulateAll(
  first: usize,
  mask: usize,
  stride: usize,
  count: i32,
  channels: i32,
  weights: usize,
  rejected: usize,
  totals: usize,
): void {
  let weight: f32 = 0;
  for (let layer = 0; layer < count; layer++) weight += load<f32>(weights + 4 * layer);
  for (let at: usize = 0; at < <usize>PLANE_BYTES; at += RUN_BYTES) {
    let isWhole = true;
    for (let channel = 0; channel < channels && isWhole; channel++) {
      const plane = at + channel * PLANE_BYTES;
      isWhole = inline.always(
        sumRun(first + plane, mask + (at >> 4), stride, count, weights, totals + 3 * PLANE_BYTES + plane),
      );
    }
    inline.always(fillRun(totals + at, isWhole ? weight : 0));
    inline.always(fillRun(totals + at + PLANE_BYTES, isWhole ? <f32>count : 0));
    inline.always(fillRun(totals + at + 2 * PLANE_BYTES, 0));
    if (isWhole) continue;
    for (let channel = 0; channel < channels; channel++) fillRun(totals + at + (3 + channel) * PLANE_BYTES, 0);
    for (let layer = 0; layer < count; layer++) {
      const own = load<f32>(weights + 4 * layer);
      const lost = accumulateRun(
        first + layer * stride,
        channels,
        own,
        0,
        mask + layer * stride,
        totals,
        at,
        at + RUN_BYTES,
      );
      store<i32>(rejected + 4 * layer, load<i32>(rejected + 4 * layer) + lost);
    }
  }
}

function fillRun(to: usize, value: f32): void {
  const values = f32x4.splat(value);
  v128.store(to, values);
  v128.store(to, values, 16);
  v128.store(to, values, 32);
  v128.store(to, values, 48);
}

/** Writes the weighted sum of a run in one channel. False if any of its pixels is missing or flagged. */
function sumRun(from: usize, mask: usize, stride: usize, count: i32, weights: usize, to: usize): bool {
  const end = weights + 4 * count;
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let flags = 0;
  do {
    const weight = v128.load32_splat(weights);
    a = f32x4.add(a, f32x4.mul(v128.load(from), weight));
    b = f32x4.add(b, f32x4.mul(v128.load(from, 16), weight));
    c = f32x4.add(c, f32x4.mul(v128.load(from, 32), weight));
    d = f32x4.add(d, f32x4.mul(v128.load(from, 48), weight));
    flags |= load<i32>(mask);
    from += stride;
    mask += stride;
    weights += 4;
  } while (weights < end);
  v128.store(to, a);
  v128.store(to, b, 16);
  v128.store(to, c, 32);
  v128.store(to, d, 48);
  return !flags && i32x4.all_true(hasData(f32x4.add(f32x4.add(a, b), f32x4.add(c, d))));
}

function accumulateRun(
  layer: usize,
  channels: i32,
  weight: f32,
  weights: usize,
  mask: usize,
  totals: usize,
  start: usize,
  end: usize,
): i32 {
  const one = f32x4.splat(1);
  const uniform = f32x4.splat(weight);
  let rejected = 0;
  for (let at = start; at < end; at += 16) {
    let all = v128.load(layer + at);
    for (let channel = 1; channel < channels; channel++) {
      all = f32x4.add(all, v128.load(layer + at + channel * PLANE_BYTES));
    }
    let kept = hasData(all);
    const flags = <i32>load<u8>(mask + (at >> 4));
    const to = totals + at;
    if (flags) {
      const dropped = v128.andnot(kept, i32x4.eq(v128.and(i32x4.splat(flags), i32x4(1, 2, 4, 8)), i32x4.splat(0)));
      kept = v128.xor(kept, dropped);
      rejected += popcnt(i32x4.bitmask(dropped));
      add(to + 2 * PLANE_BYTES, v128.and(one, dropped));
    }
    const shares = weights ? f32x4.mul(uniform, v128.load(weights + at)) : uniform;
    add(to, v128.and(shares, kept));
    add(to + PLANE_BYTES, v128.and(one, kept));
    for (let channel = 0; channel < channels; channel++) {
      const values = v128.load(layer + at + channel * PLANE_BYTES);
      add(to + (3 + channel) * PLANE_BYTES, v128.and(f32x4.mul(values, shares), kept));
    }
  }
  return rejected;
}

/** Where every layer was rejected, the `medians` stand in with the given weight, so that no hole is left. */
export function fillHoles(medians: usize, channels: i32, weight: f32, totals: usize): void {
  const zero = f32x4.splat(0);
  for (let at: usize = 0; at < <usize>PLANE_BYTES; at += 16) {
    const to = totals + at;
    const isHole = v128.and(f32x4.eq(v128.load(to, PLANE_BYTES), zero), hasData(v128.load(medians + at)));
    if (!v128.any_true(isHole)) continue;
    add(to, v128.and(f32x4.splat(weight), isHole));
    for (let channel = 0; channel < channels; channel++) {
      const values = f32x4.mul(v128.load(medians + at + channel * PLANE_BYTES), f32x4.splat(weight));
      add(to + (3 + channel) * PLANE_BYTES, v128.and(values, v128.and(isHole, hasData(values))));
    }
  }
}

function add(to: usize, values: v128): void {
  v128.store(to, f32x4.add(v128.load(to), values));
}

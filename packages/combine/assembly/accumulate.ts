import { hasData, PLANE_BYTES } from './layout';

/**
 * Adds a layer of `channels` planes to `totals`: three planes for the weights, the frames kept and the frames rejected,
 * and then one for each channel's weighted sum. A pixel counts if every channel has data and `mask` does not flag it.
 * Its weight is `weight`, times the plane `weights` unless that is 0. Returns how many pixels were rejected.
 */
export function accumulate(layer: usize, channels: i32, weight: f32, weights: usize, mask: usize, totals: usize): i32 {
  const one = f32x4.splat(1);
  const uniform = f32x4.splat(weight);
  let rejected = 0;
  for (let at: usize = 0; at < <usize>PLANE_BYTES; at += 16) {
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

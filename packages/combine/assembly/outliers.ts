import { BLOCK_COLUMNS, BLOCK_ROWS, MASK_BYTES, PLANE_BYTES, ROW_BYTES, sumOfLanes } from './layout';

const FLAGGED = memory.data(MASK_BYTES, 16);

/**
 * Compares one plane of a layer with the median. A pixel's excess is what is left of its deviation after `nearShare` of
 * the plane `near` and `farShare` of the blocks `far`. Pixels whose excess is over `limit` are added to `mask`.
 * To each of `blocks` it adds its pixels' signed excesses, each cut to the limit and divided by it. A block that
 * lacks data becomes NaN, since a row of zeros would pass for a quiet sky.
 */
export function flagOutliers(
  plane: usize,
  median: usize,
  near: usize,
  far: usize,
  limit: f32,
  nearShare: f32,
  farShare: f32,
  mask: usize,
  blocks: usize,
): void {
  const limits = f32x4.splat(limit);
  const nearShares = f32x4.splat(nearShare);
  const perLimit: f32 = 1 / limit;
  for (let top: usize = 0; top < <usize>PLANE_BYTES; top += 4 * ROW_BYTES) {
    let at = top;
    do {
      const slack = f32x4.splat(farShare * load<f32>(far));
      const a = inline.always(excessAt(plane + at, median + at, near + at, 0, nearShares, slack));
      const b = inline.always(excessAt(plane + at, median + at, near + at, 1, nearShares, slack));
      const c = inline.always(excessAt(plane + at, median + at, near + at, 2, nearShares, slack));
      const d = inline.always(excessAt(plane + at, median + at, near + at, 3, nearShares, slack));
      let sum = f32x4.add(f32x4.add(a, b), f32x4.add(c, d));
      const upper = f32x4.pmax(f32x4.pmax(limits, f32x4.abs(a)), f32x4.abs(b));
      if (v128.any_true(f32x4.gt(f32x4.pmax(f32x4.pmax(upper, f32x4.abs(c)), f32x4.abs(d)), limits))) {
        const flags = mask + (at >> 4);
        const first = f32x4.add(cutExcess(a, limits, flags), cutExcess(b, limits, flags + BLOCK_COLUMNS));
        sum = f32x4.add(
          first,
          f32x4.add(cutExcess(c, limits, flags + 2 * BLOCK_COLUMNS), cutExcess(d, limits, flags + 3 * BLOCK_COLUMNS)),
        );
      }
      store<f32>(blocks, load<f32>(blocks) + sumOfLanes(sum) * perLimit);
      at += 16;
      far += 4;
      blocks += 4;
    } while (at < top + ROW_BYTES);
  }
}

/** The signed excess in one row of a block. */
function excessAt(plane: usize, median: usize, near: usize, row: i32, nearShares: v128, farSlack: v128): v128 {
  const deviation = f32x4.sub(v128.load(plane + row * ROW_BYTES), v128.load(median + row * ROW_BYTES));
  const slack = f32x4.add(f32x4.mul(nearShares, v128.load(near + row * ROW_BYTES)), farSlack);
  return f32x4.sub(deviation, f32x4.pmax(f32x4.pmin(deviation, slack), f32x4.sub(f32x4.splat(0), slack)));
}

/** Flags the lanes beyond the limits in a mask's byte, and cuts them back. */
function cutExcess(excess: v128, limits: v128, flags: usize): v128 {
  flag(flags, i32x4.bitmask(f32x4.gt(f32x4.abs(excess), limits)));
  return f32x4.pmax(f32x4.pmin(excess, limits), f32x4.neg(limits));
}

/** Adds the pixels that touch a flagged one: resampling has spread some of the outlier into them. */
export function growMask(mask: usize): void {
  memory.copy(FLAGGED, mask, MASK_BYTES);
  for (let first = 0; first < MASK_BYTES; first += 16) {
    if (!v128.any_true(v128.load(FLAGGED + first))) continue;
    for (let at = first; at < first + 16; at++) {
      const flags = <i32>load<u8>(FLAGGED + at);
      if (!flags) continue;
      const column = at % BLOCK_COLUMNS;
      for (let to = at - BLOCK_COLUMNS; to <= at + BLOCK_COLUMNS; to += BLOCK_COLUMNS) {
        if (to < 0 || to >= 4 * BLOCK_ROWS * BLOCK_COLUMNS) continue;
        flag(mask + to, (flags | (flags << 1) | (flags >> 1)) & 15);
        if (flags & 1 && column > 0) flag(mask + to - 1, 8);
        if (flags & 8 && column < BLOCK_COLUMNS - 1) flag(mask + to + 1, 1);
      }
    }
  }
}

function flag(at: usize, flags: i32): void {
  store<u8>(at, load<u8>(at) | flags);
}

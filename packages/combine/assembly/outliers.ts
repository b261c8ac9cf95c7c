import { BLOCK_COLUMNS, BLOCK_ROWS, BLOCKS, MASK_BYTES, ROW_BYTES, sumOfLanes } from './layout';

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
  const zero = f32x4.splat(0);
  const signs = i32x4.splat(0x80000000);
  for (let block = 0; block < BLOCKS; block++) {
    const first = (block / BLOCK_COLUMNS) * 4 * ROW_BYTES + (block % BLOCK_COLUMNS) * 16;
    const farSlack = f32x4.splat(farShare * load<f32>(far + 4 * block));
    let sum = zero;
    for (let at = first; at < first + 4 * ROW_BYTES; at += ROW_BYTES) {
      const deviation = f32x4.sub(v128.load(plane + at), v128.load(median + at));
      const slack = f32x4.add(f32x4.mul(nearShares, v128.load(near + at)), farSlack);
      const excess = f32x4.pmax(f32x4.sub(f32x4.abs(deviation), slack), zero);
      const flags = i32x4.bitmask(f32x4.gt(excess, limits));
      if (flags) store<u8>(mask + (at >> 4), load<u8>(mask + (at >> 4)) | flags);
      sum = f32x4.add(sum, v128.or(f32x4.pmin(excess, limits), v128.and(deviation, signs)));
    }
    store<f32>(blocks + 4 * block, load<f32>(blocks + 4 * block) + sumOfLanes(sum) / limit);
  }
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

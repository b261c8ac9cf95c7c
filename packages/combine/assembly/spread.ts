import { ROW_BYTES, sumOfLanes, TILE_HEIGHT, TILE_WIDTH } from './layout';

/** Sizes over this many times their mean are left out of the next mean. */
const CLIP: f32 = 3;
const ROUNDS = 4;
/** What that mean settles on for normal deviates of deviation 1. */
const CLIPPED_MEAN: f32 = 0.754;
/** Pixels this far apart share no noise, even after demosaicing and resampling. */
const APART = 8;
const DIFFERENCES_PER_ROW = TILE_WIDTH - APART;
/** This many differences give the noise to about 4%. */
const ENOUGH_DIFFERENCES = 900;
/** Rows are visited in steps of this many, which is prime to their number and spreads the first few over the tile. */
const ROW_STEP = 17;

const DIFFERENCES = memory.data(4 * DIFFERENCES_PER_ROW * TILE_HEIGHT, 16);

/** The standard deviation around 0 of `count` floats, a multiple of 4, without outliers and NaN. */
export function spreadOf(values: usize, count: i32): f32 {
  let mean: f32 = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const limit = f32x4.splat(CLIP * mean);
    let sums = f32x4.splat(0);
    let counts = i32x4.splat(0);
    for (let at = values, end = values + 4 * count; at < end; at += 16) {
      const sizes = f32x4.abs(v128.load(at));
      const kept = f32x4.le(sizes, limit);
      sums = f32x4.add(sums, v128.and(sizes, kept));
      counts = i32x4.sub(counts, kept);
    }
    mean = sumOfLanes(sums) / sumOfLanes(f32x4.convert_i32x4_s(counts));
  }
  return mean / CLIPPED_MEAN;
}

/** The noise of a plane's pixels, from their differences. NaN if it has too little data. */
export function noiseOf(plane: usize): f32 {
  let to = DIFFERENCES;
  let known = 0;
  for (let turn = 0; turn < TILE_HEIGHT && known < ENOUGH_DIFFERENCES; turn++) {
    const row = plane + ((turn * ROW_STEP + ROW_STEP / 2) % TILE_HEIGHT) * ROW_BYTES;
    for (let at = row; at < row + 4 * DIFFERENCES_PER_ROW; at += 16, to += 16) {
      const differences = f32x4.sub(v128.load(at, 4 * APART), v128.load(at));
      v128.store(to, differences);
      known += popcnt(i32x4.bitmask(f32x4.eq(differences, differences)));
    }
  }
  return known < APART ? NaN : spreadOf(DIFFERENCES, <i32>(to - DIFFERENCES) / 4) / <f32>Math.SQRT2;
}

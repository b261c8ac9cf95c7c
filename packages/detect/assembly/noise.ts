import { STRIDE, sumOfLanes } from './planes';

/** Noise is measured in square cells of this side: enough samples for 5%, yet local enough to follow a nebula. */
export const CELL = 64;
/** Responses are capped at this many times their mean size, so that stars do not count as noise. */
const CAP: f32 = 2;
/** Where that iteration settles for a Gaussian of σ = 1. */
const CAPPED_MEAN_OF_GAUSSIAN: f32 = 0.735;
const LEAST_SAMPLES: f32 = 24;
/** Every third row of a cell, from its first to its last. */
export const SAMPLED_ROWS = CELL / 3 + 1;
const SIZES_BYTES = SAMPLED_ROWS * CELL * 4;
const SIZES = memory.data(SIZES_BYTES, 64);

/** Fills SIZES from a cell's sampled rows, and counts those with data. Zero and NaN have none, and become 0. */
function gatherSizes(cell: usize): f32 {
  let counts = i32x4.splat(0);
  for (let row = cell, to = SIZES; row < cell + SAMPLED_ROWS * STRIDE; row += STRIDE) {
    for (let at = row; at < row + CELL * 4; at += 16, to += 16) {
      const sizes = f32x4.abs(v128.load(at));
      const valid = f32x4.gt(sizes, f32x4.splat(0));
      v128.store(to, v128.and(sizes, valid));
      counts = i32x4.sub(counts, valid);
    }
  }
  return sumOfLanes(f32x4.convert_i32x4_s(counts));
}

function cappedSum(cap: f32): f32 {
  const caps = f32x4.splat(cap);
  let sums = f32x4.splat(0);
  for (let at = SIZES; at < SIZES + SIZES_BYTES; at += 64) {
    const first = f32x4.add(f32x4.pmin(v128.load(at), caps), f32x4.pmin(v128.load(at, 16), caps));
    const second = f32x4.add(f32x4.pmin(v128.load(at, 32), caps), f32x4.pmin(v128.load(at, 48), caps));
    sums = f32x4.add(sums, f32x4.add(first, second));
  }
  return sumOfLanes(sums);
}

/** The deviation of the response in a cell. NaN if it has too little data. */
export function noiseOf(cell: usize): f32 {
  const count = gatherSizes(cell);
  if (count < LEAST_SAMPLES) return NaN;
  let mean: f32 = f32.MAX_VALUE / CAP;
  for (let round = 0; round < 4; round++) {
    const previous = mean;
    mean = cappedSum(CAP * mean) / count;
    // A bright star inflates the first mean a thousandfold, and each round takes off only a part of that.
    if (round === 3 && mean < 0.9 * previous) round--;
  }
  return mean / CAPPED_MEAN_OF_GAUSSIAN;
}

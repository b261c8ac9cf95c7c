// A faint trail, or the wing of a bright one, hides in the noise of each pixel, but not in that of many together.
import { BLOCK_COLUMNS, BLOCK_ROWS, BLOCKS, hasData, sumOfLanes } from './layout';
import { spreadOf } from './spread';

/** In deviations. Chance starts a trail in one block of 150,000. */
const STARTS: f32 = 4.5;
/** A trail goes on through the blocks that pass this, which by chance are too few to touch one another. */
const GOES_ON: f32 = 1.75;
/** The deviation of a block's sum, were the noise of its 16 pixels independent and a quarter of the limit. */
const LEAST_SPREAD: f32 = 1;
/** Noise alone gives the median of the layers' sums about this much. */
const COMMON_NOISE: f32 = 0.5;

const ROW_BYTES = 4 * BLOCK_COLUMNS;
/** The sums of 3 x 3 blocks, and then each block's score. */
const SCORES = memory.data(4 * BLOCKS, 16);
/** One row of blocks with a vector of zeros at each end. */
const COLUMNS = memory.data(ROW_BYTES + 32, 16) + 16;
const PENDING = memory.data(4 * BLOCKS, 16);

/**
 * Adds to `mask` the blocks that are too bright, alone or with their neighbours. `blocks` is from `flagOutliers`, and
 * `common` is their median over the layers: where one layer is dark, it pulls the median down, and all the others seem bright.
 */
export function flagTrails(blocks: usize, common: usize, mask: usize): void {
  for (let at = 0; at < 4 * BLOCKS; at += 16) {
    const shared = f32x4.pmax(f32x4.splat(0), f32x4.sub(v128.load(common + at), f32x4.splat(COMMON_NOISE)));
    v128.store(blocks + at, f32x4.sub(v128.load(blocks + at), shared));
  }
  centre(blocks);
  sumNeighbours(blocks);
  const alone = f32x4.splat(1 / max(LEAST_SPREAD, spreadOf(blocks, BLOCKS)));
  const together = f32x4.splat(1 / max(LEAST_SPREAD * 3, spreadOf(SCORES, BLOCKS)));
  let best = f32x4.splat(0);
  for (let at = 0; at < 4 * BLOCKS; at += 16) {
    const score = f32x4.pmax(f32x4.mul(v128.load(blocks + at), alone), f32x4.mul(v128.load(SCORES + at), together));
    v128.store(SCORES + at, score);
    best = f32x4.pmax(best, score);
  }
  if (!v128.any_true(f32x4.gt(best, f32x4.splat(STARTS)))) return;
  for (let block = 0; block < BLOCKS; block++) if (load<f32>(SCORES + 4 * block) > STARTS) follow(block, mask);
}

/** Takes off what the whole tile has in common, which is sky. Bright blocks hardly count, since they may be a trail. */
function centre(blocks: usize): void {
  const cap = f32x4.splat(2 * max(LEAST_SPREAD, spreadOf(blocks, BLOCKS)));
  let sum = f32x4.splat(0);
  let count = 0;
  for (let at = 0; at < 4 * BLOCKS; at += 16) {
    const values = v128.load(blocks + at);
    sum = f32x4.add(sum, v128.and(f32x4.pmax(f32x4.neg(cap), f32x4.pmin(cap, values)), hasData(values)));
    count += popcnt(i32x4.bitmask(hasData(values)));
  }
  const mean = f32x4.splat(sumOfLanes(sum) / <f32>count);
  for (let at = 0; at < 4 * BLOCKS; at += 16) v128.store(blocks + at, f32x4.sub(v128.load(blocks + at), mean));
}

function sumNeighbours(blocks: usize): void {
  for (let y = 0; y < BLOCK_ROWS; y++) {
    const row = blocks + y * ROW_BYTES;
    for (let at = 0; at < ROW_BYTES; at += 16) {
      let sum = v128.load(row + at);
      if (y > 0) sum = f32x4.add(sum, v128.load(row + at - ROW_BYTES));
      if (y < BLOCK_ROWS - 1) sum = f32x4.add(sum, v128.load(row + at + ROW_BYTES));
      v128.store(COLUMNS + at, sum);
    }
    for (let at = 0; at < ROW_BYTES; at += 16) {
      const left = COLUMNS + at - 4;
      const sum = f32x4.add(f32x4.add(v128.load(left), v128.load(left, 4)), v128.load(left, 8));
      v128.store(SCORES + y * ROW_BYTES + at, sum);
    }
  }
}

/** A flood fill. A block's score is cleared when it is reached. */
function follow(start: i32, mask: usize): void {
  store<f32>(SCORES + 4 * start, 0);
  store<i32>(PENDING, start);
  for (let pending = 1; pending > 0;) {
    const block = load<i32>(PENDING + 4 * --pending);
    const x = block % BLOCK_COLUMNS;
    const y = block / BLOCK_COLUMNS;
    for (let row = 4 * y; row < 4 * y + 4; row++) store<u8>(mask + row * BLOCK_COLUMNS + x, 15);
    for (let v = max(0, y - 1); v <= min(BLOCK_ROWS - 1, y + 1); v++) {
      for (let u = max(0, x - 1); u <= min(BLOCK_COLUMNS - 1, x + 1); u++) {
        const other = v * BLOCK_COLUMNS + u;
        if (!(load<f32>(SCORES + 4 * other) > GOES_ON)) continue;
        store<f32>(SCORES + 4 * other, 0);
        store<i32>(PENDING + 4 * pending++, other);
      }
    }
  }
}

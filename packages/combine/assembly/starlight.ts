// Seeing changes a star from frame to frame by far more than the noise, so rejection must know where the stars are.
import { BLOCK_COLUMNS, BLOCK_ROWS, BLOCKS, ROW_BYTES, sumOfLanes, TILE_HEIGHT } from './layout';

/** In the median's noise: how far the brightest of 9 and of 144 pixels lie above the darkest block, in bare sky. */
const NOISE_OF_NEAR: f32 = 2.2;
const NOISE_OF_FAR: f32 = 3.3;

/** For each block, the negative of the sky around it, and the highest pixel near it. */
const SKIES = memory.data(4 * BLOCKS, 16);
const PEAKS = memory.data(4 * BLOCKS, 16);
const SCRATCH = memory.data(4 * BLOCKS, 16);
/** One row with a vector of room at each end. */
const TALLEST = memory.data(ROW_BYTES + 32, 16) + 16;

/**
 * From the `median` plane, whose noise is `noise`: into the plane `near`, how far the brightest pixel within 1 px is above
 * the local sky; into `far`, for each block, the same for the brightest within about a star's width of the block.
 */
export function findStarlight(median: usize, noise: f32, fwhm: f32, near: usize, far: usize): void {
  describeBlocks(median);
  // A star has faded at twice its width, so the darkest block within that shows the sky.
  widen(SKIES, <i32>ceil(fwhm / 2) + 1);
  widen(PEAKS, max(1, <i32>nearest(fwhm / 3)));
  for (let at = 0; at < 4 * BLOCKS; at += 16) {
    const height = f32x4.add(v128.load(PEAKS + at), v128.load(SKIES + at));
    v128.store(far + at, f32x4.pmax(f32x4.splat(0), f32x4.sub(height, f32x4.splat(NOISE_OF_FAR * noise))));
  }

  const nothing = f32x4.splat(-Infinity);
  v128.store(TALLEST - 16, nothing);
  v128.store(TALLEST + ROW_BYTES, nothing);
  for (let y = 0; y < TILE_HEIGHT; y++) {
    const above = median + max(y - 1, 0) * ROW_BYTES;
    const row = median + y * ROW_BYTES;
    const below = median + min(y + 1, TILE_HEIGHT - 1) * ROW_BYTES;
    for (let at = 0; at < ROW_BYTES; at += 16) {
      const two = f32x4.pmax(f32x4.pmax(nothing, v128.load(above + at)), v128.load(row + at));
      v128.store(TALLEST + at, f32x4.pmax(two, v128.load(below + at)));
    }
    const skies = SKIES + 4 * (y >> 2) * BLOCK_COLUMNS;
    for (let at = 0; at < ROW_BYTES; at += 16) {
      const left = TALLEST + at - 4;
      const peak = f32x4.pmax(f32x4.pmax(v128.load(left), v128.load(left, 4)), v128.load(left, 8));
      const height = f32x4.add(peak, f32x4.splat(load<f32>(skies + (at >> 2)) - NOISE_OF_NEAR * noise));
      v128.store(near + y * ROW_BYTES + at, f32x4.pmax(f32x4.splat(0), height));
    }
  }
}

function describeBlocks(median: usize): void {
  for (let block = 0; block < BLOCKS; block++) {
    const at = median + (block / BLOCK_COLUMNS) * 4 * ROW_BYTES + (block % BLOCK_COLUMNS) * 16;
    let sum = f32x4.splat(0);
    let peak = f32x4.splat(-Infinity);
    for (let y = 0; y < 4; y++) {
      const values = v128.load(at + y * ROW_BYTES);
      sum = f32x4.add(sum, values);
      peak = f32x4.pmax(peak, values);
    }
    const mean = sumOfLanes(sum) / 16;
    peak = f32x4.pmax(peak, v128.shuffle<f32>(peak, peak, 2, 3, 0, 1));
    store<f32>(SKIES + 4 * block, isNaN(mean) ? -Infinity : -mean);
    v128.store32_lane(PEAKS + 4 * block, f32x4.pmax(peak, v128.shuffle<f32>(peak, peak, 1, 0, 3, 2)), 0);
  }
}

/** Gives each block the largest value within `reach` blocks. */
function widen(blocks: usize, reach: i32): void {
  const rowBytes = 4 * BLOCK_COLUMNS;
  for (let y = 0; y < BLOCK_ROWS; y++) {
    for (let at = 0; at < rowBytes; at += 16) {
      let most = f32x4.splat(-Infinity);
      for (let other = max(0, y - reach); other <= min(BLOCK_ROWS - 1, y + reach); other++) {
        most = f32x4.pmax(most, v128.load(blocks + other * rowBytes + at));
      }
      v128.store(SCRATCH + y * rowBytes + at, most);
    }
  }
  for (let y = 0; y < BLOCK_ROWS; y++) {
    for (let x = 0; x < BLOCK_COLUMNS; x++) {
      let most = f32x4.splat(-Infinity);
      for (let other = max(0, x - reach); other <= min(BLOCK_COLUMNS - 1, x + reach); other++) {
        most = f32x4.pmax(most, v128.load32_splat(SCRATCH + y * rowBytes + 4 * other));
      }
      v128.store32_lane(blocks + y * rowBytes + 4 * x, most, 0);
    }
  }
}

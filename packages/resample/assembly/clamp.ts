// The least value that interpolation may give, against dark rings. Beside something bright it is the lowest of the
// four nearest pixels. In plain noise that floor would lift the sky, so there it sinks to near the lowest around.
import { boxHeight, boxTop, boxWidth, SCRATCH } from './layout';
import { add, least, most, mul, sub } from './vectors';

/** Noise spans about 4.5 sigma in a window, so this share of it is 0.3 sigma. At a contrast of 30 it is 2. */
const RANGE_SHARE: f32 = 1.0 / 16;

/** The floor is this or the lowest of the four nearest pixels, whichever is less. */
export function limitOf(lowest: v128, highest: v128): v128 {
  return add(lowest, mul(sub(highest, lowest), f32x4.splat(RANGE_SHARE)));
}

/** This many rows share one window, which reaches 2 rows above the first and 3 below the last: under half the work. */
export const FLOOR_ROWS: i32 = 4;

/** The extremes of each column over the 9 rows from `from` on go to rows `lows` and `highs`. NaN is passed over. */
function findColumnExtremes(from: usize, lows: usize, highs: usize): void {
  const row = <usize>boxWidth * 4;
  const infinity = f32x4.splat(Infinity);
  const minusInfinity = f32x4.splat(-Infinity);
  let x: usize = 0;
  do {
    let low = infinity;
    let high = minusInfinity;
    let at = from + x;
    const end = at + 9 * row;
    do {
      const a = v128.load(at);
      const b = v128.load(at + row);
      const c = v128.load(at + 2 * row);
      low = least(least(least(low, a), b), c);
      high = most(most(most(high, a), b), c);
      at += 3 * row;
    } while (at < end);
    v128.store(lows + x, low);
    v128.store(highs + x, high);
    x += 16;
  } while (x < row);
}

function lowestOfTwo(at: usize): v128 {
  return least(v128.load(at), v128.load(at, 4));
}

function highestOfTwo(at: usize): v128 {
  return most(v128.load(at), v128.load(at, 4));
}

/** `floors` at (x, y) becomes the floor for points between that pixel of the box and (x + 1, y + 1). Uses SCRATCH. */
export function findFloors(box: usize, floors: usize): void {
  const row = <usize>boxWidth * 4;
  const lows = SCRATCH;
  const highs = SCRATCH + row;
  for (let y = 2 + (-(boxTop + 2) & (FLOOR_ROWS - 1)); y + FLOOR_ROWS + 3 <= boxHeight; y += FLOOR_ROWS) {
    const start = <usize>y * row + 8;
    findColumnExtremes(box + (y - 2) * row, lows, highs);
    let x: usize = 0;
    do {
      const lowest = least(least(lowestOfTwo(lows + x), lowestOfTwo(lows + x + 8)), lowestOfTwo(lows + x + 16));
      const highest = most(most(highestOfTwo(highs + x), highestOfTwo(highs + x + 8)), highestOfTwo(highs + x + 16));
      const limit = limitOf(lowest, highest);
      const at = start + x;
      const second = least(limit, lowestOfTwo(box + at + row));
      const third = lowestOfTwo(box + at + 2 * row);
      const fourth = least(limit, lowestOfTwo(box + at + 3 * row));
      v128.store(floors + at, least(second, lowestOfTwo(box + at)));
      v128.store(floors + at + row, least(second, third));
      v128.store(floors + at + 2 * row, least(fourth, third));
      v128.store(floors + at + 3 * row, least(fourth, lowestOfTwo(box + at + 4 * row)));
      x += 16;
    } while (x < row - 16);
  }
}

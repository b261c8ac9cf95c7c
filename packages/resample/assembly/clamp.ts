// The least value that interpolation may give, against dark rings. Beside something bright it is the lowest of the
// four nearest pixels. In plain noise that floor would lift the sky, so there it sinks to near the lowest of the 6x6.
import { boxHeight, boxWidth, FLOORS } from './layout';
import { add, least, most, mul, sub } from './vectors';

/** Noise spans about 4 sigma in 36 pixels, so this share of the range is 0.25 sigma; at a contrast of 30 it is 2. */
const RANGE_SHARE: f32 = 1.0 / 16;

export function floorOf(nearest: v128, lowest: v128, highest: v128): v128 {
  return least(nearest, add(lowest, mul(sub(highest, lowest), f32x4.splat(RANGE_SHARE))));
}

/** FLOORS at (x, y) becomes the floor for points between that pixel of the box and (x + 1, y + 1). */
export function findFloors(box: usize): void {
  const row = <usize>boxWidth * 4;
  const end = box + row * boxHeight;
  const toFloor = FLOORS - box - 3 * row + 8;
  // Each strip of four columns is walked downwards, with the extremes of the last 1, 2, ... 5 rows in hand.
  for (let strip = box; strip < box + row - 4; strip += 16) {
    let low1 = f32x4.splat(0),
      low2 = low1,
      low3 = low1,
      low4 = low1,
      low5 = low1;
    let high1 = low1,
      high2 = low1,
      high3 = low1,
      high4 = low1,
      high5 = low1;
    for (let at = strip; at < end; at += row) {
      const a = v128.load(at),
        b = v128.load(at, 4),
        c = v128.load(at, 8);
      const d = v128.load(at, 12),
        e = v128.load(at, 16),
        f = v128.load(at, 20);
      const low = least(least(least(a, b), least(c, d)), least(e, f));
      const high = most(most(most(a, b), most(c, d)), most(e, f));
      if (at >= strip + 5 * row) {
        const upper = at - 3 * row,
          lower = at - 2 * row;
        const nearest = least(
          least(v128.load(upper, 8), v128.load(upper, 12)),
          least(v128.load(lower, 8), v128.load(lower, 12)),
        );
        v128.store(at + toFloor, floorOf(nearest, least(low5, low), most(high5, high)));
      }
      low5 = least(low4, low);
      low4 = least(low3, low);
      low3 = least(low2, low);
      low2 = least(low1, low);
      low1 = low;
      high5 = most(high4, high);
      high4 = most(high3, high);
      high3 = most(high2, high);
      high2 = most(high1, high);
      high1 = high;
    }
  }
}

// Demosaicing by a table of weights, for a pattern of 6x6. The mosaic is the box of MOSAIC_SLOT, and red, green and blue
// go to slots 0, 1 and 2. A vector's first three lanes are those colours.
//
// The table is in STAGE. For each pixel of the pattern, row by row, it has the 5x5 pixels around it, and for each of
// those two vectors: its weights, and 0 in the lane of its own colour with infinity in the others.
import { MOSAIC_SLOT } from './demosaic';
import { NOISE_ALLOWANCE, slackFor } from './demosaic-apart';
import { boxHeight, boxLeft, boxOf, boxTop, boxWidth, STAGE } from './layout';
import { add, isMissing, least, most, mul, sub } from './vectors';

const SIDE: i32 = 6;
const REACH: i32 = 2;
const TAP_BYTES: usize = 32;
const ROW_BYTES: usize = (2 * REACH + 1) * TAP_BYTES;
const WINDOW_BYTES: usize = (2 * REACH + 1) * ROW_BYTES;

/** Beside missing data: the mean of each colour's known pixels in the window. */
function meanOfKnown(corner: usize, taps: usize): v128 {
  let sum = f32x4.splat(0);
  let count = sum;
  for (let y = 0; y <= 2 * REACH; y++) {
    for (let x = 0; x <= 2 * REACH; x++, taps += TAP_BYTES) {
      const pixel = v128.load32_splat(corner + 4 * (y * boxWidth + x));
      const counts = v128.andnot(f32x4.eq(v128.load(taps, 16), f32x4.splat(0)), isMissing(pixel));
      sum = add(sum, v128.and(pixel, counts));
      count = add(count, v128.and(f32x4.splat(1), counts));
    }
  }
  return f32x4.div(sum, count);
}

function interpolatePixel(corner: usize, taps: usize, allowance: v128): v128 {
  let sum = f32x4.splat(0);
  let lowest = f32x4.splat(Infinity);
  let highest = f32x4.splat(-Infinity);
  const end = taps + WINDOW_BYTES;
  do {
    const p0 = v128.load32_splat(corner),
      p1 = v128.load32_splat(corner, 4),
      p2 = v128.load32_splat(corner, 8),
      p3 = v128.load32_splat(corner, 12),
      p4 = v128.load32_splat(corner, 16);
    const left = add(mul(p0, v128.load(taps)), mul(p1, v128.load(taps, 32)));
    const right = add(mul(p3, v128.load(taps, 96)), mul(p4, v128.load(taps, 128)));
    sum = add(sum, add(add(left, right), mul(p2, v128.load(taps, 64))));
    const lowLeft = least(add(p0, v128.load(taps, 16)), add(p1, v128.load(taps, 48)));
    const lowRight = least(add(p3, v128.load(taps, 112)), add(p4, v128.load(taps, 144)));
    lowest = least(lowest, least(least(lowLeft, lowRight), add(p2, v128.load(taps, 80))));
    highest = most(highest, most(most(most(p0, p1), most(p3, p4)), p2));
    corner += 4 * boxWidth;
    taps += ROW_BYTES;
  } while (taps < end);
  return most(sum, sub(lowest, slackFor(sub(highest, lowest), allowance)));
}

/** `noise` is the mosaic's sigma, or infinity for no clamp. */
export function demosaicXTrans(noise: f32): void {
  const mosaic = boxOf(MOSAIC_SLOT);
  const allowance = f32x4.splat(NOISE_ALLOWANCE * noise);
  for (let y = REACH; y < boxHeight - REACH; y++) {
    const rowTaps = STAGE + ((((boxTop + y) % SIDE) + SIDE) % SIDE) * SIDE * WINDOW_BYTES;
    let column = (((boxLeft + REACH) % SIDE) + SIDE) % SIDE;
    for (let x = REACH; x < boxWidth - REACH; x++) {
      const at = <usize>(y * boxWidth + x) * 4;
      const corner = mosaic + at - REACH * (boxWidth + 1) * 4;
      const taps = rowTaps + column * WINDOW_BYTES;
      let colours = inline.always(interpolatePixel(corner, taps, allowance));
      if (isNaN(f32x4.extract_lane(colours, 0))) {
        colours = isNaN(load<f32>(mosaic + at)) ? f32x4.splat(NaN) : meanOfKnown(corner, taps);
      }
      v128.store32_lane(boxOf(0) + at, colours, 0);
      v128.store32_lane(boxOf(1) + at, colours, 1);
      v128.store32_lane(boxOf(2) + at, colours, 2);
      column = column === SIDE - 1 ? 0 : column + 1;
    }
  }
}

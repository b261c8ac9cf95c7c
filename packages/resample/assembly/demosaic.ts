// The mosaic is the box of MOSAIC_SLOT, and red, green and blue go to slots 0, 1 and 2.
import { demosaicApart, NOISE_ALLOWANCE } from './demosaic-apart';
import { boxHeight, boxOf, boxWidth, SCRATCH } from './layout';
import { demosaicTogether } from './malvar';
import { add, isMissing } from './vectors';

export const MOSAIC_SLOT: i32 = 3;
/** Pixels along a box's sides that come out wrong: 3 for the filters, and 2 more for what stands in for its gaps. */
export const MOSAIC_MARGIN: i32 = 5;

/** Lists the mosaic's missing pixels in SCRATCH, each as its offset and the mean of its colour's known neighbours. */
function listGaps(mosaic: usize): usize {
  const row = boxWidth * 4;
  const size = row * boxHeight;
  let entry = SCRATCH;
  for (let group = 2 * row; group < size - 2 * row; group += 16) {
    const lanes = i32x4.bitmask(isMissing(v128.load(mosaic + group)));
    if (!lanes) continue;
    let sum = f32x4.splat(0);
    let count = sum;
    for (let y = -2; y <= 2; y += 2) {
      for (let x = -2; x <= 2; x += 2) {
        const pixels = v128.load(mosaic + group + y * row + x * 4);
        sum = add(sum, v128.andnot(pixels, isMissing(pixels)));
        count = add(count, v128.andnot(f32x4.splat(1), isMissing(pixels)));
      }
    }
    const known = v128.load(mosaic + group);
    store<i32>(entry, group);
    store<i32>(entry, lanes, 4);
    v128.store(entry, v128.bitselect(f32x4.div(sum, count), known, isMissing(known)), 8);
    entry += 24;
  }
  return entry;
}

/** Red is at (redX, redY) of each 2x2 cell. `noise` is the mosaic's sigma, or infinity for no clamp. */
export function demosaicBox(redX: i32, redY: i32, noise: f32, apart: bool, hasGaps: bool): void {
  const mosaic = boxOf(MOSAIC_SLOT);
  const gapsEnd = hasGaps ? listGaps(mosaic) : SCRATCH;
  for (let entry = SCRATCH; entry < gapsEnd; entry += 24) v128.store(mosaic + load<i32>(entry), v128.load(entry, 8));

  const allowance = f32x4.splat(NOISE_ALLOWANCE * noise);
  if (apart) demosaicApart(mosaic, redX, redY, allowance);
  else demosaicTogether(mosaic, redX, redY, allowance);

  for (let entry = SCRATCH; entry < gapsEnd; entry += 24) {
    for (let lanes = load<i32>(entry, 4); lanes; lanes &= lanes - 1) {
      for (let slot = 0; slot < 3; slot++) store<f32>(boxOf(slot) + load<i32>(entry) + ctz(lanes) * 4, NaN);
    }
  }
}

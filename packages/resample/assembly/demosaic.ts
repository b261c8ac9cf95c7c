// Malvar, He and Cutler's demosaicing (2004): bilinear interpolation, corrected by the curvature of the pixel's own
// colour. The mosaic is the box of MOSAIC_SLOT, and red, green and blue go to slots 0, 1 and 2.
import { demosaicApart, greenLanes, NOISE_ALLOWANCE, slackFor } from './demosaic-apart';
import { boxHeight, boxOf, boxWidth, SCRATCH } from './layout';
import { add, isMissing, least, mayBeMissing, most, mul, sub } from './vectors';

export const MOSAIC_SLOT: i32 = 3;
/** Pixels along a box's sides that come out wrong: 3 for the filters, and 2 more for what stands in for its gaps. */
export const MOSAIC_MARGIN: i32 = 5;

function times(a: v128, factor: f32): v128 {
  return mul(a, f32x4.splat(factor));
}

/** Lists the mosaic's missing pixels in SCRATCH, each as its offset and the mean of its colour's known neighbours. */
function listGaps(mosaic: usize): usize {
  const row = boxWidth * 4;
  const size = row * boxHeight;
  let entry = SCRATCH;
  if (!mayBeMissing(mosaic, boxWidth * boxHeight)) return entry;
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

/** One row whose pixels are green and one other colour, `own`. The rows beside it hold the `other`. */
function demosaicRow(from: usize, toOwn: usize, toGreen: usize, toOther: usize, isGreen: v128, allowance: v128): void {
  const row = <usize>boxWidth * 4;
  let x: usize = 0;
  do {
    const at = from + x - 8;
    const centre = v128.load(at, 8);
    const farWest = v128.load(at),
      farEast = v128.load(at, 16);
    const farNorth = v128.load(at - 2 * row, 8),
      farSouth = v128.load(at + 2 * row, 8);
    const contrast = sub(most(most(farWest, farEast), most(farNorth, farSouth)), centre);
    const slack = slackFor(contrast, allowance);
    const twice = add(centre, centre);
    const bendX = sub(twice, add(farWest, farEast));
    const bendY = sub(twice, add(farNorth, farSouth));
    const bend = add(bendX, bendY);

    const west = v128.load(at, 4),
      east = v128.load(at, 12);
    const north = v128.load(at - row, 8),
      south = v128.load(at + row, 8);
    const sumX = add(west, east),
      floorX = sub(least(west, east), slack);
    const sumY = add(north, south),
      floorY = sub(least(north, south), slack);
    const green = most(add(times(add(sumX, sumY), 0.25), times(bend, 0.125)), least(floorX, floorY));
    v128.store(toGreen + x, v128.bitselect(centre, green, isGreen));

    const northWest = v128.load(at - row, 4),
      northEast = v128.load(at - row, 12);
    const southWest = v128.load(at + row, 4),
      southEast = v128.load(at + row, 12);
    const corners = add(add(northWest, northEast), add(southWest, southEast));
    const floorCorners = sub(least(least(northWest, northEast), least(southWest, southEast)), slack);
    const across = most(add(times(corners, 0.25), times(bend, 0.1875)), floorCorners);
    const bendCorners = times(sub(add(twice, twice), corners), 0.125);
    const alongX = add(add(times(sumX, 0.5), bendCorners), sub(times(bendX, 0.125), times(bendY, 0.0625)));
    const alongY = add(add(times(sumY, 0.5), bendCorners), sub(times(bendY, 0.125), times(bendX, 0.0625)));
    v128.store(toOwn + x, v128.bitselect(most(alongX, floorX), centre, isGreen));
    v128.store(toOther + x, v128.bitselect(most(alongY, floorY), across, isGreen));
    x += 16;
  } while (x < row);
}

function demosaicTogether(mosaic: usize, redX: i32, redY: i32, allowance: v128): void {
  for (let y = 2; y < boxHeight - 2; y++) {
    const start = y * boxWidth * 4;
    const own = boxOf((y & 1) === redY ? 0 : 2);
    const other = boxOf((y & 1) === redY ? 2 : 0);
    demosaicRow(mosaic + start, own + start, boxOf(1) + start, other + start, greenLanes(y, redX, redY), allowance);
  }
}

/** Red is at (redX, redY) of each 2x2 cell. `noise` is the mosaic's sigma, or infinity for no clamp. */
export function demosaicBox(redX: i32, redY: i32, noise: f32, apart: bool): void {
  const mosaic = boxOf(MOSAIC_SLOT);
  const gapsEnd = listGaps(mosaic);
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

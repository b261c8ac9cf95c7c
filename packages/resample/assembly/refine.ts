// The pixels that the weight table cannot serve: those beside missing data, and those where the image shrinks.
import { limitOf } from './clamp';
import {
  boxOf,
  boxWidth,
  MAX_STRETCH,
  NOWHERE,
  OFFSETS,
  PHASES,
  positionsOf,
  RESULT,
  SCALES_X,
  SCALES_Y,
  TILE_BYTES,
  WEIGHTS,
  WEIGHTS_X,
  WEIGHTS_Y,
} from './layout';
import { add, isMissing, least, leastOfLanes, most, mul, sumOfLanes } from './vectors';
import { radius, weightRowBytes, writeWeights } from './weights';

/** Up to this many source pixels for each output pixel the kernel stays as it is, so a lens's corners stay sharp. */
const SHRINK_ONSET: f32 = 1.25;
/** From here on the kernel is as wide as an output pixel. In between it grows steadily, which leaves no seam. */
const SHRINK_FULL: f32 = 1.5;

/** How much the kernel is widened where `scale` source pixels fall on one output pixel. */
export function stretchFor(scale: f32): f32 {
  if (!(scale > SHRINK_ONSET)) return 1;
  const ramp: f32 = 1 + ((scale - SHRINK_ONSET) * (SHRINK_FULL - 1)) / (SHRINK_FULL - SHRINK_ONSET);
  return min(min(ramp, scale), <f32>MAX_STRETCH);
}

/** Writes one axis's weights, padded with zeros to whole vectors, and returns their reach in pixels. */
function prepareWeights(to: usize, phase: i32, stretch: f32): i32 {
  const reach = <i32>ceil(<f32>radius * stretch);
  if (stretch > 1) writeWeights(to, reach, <f32>phase / <f32>PHASES, stretch);
  else
    for (let tap = 0; tap < 2 * reach; tap++)
      store<f32>(to + tap * 4, load<f32>(phase * weightRowBytes() + tap * 8, WEIGHTS));
  store<u64>(to + reach * 8, 0);
  return reach;
}

let lowest: f32 = 0;
let highest: f32 = 0;

/** The weighted sum of a window, with `standIn` for its missing pixels. Also finds its `lowest` and `highest`. */
function sumWindow(corner: usize, columns: i32, rows: i32, standIn: f32): f32 {
  const row = <usize>boxWidth * 4;
  const standIns = f32x4.splat(standIn);
  let total = f32x4.splat(0);
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let column = 0; column < columns; column += 4) {
    // A window's width is even, so its last vector may be half full. That half is read twice, and weighs nothing.
    const isFull = column + 4 <= columns;
    let sum = f32x4.splat(0);
    for (let y = 0, at = corner + column * 4; y < rows; y++, at += row) {
      const pixels = isFull ? v128.load(at) : v128.load64_splat(at);
      low = least(low, pixels);
      high = most(high, pixels);
      const filled = isNaN(standIn) ? pixels : v128.bitselect(standIns, pixels, isMissing(pixels));
      sum = add(sum, mul(filled, v128.load32_splat(y * 4 + WEIGHTS_Y)));
    }
    total = add(total, mul(sum, v128.load(column * 4, WEIGHTS_X)));
  }
  lowest = leastOfLanes(low);
  highest = -leastOfLanes(f32x4.neg(high));
  return sumOfLanes(total);
}

/** The mean of a window's known pixels. Squared weights are never negative, and favour the nearest. */
function meanOfKnown(corner: usize, columns: i32, rows: i32): f32 {
  let sum = f32x4.splat(0);
  let mass = sum;
  for (let y = 0; y < rows; y++) {
    for (let column = 0; column < columns; column += 4) {
      const pixels = v128.load(corner + (y * boxWidth + column) * 4);
      const weights = mul(v128.load(column * 4, WEIGHTS_X), v128.load32_splat(y * 4, WEIGHTS_Y));
      const squares = mul(weights, weights);
      sum = add(sum, v128.andnot(mul(pixels, squares), isMissing(pixels)));
      mass = add(mass, v128.andnot(squares, isMissing(pixels)));
    }
  }
  return sumOfLanes(sum) / sumOfLanes(mass);
}

/** One output pixel. It has data exactly when the source pixel nearest to it has. */
function sample(channel: i32, slot: i32, pixel: usize, stretchX: f32, stretchY: f32, clamp: bool): f32 {
  const x = load<i32>(positionsOf(slot) + pixel);
  if (x === NOWHERE) return NaN;
  const phaseX = x & (PHASES - 1);
  const phaseY = load<i32>(positionsOf(slot) + pixel, TILE_BYTES) & (PHASES - 1);
  const row = <usize>boxWidth * 4;
  const at = boxOf(channel) + load<usize>(pixel, OFFSETS);
  const nearest = load<f32>(at + (phaseX < PHASES / 2 ? 0 : 4) + (phaseY < PHASES / 2 ? 0 : row));
  if (isNaN(nearest)) return NaN;

  const reachX = prepareWeights(WEIGHTS_X, phaseX, stretchX);
  const reachY = prepareWeights(WEIGHTS_Y, phaseY, stretchY);
  const corner = at - (reachY - 1) * row - (reachX - 1) * 4;
  let value = sumWindow(corner, 2 * reachX, 2 * reachY, NaN);
  if (isNaN(value)) value = sumWindow(corner, 2 * reachX, 2 * reachY, meanOfKnown(corner, 2 * reachX, 2 * reachY));
  if (!clamp) return value;
  const around = least(least(f32x4.splat(nearest), v128.load64_splat(at)), v128.load64_splat(at + row));
  return max(value, leastOfLanes(least(around, limitOf(f32x4.splat(lowest), f32x4.splat(highest)))));
}

/** Redoes the pixels of RESULT that are NaN. */
export function mendEdges(channel: i32, slot: i32, from: i32, to: i32, clamp: bool): void {
  for (let group = <usize>(from & ~3) * 4; group < <usize>to * 4; group += 16) {
    for (let lanes = i32x4.bitmask(isMissing(v128.load(group, RESULT))); lanes; lanes &= lanes - 1) {
      const pixel = group + ctz(lanes) * 4;
      store<f32>(pixel, sample(channel, slot, pixel, 1, 1, clamp), RESULT);
    }
  }
}

/** Redoes the pixels of RESULT where the image shrinks, with a kernel at most `limit` times as wide. */
export function smoothShrunk(channel: i32, slot: i32, from: i32, to: i32, clamp: bool, limit: f32): void {
  for (let pixel = <usize>from * 4; pixel < <usize>to * 4; pixel += 4) {
    const stretchX = min(stretchFor(load<f32>(pixel, SCALES_X)), limit);
    const stretchY = min(stretchFor(load<f32>(pixel, SCALES_Y)), limit);
    if (stretchX > 1 || stretchY > 1)
      store<f32>(pixel, sample(channel, slot, pixel, stretchX, stretchY, clamp), RESULT);
  }
}

// The pixels that the weight table cannot serve: those beside missing data, and those where the image shrinks.
import { limitOf } from './clamp';
import {
  boxLeft,
  boxOf,
  boxTop,
  boxWidth,
  MAX_STRETCH,
  NOWHERE,
  PHASE_BITS,
  PHASES,
  positionsOf,
  RESULT,
  SCALES_X,
  SCALES_Y,
  TILE_BYTES,
  WEIGHTS_X,
  WEIGHTS_Y,
} from './layout';
import { add, isMissing, least, leastOfLanes, mayBeMissing, most, mul, sumOfLanes } from './vectors';
import { radius, wideWeights } from './weights';

/** Up to this many source pixels for each output pixel the kernel stays as it is, so a lens's corners stay sharp. */
const SHRINK_ONSET: f32 = 1.25;
/** From here on the kernel is as wide as an output pixel. In between it grows steadily, which leaves no seam. */
const SHRINK_FULL: f32 = 1.5;

/** Stretches are rounded to this many steps a unit: too fine to see, and neighbours can share their weights. */
const STRETCH_STEPS: f32 = 256;

/** How much the kernel is widened where `scale` source pixels fall on one output pixel. */
export function stretchFor(scale: f32): f32 {
  if (!(scale > SHRINK_ONSET)) return 1;
  const ramp: f32 = 1 + ((scale - SHRINK_ONSET) * (SHRINK_FULL - 1)) / (SHRINK_FULL - SHRINK_ONSET);
  const stretch = ramp < scale ? ramp : scale;
  return stretch < <f32>MAX_STRETCH ? nearest(stretch * STRETCH_STEPS) / STRETCH_STEPS : <f32>MAX_STRETCH;
}

/** The weights of the window in hand, and its extremes. */
let weightsX: usize = 0;
let weightsY: usize = 0;
let lowest: f32 = 0;
let highest: f32 = 0;

/** The weighted sum of a window, with `standIn` for its missing pixels if it `hasGaps`. Also finds its extremes. */
function sumWindow(corner: usize, columns: i32, rows: i32, hasGaps: bool, standIn: f32): f32 {
  const row = <usize>boxWidth * 4;
  const standIns = f32x4.splat(standIn);
  let total = f32x4.splat(0);
  let low = f32x4.splat(Infinity);
  let high = f32x4.splat(-Infinity);
  for (let column = 0; column < columns; column += 4) {
    // A window's sides are even, so its last vector may be half full. Then it starts 2 early, and those weigh nothing.
    const isFull = column + 4 <= columns;
    let sum = f32x4.splat(0);
    let at = corner + (isFull ? column : column - 2) * 4;
    let y = weightsY;
    const end = y + rows * 4;
    do {
      let upper = v128.load(at);
      let lower = v128.load(at + row);
      low = least(least(low, upper), lower);
      high = most(most(high, upper), lower);
      if (hasGaps) {
        upper = v128.bitselect(standIns, upper, isMissing(upper));
        lower = v128.bitselect(standIns, lower, isMissing(lower));
      }
      sum = add(sum, add(mul(upper, v128.load32_splat(y)), mul(lower, v128.load32_splat(y, 4))));
      at += 2 * row;
      y += 8;
    } while (y < end);
    const weights = v128.load(weightsX + column * 4);
    total = add(total, mul(sum, isFull ? weights : v128.shuffle<f32>(weights, weights, 2, 3, 0, 1)));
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
      const weights = mul(v128.load(weightsX + column * 4), v128.load32_splat(weightsY + y * 4));
      const squares = mul(weights, weights);
      sum = add(sum, v128.andnot(mul(pixels, squares), isMissing(pixels)));
      mass = add(mass, v128.andnot(squares, isMissing(pixels)));
    }
  }
  return sumOfLanes(sum) / sumOfLanes(mass);
}

function sample(channel: i32, slot: i32, pixel: usize, stretchX: f32, stretchY: f32, clamp: bool): f32 {
  const x = load<i32>(positionsOf(slot) + pixel);
  if (x === NOWHERE) return NaN;
  return sampleAt(channel, x, load<i32>(positionsOf(slot) + pixel, TILE_BYTES), stretchX, stretchY, clamp);
}

/** The value at a place in the source, in phases. It has data exactly when the source pixel nearest to it has. */
export function sampleAt(channel: i32, x: i32, y: i32, stretchX: f32, stretchY: f32, clamp: bool): f32 {
  const phaseX = x & (PHASES - 1);
  const phaseY = y & (PHASES - 1);
  const row = <usize>boxWidth * 4;
  const at = boxOf(channel) + ((y >> PHASE_BITS) - boxTop) * row + ((x >> PHASE_BITS) - boxLeft) * 4;
  const nearest = load<f32>(at + (phaseX < PHASES / 2 ? 0 : 4) + (phaseY < PHASES / 2 ? 0 : row));
  if (isNaN(nearest)) return NaN;

  const reachX = <i32>ceil(<f32>radius * stretchX);
  const reachY = <i32>ceil(<f32>radius * stretchY);
  weightsX = wideWeights(WEIGHTS_X, phaseX, reachX, stretchX);
  weightsY = wideWeights(WEIGHTS_Y, phaseY, reachY, stretchY);
  const corner = at - (reachY - 1) * row - (reachX - 1) * 4;
  let value = inline.always(sumWindow(corner, 2 * reachX, 2 * reachY, false, 0));
  if (isNaN(value))
    value = sumWindow(corner, 2 * reachX, 2 * reachY, true, meanOfKnown(corner, 2 * reachX, 2 * reachY));
  if (!clamp) return value;
  const around = least(least(f32x4.splat(nearest), v128.load64_splat(at)), v128.load64_splat(at + row));
  return max(value, leastOfLanes(least(around, limitOf(f32x4.splat(lowest), f32x4.splat(highest)))));
}

/** Redoes the pixels of RESULT that are NaN. */
export function mendEdges(channel: i32, slot: i32, from: i32, to: i32, clamp: bool): void {
  if (!mayBeMissing(RESULT + from * 4, to - from)) return;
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

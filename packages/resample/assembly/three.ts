// A 6x6 kernel on three channels at once. The loop of interpolate.ts is bound by its loads, and half of those are
// weights and addresses, which the channels share. Sums are made in the same order, so the results are the same.
import { findFloors } from './clamp';
import { finishRun, weaveRows } from './interpolate';
import {
  BOX_BYTES,
  boxOf,
  boxWidth,
  FLOORS,
  OFFSETS,
  RESULT,
  ROWS_X,
  ROWS_Y,
  RUN_PIXELS,
  SCRATCH,
  SUMS,
  TILE_BYTES,
  WAITING,
} from './layout';
import { add, mul } from './vectors';

/** From one channel to the next. */
const WOVEN_BYTES: usize = 2 * BOX_BYTES;
const SUMS_BYTES: usize = RUN_PIXELS * 16;

function blockRow(at: usize, x0: v128, x1: v128, x2: v128): v128 {
  return add(add(mul(v128.load(at), x0), mul(v128.load(at, 16), x1)), mul(v128.load(at, 32), x2));
}

/** Four lanes that add up to one output pixel of one channel. */
function partialSums(at: usize, step: usize, x0: v128, x1: v128, x2: v128, y0: v128, y1: v128, y2: v128): v128 {
  const top = mul(inline.always(blockRow(at, x0, x1, x2)), y0);
  const middle = mul(inline.always(blockRow(at + step, x0, x1, x2)), y1);
  return add(add(top, middle), mul(inline.always(blockRow(at + 2 * step, x0, x1, x2)), y2));
}

function sumRun(pixel: usize, end: usize): void {
  const step = <usize>boxWidth * 16;
  const corner = SCRATCH - 2 * (boxWidth + 1) * 8;
  let sums = SUMS;
  do {
    const red = corner + 2 * load<usize>(pixel, OFFSETS);
    const green = red + WOVEN_BYTES;
    const blue = green + WOVEN_BYTES;
    const x = load<usize>(pixel, ROWS_X);
    const y = load<usize>(pixel, ROWS_Y);
    const x0 = v128.load(x);
    const x1 = v128.load(x, 16);
    const x2 = v128.load(x, 32);
    const y0 = v128.load64_splat(y);
    const y1 = v128.load64_splat(y, 8);
    const y2 = v128.load64_splat(y, 16);
    v128.store(sums, inline.always(partialSums(red, step, x0, x1, x2, y0, y1, y2)));
    v128.store(sums, inline.always(partialSums(green, step, x0, x1, x2, y0, y1, y2)), SUMS_BYTES);
    v128.store(sums, inline.always(partialSums(blue, step, x0, x1, x2, y0, y1, y2)), 2 * SUMS_BYTES);
    pixel += 4;
    sums += 16;
  } while (pixel < end);
}

/** As `interpolate`, for slots 0 to 2 and a kernel of radius 3. Slot 0 goes to RESULT, and the others wait. */
export function interpolateThree(from: i32, to: i32, clamp: bool): void {
  // Backwards, since finding floors spoils the start of SCRATCH.
  for (let slot = 2; slot >= 0; slot--) {
    if (clamp) findFloors(boxOf(slot), FLOORS + slot * BOX_BYTES);
    weaveRows(boxOf(slot), SCRATCH + slot * WOVEN_BYTES);
  }
  const last = <usize>((to + 3) & ~3) * 4;
  for (let run = <usize>(from & ~3) * 4; run < last; run += RUN_PIXELS * 4) {
    const end = min(run + RUN_PIXELS * 4, last);
    sumRun(run, end);
    inline.always(finishRun(run, end, clamp, SUMS, FLOORS, RESULT));
    inline.always(finishRun(run, end, clamp, SUMS + SUMS_BYTES, FLOORS + BOX_BYTES, WAITING));
    inline.always(finishRun(run, end, clamp, SUMS + 2 * SUMS_BYTES, FLOORS + 2 * BOX_BYTES, WAITING + TILE_BYTES));
  }
}

/** Moves the result of slot 1 or 2 to RESULT. */
export function takeWaiting(slot: i32, from: i32, to: i32): void {
  memory.copy(RESULT + from * 4, WAITING + (slot - 1) * TILE_BYTES + from * 4, (to - from) * 4);
}

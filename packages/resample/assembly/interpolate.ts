// The hot loop. The box is first copied with each row woven into the next (a0 b0 a1 b1 ...), so that one load gives a
// 2x2 block, and a 6x6 kernel takes 9 full vectors where plain rows would take 12 with a quarter of the lanes idle.
import { findFloors } from './clamp';
import {
  AREAS,
  boxHeight,
  boxLeft,
  boxOf,
  boxTop,
  boxWidth,
  FLOORS,
  NOWHERE,
  OFFSETS,
  PHASE_BITS,
  PHASES,
  positionsOf,
  RESULT,
  ROWS_X,
  ROWS_Y,
  RUN_PIXELS,
  SCRATCH,
  SUMS,
  TILE_BYTES,
  WEIGHTS,
} from './layout';
import { add, most, mul } from './vectors';
import { radius, weightRowBytes } from './weights';

/** Turns the positions of tile pixels `from` to `to` into OFFSETS, ROWS_X and ROWS_Y, which all channels share. */
export function address(slot: i32, from: i32, to: i32): void {
  const positions = positionsOf(slot);
  const rowBytes = i32x4.splat(weightRowBytes());
  const tableX = i32x4.splat(<i32>WEIGHTS);
  const tableY = i32x4.splat(<i32>WEIGHTS + radius * 16);
  const stride = i32x4.splat(boxWidth);
  const corner = i32x4.splat(boxTop * boxWidth + boxLeft);
  const anywhere = i32x4.splat((radius - 1) * (boxWidth + 1));
  const fraction = i32x4.splat(PHASES - 1);
  const noPhase = i32x4.splat(PHASES);
  const nowhere = i32x4.splat(NOWHERE);
  let at = <usize>(from & ~3) * 4;
  do {
    const x = v128.load(positions + at);
    const y = v128.load(positions + at, TILE_BYTES);
    const off = i32x4.eq(x, nowhere);
    const pixel = i32x4.add(i32x4.mul(i32x4.shr_s(y, PHASE_BITS), stride), i32x4.shr_s(x, PHASE_BITS));
    v128.store(at, i32x4.shl(v128.bitselect(anywhere, i32x4.sub(pixel, corner), off), 2), OFFSETS);
    v128.store(
      at,
      i32x4.add(tableX, i32x4.mul(v128.or(v128.and(x, fraction), v128.and(noPhase, off)), rowBytes)),
      ROWS_X,
    );
    v128.store(at, i32x4.add(tableY, i32x4.mul(v128.and(y, fraction), rowBytes)), ROWS_Y);
    at += 16;
  } while (at < <usize>to * 4);
}

export function weaveRows(box: usize, to: usize): void {
  const row = <usize>boxWidth * 4;
  const end = box + row * (boxHeight - 1);
  let from = box;
  do {
    const upper = v128.load(from);
    const lower = v128.load(from + row);
    v128.store(to, v128.shuffle<f32>(upper, lower, 0, 4, 1, 5));
    v128.store(to, v128.shuffle<f32>(upper, lower, 2, 6, 3, 7), 16);
    from += 16;
    to += 32;
  } while (from < end);
}

/** One row of `blocks` blocks, weighted in x. */
function blockRow(at: usize, x0: v128, x1: v128, x2: v128, x3: v128, x4: v128, x5: v128, blocks: i32): v128 {
  let sum = mul(v128.load(at), x0);
  if (blocks > 1) sum = add(sum, mul(v128.load(at, 16), x1));
  if (blocks > 2) sum = add(sum, mul(v128.load(at, 32), x2));
  if (blocks > 3) sum = add(sum, mul(v128.load(at, 48), x3));
  if (blocks > 4) sum = add(sum, add(mul(v128.load(at, 64), x4), mul(v128.load(at, 80), x5)));
  return sum;
}

/** Four lanes that add up to one output pixel. */
function partialSums(pixel: usize, corner: usize, step: usize, blocks: i32): v128 {
  let at = corner + 2 * load<usize>(pixel, OFFSETS);
  const x = load<usize>(pixel, ROWS_X);
  const y = load<usize>(pixel, ROWS_Y);
  const x0 = v128.load(x);
  const x1 = blocks > 1 ? v128.load(x, 16) : x0;
  const x2 = blocks > 2 ? v128.load(x, 32) : x0;
  const x3 = blocks > 3 ? v128.load(x, 48) : x0;
  const x4 = blocks > 4 ? v128.load(x, 64) : x0;
  const x5 = blocks > 4 ? v128.load(x, 80) : x0;
  let sum = mul(inline.always(blockRow(at, x0, x1, x2, x3, x4, x5, blocks)), v128.load64_splat(y));
  if (blocks > 3) {
    for (let weights = y + 8; weights < y + blocks * 8; weights += 8) {
      at += step;
      sum = add(sum, mul(inline.always(blockRow(at, x0, x1, x2, x3, x4, x5, blocks)), v128.load64_splat(weights)));
    }
    return sum;
  }
  if (blocks > 1)
    sum = add(sum, mul(inline.always(blockRow(at + step, x0, x1, x2, x3, x4, x5, blocks)), v128.load64_splat(y, 8)));
  if (blocks > 2)
    sum = add(
      sum,
      mul(inline.always(blockRow(at + 2 * step, x0, x1, x2, x3, x4, x5, blocks)), v128.load64_splat(y, 16)),
    );
  return sum;
}

/** (a0 + a1, a2 + a3, b0 + b1, b2 + b3) */
function addNeighbours(a: v128, b: v128): v128 {
  return add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
}

function floorsOf(pixel: usize, floors: usize): v128 {
  let lanes = v128.load32_zero(floors + load<usize>(pixel, OFFSETS));
  lanes = v128.load32_lane(floors + load<usize>(pixel, OFFSETS + 4), lanes, 1);
  lanes = v128.load32_lane(floors + load<usize>(pixel, OFFSETS + 8), lanes, 2);
  return v128.load32_lane(floors + load<usize>(pixel, OFFSETS + 12), lanes, 3);
}

/** Adds up each pixel's partial sums, holds it to its floor, and writes it to the tile array `to`. */
export function finishRun(pixel: usize, end: usize, clamp: bool, sums: usize, floors: usize, to: usize): void {
  do {
    const first = addNeighbours(v128.load(sums), v128.load(sums, 16));
    const values = addNeighbours(first, addNeighbours(v128.load(sums, 32), v128.load(sums, 48)));
    v128.store(to + pixel, clamp ? most(values, inline.always(floorsOf(pixel, floors))) : values);
    pixel += 16;
    sums += 64;
  } while (pixel < end);
}

/** Partial sums go through memory because V8, given several pixels at once, loads them all first and spills. */
function convolve(from: i32, to: i32, clamp: bool, blocks: i32): void {
  const step = <usize>boxWidth * 16;
  const corner = SCRATCH - (blocks - 1) * (boxWidth + 1) * 8;
  const last = <usize>((to + 3) & ~3) * 4;
  let run = <usize>(from & ~3) * 4;
  do {
    const end = min(run + RUN_PIXELS * 4, last);
    let pixel = run;
    let sums = SUMS;
    do {
      v128.store(sums, inline.always(partialSums(pixel, corner, step, blocks)));
      v128.store(sums, inline.always(partialSums(pixel + 4, corner, step, blocks)), 16);
      pixel += 8;
      sums += 32;
    } while (pixel < end);
    inline.always(finishRun(run, end, clamp, SUMS, FLOORS, RESULT));
    run += RUN_PIXELS * 4;
  } while (run < last);
}

// A function for each number of taps makes the compiler unroll each. Inside one function it folds them into one loop.
function convolve2(from: i32, to: i32, clamp: bool): void {
  inline.always(convolve(from, to, clamp, 1));
}

function convolve4(from: i32, to: i32, clamp: bool): void {
  inline.always(convolve(from, to, clamp, 2));
}

function convolve6(from: i32, to: i32, clamp: bool): void {
  inline.always(convolve(from, to, clamp, 3));
}

function convolve8(from: i32, to: i32, clamp: bool): void {
  inline.always(convolve(from, to, clamp, 4));
}

function convolve12(from: i32, to: i32, clamp: bool): void {
  inline.always(convolve(from, to, clamp, 6));
}

/** Fills RESULT from a slot's box. A pixel whose kernel touches a missing one comes out as NaN. */
export function interpolate(slot: i32, from: i32, to: i32, clamp: bool): void {
  if (clamp) findFloors(boxOf(slot), FLOORS);
  weaveRows(boxOf(slot), SCRATCH);
  if (radius === 3) convolve6(from, to, clamp);
  else if (radius === 1) convolve2(from, to, clamp);
  else if (radius === 2) convolve4(from, to, clamp);
  else if (radius === 4) convolve8(from, to, clamp);
  else convolve12(from, to, clamp);
}

export function multiplyByAreas(from: i32, to: i32): void {
  let pixel = <usize>from * 4;
  do {
    v128.store(pixel, mul(v128.load(pixel, RESULT), v128.load(pixel, AREAS)), RESULT);
    pixel += 16;
  } while (pixel < <usize>to * 4);
}

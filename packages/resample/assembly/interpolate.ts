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
  SCRATCH,
  TILE_BYTES,
  WEIGHTS,
} from './layout';
import { add, most, mul } from './vectors';
import { radius, weightRowBytes } from './weights';

/** Turns the positions of tile pixels `from` to `to` into OFFSETS, ROWS_X and ROWS_Y, which all channels share. */
export function address(slot: i32, from: i32, to: i32): void {
  const positions = positionsOf(slot);
  const rowBytes = i32x4.splat(weightRowBytes());
  const stride = i32x4.splat(boxWidth);
  const corner = i32x4.splat(boxTop * boxWidth + boxLeft);
  const anywhere = i32x4.splat((radius - 1) * (boxWidth + 1));
  const fraction = i32x4.splat(PHASES - 1);
  const noPhase = i32x4.splat(PHASES);
  const nowhere = i32x4.splat(NOWHERE);
  for (let at = <usize>(from & ~3) * 4; at < <usize>to * 4; at += 16) {
    const x = v128.load(positions + at);
    const y = v128.load(positions + at, TILE_BYTES);
    const off = i32x4.eq(x, nowhere);
    const pixel = i32x4.add(i32x4.mul(i32x4.shr_s(y, PHASE_BITS), stride), i32x4.shr_s(x, PHASE_BITS));
    v128.store(at, i32x4.shl(v128.bitselect(anywhere, i32x4.sub(pixel, corner), off), 2), OFFSETS);
    v128.store(at, i32x4.mul(v128.or(v128.and(x, fraction), v128.and(noPhase, off)), rowBytes), ROWS_X);
    v128.store(at, i32x4.mul(v128.and(y, fraction), rowBytes), ROWS_Y);
  }
}

function weaveRows(box: usize): void {
  const row = <usize>boxWidth * 4;
  const end = box + row * (boxHeight - 1);
  for (let from = box, to = SCRATCH; from < end; from += 16, to += 32) {
    const upper = v128.load(from);
    const lower = v128.load(from + row);
    v128.store(to, v128.shuffle<f32>(upper, lower, 0, 4, 1, 5));
    v128.store(to, v128.shuffle<f32>(upper, lower, 2, 6, 3, 7), 16);
  }
}

/** One row of `blocks` blocks, weighted in x. The count is a constant wherever this is inlined. */
function blockRow(at: usize, weights: usize, blocks: i32): v128 {
  let sum = mul(v128.load(at), v128.load(weights, WEIGHTS));
  if (blocks > 1) sum = add(sum, mul(v128.load(at, 16), v128.load(weights, WEIGHTS + 16)));
  if (blocks > 2) sum = add(sum, mul(v128.load(at, 32), v128.load(weights, WEIGHTS + 32)));
  if (blocks > 3) sum = add(sum, mul(v128.load(at, 48), v128.load(weights, WEIGHTS + 48)));
  if (blocks > 4) sum = add(sum, mul(v128.load(at, 64), v128.load(weights, WEIGHTS + 64)));
  if (blocks > 5) sum = add(sum, mul(v128.load(at, 80), v128.load(weights, WEIGHTS + 80)));
  return sum;
}

/** Four lanes that add up to one output pixel. */
function partialSums(pixel: usize, corner: usize, step: usize, blocks: i32): v128 {
  const at = corner + 2 * load<usize>(pixel, OFFSETS);
  const x = load<usize>(pixel, ROWS_X);
  const y = load<usize>(pixel, ROWS_Y) + blocks * 16;
  let sum = mul(inline.always(blockRow(at, x, blocks)), v128.load64_splat(y, WEIGHTS));
  if (blocks > 1) sum = add(sum, mul(inline.always(blockRow(at + step, x, blocks)), v128.load64_splat(y, WEIGHTS + 8)));
  if (blocks > 2)
    sum = add(sum, mul(inline.always(blockRow(at + 2 * step, x, blocks)), v128.load64_splat(y, WEIGHTS + 16)));
  if (blocks > 3)
    sum = add(sum, mul(inline.always(blockRow(at + 3 * step, x, blocks)), v128.load64_splat(y, WEIGHTS + 24)));
  if (blocks > 4)
    sum = add(sum, mul(inline.always(blockRow(at + 4 * step, x, blocks)), v128.load64_splat(y, WEIGHTS + 32)));
  if (blocks > 5)
    sum = add(sum, mul(inline.always(blockRow(at + 5 * step, x, blocks)), v128.load64_splat(y, WEIGHTS + 40)));
  return sum;
}

/** (a0 + a1, a2 + a3, b0 + b1, b2 + b3) */
function addNeighbours(a: v128, b: v128): v128 {
  return add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
}

function floorsOf(pixel: usize): v128 {
  let floors = v128.load32_zero(load<usize>(pixel, OFFSETS), FLOORS);
  floors = v128.load32_lane(load<usize>(pixel, OFFSETS + 4) + FLOORS, floors, 1);
  floors = v128.load32_lane(load<usize>(pixel, OFFSETS + 8) + FLOORS, floors, 2);
  return v128.load32_lane(load<usize>(pixel, OFFSETS + 12) + FLOORS, floors, 3);
}

function convolve(from: i32, to: i32, clamp: bool, blocks: i32): void {
  const step = <usize>boxWidth * 16;
  const corner = SCRATCH - (blocks - 1) * (boxWidth + 1) * 8;
  for (let pixel = <usize>(from & ~3) * 4; pixel < <usize>to * 4; pixel += 16) {
    const first = addNeighbours(
      inline.always(partialSums(pixel, corner, step, blocks)),
      inline.always(partialSums(pixel + 4, corner, step, blocks)),
    );
    const last = addNeighbours(
      inline.always(partialSums(pixel + 8, corner, step, blocks)),
      inline.always(partialSums(pixel + 12, corner, step, blocks)),
    );
    const values = addNeighbours(first, last);
    v128.store(pixel, clamp ? most(values, floorsOf(pixel)) : values, RESULT);
  }
}

/** Fills RESULT from a slot's box. A pixel whose kernel touches a missing one comes out as NaN. */
export function interpolate(slot: i32, from: i32, to: i32, clamp: bool): void {
  weaveRows(boxOf(slot));
  if (clamp) findFloors(boxOf(slot));
  if (radius === 3) inline.always(convolve(from, to, clamp, 3));
  else if (radius === 1) inline.always(convolve(from, to, clamp, 1));
  else if (radius === 2) inline.always(convolve(from, to, clamp, 2));
  else if (radius === 4) inline.always(convolve(from, to, clamp, 4));
  else inline.always(convolve(from, to, clamp, 6));
}

export function multiplyByAreas(from: i32, to: i32): void {
  for (let pixel = <usize>from * 4; pixel < <usize>to * 4; pixel += 16) {
    v128.store(pixel, mul(v128.load(pixel, RESULT), v128.load(pixel, AREAS)), RESULT);
  }
}

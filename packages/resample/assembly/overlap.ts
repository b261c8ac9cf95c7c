// The exact area that four output pixels share with four drops. Seen from the source, an output pixel is a
// parallelogram and a drop is an upright square. By Green's theorem the area is a sum over the parallelogram's sides:
// of how much of the drop lies to their right, along the part of them that is level with it.
import { SUMS } from './layout';
import { add, least, most, mul, sub } from './vectors';

/** In pixels: a side is never quite level or upright, which spares those cases their own formulas. */
const LEAST_TILT: f32 = 1e-9;

/** Vectors for each of the two directions: a side's run in u (positive), its rise in v, run over rise, and its inverse. */
const SIDES: usize = SUMS;
const RUN: usize = 0;
const RISE: usize = 16;
const RUN_PER_RISE: usize = 32;
/** Over twice the drop's area, so that the sums come out as shares of the drop. */
const RISE_PER_RUN: usize = 48;
/** The run that goes with half a drop's rise. */
const HALF_LEVEL: usize = 64;
const SIDE_BYTES: usize = 80;
/** For each of the four sides, the part that is level with the row of drops: where it starts in u, and its run. */
const PARTS: usize = SIDES + 2 * SIDE_BYTES;
export const OVERLAP_END: usize = PARTS + 4 * 32;

export function runOf(direction: usize): v128 {
  return v128.load(SIDES + direction * SIDE_BYTES + RUN);
}

export function riseOf(direction: usize): v128 {
  return v128.load(SIDES + direction * SIDE_BYTES + RISE);
}

/** Sets one of the parallelogram's two directions. */
export function setSide(direction: usize, du: v128, dv: v128, drop: f32): void {
  const side = SIDES + direction * SIDE_BYTES;
  const tilt = f32x4.splat(LEAST_TILT);
  const run = most(f32x4.abs(du), tilt);
  const rise = v128.or(most(f32x4.abs(dv), tilt), v128.and(v128.xor(du, dv), i32x4.splat(i32.MIN_VALUE)));
  const runPerRise = f32x4.div(run, rise);
  v128.store(side + RUN, run);
  v128.store(side + RISE, rise);
  v128.store(side + RUN_PER_RISE, runPerRise);
  v128.store(side + RISE_PER_RUN, f32x4.div(f32x4.splat(0.5 / (drop * drop)), runPerRise));
  v128.store(side + HALF_LEVEL, mul(f32x4.abs(runPerRise), f32x4.splat(drop / 2)));
}

function cutSide(part: usize, direction: usize, u: v128, below: v128): void {
  const side = SIDES + direction * SIDE_BYTES;
  const zero = f32x4.splat(0);
  const middle = mul(below, v128.load(side + RUN_PER_RISE));
  const half = v128.load(side + HALF_LEVEL);
  const run = v128.load(side + RUN);
  const start = least(most(sub(middle, half), zero), run);
  v128.store(PARTS + part * 32, add(u, start));
  v128.store(PARTS + part * 32 + 16, sub(least(most(add(middle, half), zero), run), start));
}

/** Cuts the sides to a row of drops, whose middle lies `below` the parallelogram's leftmost corner. */
export function cutSides(below: v128): void {
  const zero = f32x4.splat(0);
  inline.always(cutSide(0, 0, zero, below));
  inline.always(cutSide(1, 0, runOf(1), sub(below, riseOf(1))));
  inline.always(cutSide(2, 1, zero, below));
  inline.always(cutSide(3, 1, runOf(0), sub(below, riseOf(0))));
}

/** Twice the integral of max(distance − t, 0), for t from 0 to `run`. */
function ramp(distance: v128, run: v128): v128 {
  const inside = least(most(distance, f32x4.splat(0)), run);
  return mul(inside, sub(add(distance, distance), inside));
}

function sweep(part: usize, from: v128, to: v128): v128 {
  const start = v128.load(PARTS + part * 32);
  const run = v128.load(PARTS + part * 32 + 16);
  return sub(ramp(sub(to, start), run), ramp(sub(from, start), run));
}

/** The share that is covered of the row's drop between `from` and `to`, counted in u from the leftmost corner. */
export function shareOfDrop(from: v128, to: v128): v128 {
  const first = sub(inline.always(sweep(0, from, to)), inline.always(sweep(1, from, to)));
  const second = sub(inline.always(sweep(2, from, to)), inline.always(sweep(3, from, to)));
  return f32x4.abs(
    sub(mul(first, v128.load(SIDES + RISE_PER_RUN)), mul(second, v128.load(SIDES + SIDE_BYTES + RISE_PER_RUN))),
  );
}

// Evaluates a baked grid over a tile. Along a row the spline is one cubic for each cell: its coefficients are found
// in f64, and only the distance from the cell's start is evaluated in f32, so large frames lose no precision.
import { controlsOf } from './layout';
import { add, mul } from './vectors';

export let left = 0;
export let top = 0;
export let width = 0;
export let height = 0;
export let spacing = 0;
export let columns = 0;

/** Places the tile, in pixels from the start of its first cell, on control points that are `controlColumns` to a row. */
export function setTile(x: i32, y: i32, w: i32, h: i32, cellSize: i32, controlColumns: i32): void {
  left = x;
  top = y;
  width = w;
  height = h;
  spacing = cellSize;
  columns = controlColumns;
}

export function scaled(a: v128, factor: f64): v128 {
  return f64x2.mul(a, f64x2.splat(factor));
}

/** Writes the control points of the curve along row `y`, or of its slope in y, times `unit`, as (x, y) pairs of f64. */
export function blendRow(slot: i32, y: f64, slope: bool, unit: f64, to: usize): void {
  // The tile's lower edge belongs to its last cell.
  const cell = min(<i32>y, top + height - 1) / spacing;
  const t = (y - cell * spacing) / spacing;
  const s = 1 - t;
  const w0 = unit * (slope ? (-s * s) / 2 : (s * s * s) / 6);
  const w2 = unit * (slope ? s * (2 - 1.5 * s) : 2.0 / 3 - s * s * (1 - s / 2));
  const w3 = unit * (slope ? (t * t) / 2 : (t * t * t) / 6);
  const w1 = (slope ? 0 : unit) - w0 - w2 - w3;
  const row = <usize>columns * 16;
  let at = controlsOf(slot) + cell * row;
  const end = at + row;
  do {
    const upper = f64x2.add(scaled(v128.load(at), w0), scaled(v128.load(at + row), w1));
    const lower = f64x2.add(scaled(v128.load(at + 2 * row), w2), scaled(v128.load(at + 3 * row), w3));
    v128.store(to, f64x2.add(upper, lower));
    at += 16;
    to += 16;
  } while (at < end);
}

function bendOf(cell: usize): v128 {
  return f64x2.sub(f64x2.add(v128.load(cell), v128.load(cell, 32)), scaled(v128.load(cell, 16), 2));
}

/** The curve's value at the start of the cell whose first control point is at `cell`, as an f64 pair. */
export function startOf(cell: usize): v128 {
  return f64x2.add(v128.load(cell, 16), scaled(inline.always(bendOf(cell)), 1.0 / 6));
}

/** The cell's coefficient of t, t² or t³, for t from 0 to 1, as f32 in lanes 0 and 1. */
export function coefficientOf(cell: usize, power: i32): v128 {
  if (power === 1) return f32x4.demote_f64x2_zero(scaled(f64x2.sub(v128.load(cell, 32), v128.load(cell)), 0.5));
  const bend = inline.always(bendOf(cell));
  if (power === 2) return f32x4.demote_f64x2_zero(scaled(bend, 0.5));
  return f32x4.demote_f64x2_zero(scaled(f64x2.sub(inline.always(bendOf(cell + 16)), bend), 1.0 / 6));
}

/** The value at pixel `x` of the curve that `blendRow` wrote, as an f64 pair. The tile's right edge is in its last cell. */
export function valueAt(curve: usize, x: i32): v128 {
  const cell = min(x / spacing, columns - 4);
  return inline.always(derivativeOf(curve + cell * 16, <f64>(x - cell * spacing) / spacing, 0));
}

/** A cell's value at `t`, or its first or second derivative by t. */
export function derivativeOf(cell: usize, t: f64, order: i32): v128 {
  const a = v128.load(cell),
    b = v128.load(cell, 16),
    c = v128.load(cell, 32);
  const slope = scaled(f64x2.sub(c, a), 0.5);
  const bend = f64x2.sub(f64x2.sub(c, b), f64x2.sub(b, a));
  const change = scaled(f64x2.sub(f64x2.sub(v128.load(cell, 48), a), scaled(f64x2.sub(c, b), 3)), t);
  if (order === 2) return f64x2.add(bend, change);
  if (order === 1) return f64x2.add(slope, scaled(f64x2.add(bend, scaled(change, 0.5)), t));
  const curved = f64x2.add(scaled(bend, 0.5), scaled(change, 1.0 / 6));
  return f64x2.add(f64x2.add(b, scaled(bend, 1.0 / 6)), scaled(f64x2.add(slope, scaled(curved, t)), t));
}

export function xOf(pair: v128): v128 {
  return v128.shuffle<f32>(pair, pair, 0, 0, 0, 0);
}

export function yOf(pair: v128): v128 {
  return v128.shuffle<f32>(pair, pair, 1, 1, 1, 1);
}

/** How far into their cell four pixels are, from its pixel `x` on, as shares of it. */
export function sharesFrom(x: i32, pixel: v128): v128 {
  return mul(add(f32x4.splat(<f32>x), f32x4(0, 1, 2, 3)), pixel);
}

export function cubic(t: v128, a0: v128, a1: v128, a2: v128, a3: v128): v128 {
  return add(a0, mul(t, inline.always(quadratic(t, a1, a2, a3))));
}

export function quadratic(t: v128, a0: v128, a1: v128, a2: v128): v128 {
  return add(a0, mul(t, add(a1, mul(t, a2))));
}

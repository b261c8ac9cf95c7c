// Evaluates a baked grid over a tile. Along a row the spline is one cubic for each cell: its coefficients are found
// in f64, and only the distance from the cell's start is evaluated in f32, so large frames lose no precision.
import { AREAS, BOUNDS, controlsOf, NOWHERE, PHASES, positionsOf, SCALES_X, SCALES_Y, TILE_BYTES } from './layout';
import { add, mul, ROUNDER, sub } from './vectors';

/** In phases. Positions beyond this miss any source, and the margin left to 2³¹ keeps overflows from landing on it. */
const FAR: f64 = (<i32>1) << 30;

let left = 0;
let top = 0;
let width = 0;
let height = 0;
let spacing = 0;
let columns = 0;

/** Places the tile, in pixels from the start of its first cell, on control points that are `controlColumns` to a row. */
export function setTile(x: i32, y: i32, w: i32, h: i32, cellSize: i32, controlColumns: i32): void {
  left = x;
  top = y;
  width = w;
  height = h;
  spacing = cellSize;
  columns = controlColumns;
}

function scaled(a: v128, factor: f64): v128 {
  return f64x2.mul(a, f64x2.splat(factor));
}

/** The cubic c0 + c1 t + c2 t² + c3 t³ for t from 0 to 1, each coefficient an (x, y) pair of f64. */
let c0 = f64x2.splat(0);
let c1 = f64x2.splat(0);
let c2 = f64x2.splat(0);
let c3 = f64x2.splat(0);

function setCubic(p0: v128, p1: v128, p2: v128, p3: v128): void {
  const bend = f64x2.add(f64x2.sub(p0, p1), f64x2.sub(p2, p1));
  c0 = f64x2.add(p1, scaled(bend, 1.0 / 6));
  c1 = scaled(f64x2.sub(p2, p0), 0.5);
  c2 = scaled(bend, 0.5);
  c3 = f64x2.add(scaled(f64x2.sub(p3, p0), 1.0 / 6), scaled(f64x2.sub(p1, p2), 0.5));
}

/** The spline down one column of control points, or its slope, at the share `t` of a cell. */
function alongColumn(control: usize, t: f64, slope: bool): v128 {
  const row = <usize>columns * 16;
  setCubic(v128.load(control), v128.load(control + row), v128.load(control + 2 * row), v128.load(control + 3 * row));
  if (slope) return f64x2.add(c1, scaled(f64x2.add(scaled(c2, 2), scaled(c3, 3 * t)), t));
  return f64x2.add(c0, scaled(f64x2.add(c1, scaled(f64x2.add(c2, scaled(c3, t)), t)), t));
}

/** Sets the cubic along row `y` of the cell that holds (x, y), or that of the slope in y. */
function setCubicOfCell(slot: i32, x: i32, y: i32, slope: bool): void {
  const control = controlsOf(slot) + ((y / spacing) * columns + x / spacing) * 16;
  const t = <f64>(y % spacing) / spacing;
  const p0 = alongColumn(control, t, slope);
  const p1 = alongColumn(control + 16, t, slope);
  const p2 = alongColumn(control + 32, t, slope);
  const p3 = alongColumn(control + 48, t, slope);
  setCubic(p0, p1, p2, p3);
}

function spreadX(pair: v128, factor: f64): v128 {
  return f32x4.splat(<f32>(f64x2.extract_lane(pair, 0) * factor));
}

function spreadY(pair: v128, factor: f64): v128 {
  return f32x4.splat(<f32>(f64x2.extract_lane(pair, 1) * factor));
}

/** How far into their cell four pixels from `x` on are, as shares of it. */
function sharesFrom(x: i32): v128 {
  return mul(add(f32x4.splat(<f32>(x % spacing)), f32x4(0, 1, 2, 3)), f32x4.splat(1 / <f32>spacing));
}

function cubic(t: v128, a0: v128, a1: v128, a2: v128, a3: v128): v128 {
  return add(a0, mul(t, quadratic(t, a1, a2, a3)));
}

function quadratic(t: v128, a0: v128, a1: v128, a2: v128): v128 {
  return add(a0, mul(t, add(a1, mul(t, a2))));
}

/** Writes one coordinate of `count` pixels of a cell's row, in phases. */
function writeRun(to: usize, x: i32, count: i32, start: f64, a1: v128, a2: v128, a3: v128): void {
  const whole = floor(start);
  const isNear = abs(start) < FAR && isFinite(f32x4.extract_lane(a3, 0));
  const base = i32x4.splat(isNear ? <i32>whole : -(<i32>FAR));
  const a0 = f32x4.splat(isNear ? <f32>(start - whole) : NaN);
  const step = f32x4.splat(4 / <f32>spacing);
  const end = to + count * 4;
  const travel = f32x4.extract_lane(add(f32x4.abs(a1), add(f32x4.abs(a2), f32x4.abs(a3))), 0);
  if (isNear && travel < ROUNDER / 4) {
    const rounder = f32x4.splat(ROUNDER);
    const baseLessRounder = i32x4.sub(base, rounder);
    for (let t = sharesFrom(x); to < end; to += 16, t = add(t, step)) {
      v128.store(to, i32x4.add(baseLessRounder, add(cubic(t, a0, a1, a2, a3), rounder)));
    }
    return;
  }
  for (let t = sharesFrom(x); to < end; to += 16, t = add(t, step)) {
    v128.store(to, i32x4.add(base, i32x4.trunc_sat_f32x4_s(f32x4.nearest(cubic(t, a0, a1, a2, a3)))));
  }
}

/** Finds where the tile's pixels lie on a source of the given size, and the BOUNDS of those that do. */
export function locate(slot: i32, sourceWidth: i32, sourceHeight: i32): void {
  let to = positionsOf(slot);
  for (let y = top; y < top + height; y++) {
    for (let x = left; x < left + width;) {
      const count = min(spacing - (x % spacing), left + width - x);
      setCubicOfCell(slot, x, y, false);
      const startX = f64x2.extract_lane(c0, 0) * PHASES;
      const startY = f64x2.extract_lane(c0, 1) * PHASES;
      writeRun(to, x, count, startX, spreadX(c1, PHASES), spreadX(c2, PHASES), spreadX(c3, PHASES));
      writeRun(to + TILE_BYTES, x, count, startY, spreadY(c1, PHASES), spreadY(c2, PHASES), spreadY(c3, PHASES));
      to += count * 4;
      x += count;
    }
  }
  v128.store(to, i32x4.splat(NOWHERE));
  dropAndBound(positionsOf(slot), to, sourceWidth, sourceHeight);
}

function dropAndBound(from: usize, end: usize, sourceWidth: i32, sourceHeight: i32): void {
  const half = i32x4.splat(PHASES / 2);
  const limitX = i32x4.splat(sourceWidth * PHASES - 1);
  const limitY = i32x4.splat(sourceHeight * PHASES - 1);
  // Counted from the source's edge and unsigned, one comparison finds the pixels off either side.
  let lowX = i32x4.splat(-1);
  let lowY = lowX;
  let highX = i32x4.splat(0);
  let highY = highX;
  for (; from < end; from += 16) {
    const x = i32x4.add(v128.load(from), half);
    const y = i32x4.add(v128.load(from, TILE_BYTES), half);
    const off = v128.not(v128.and(i32x4.le_u(x, limitX), i32x4.le_u(y, limitY)));
    if (v128.any_true(off)) v128.store(from, v128.bitselect(i32x4.splat(NOWHERE), v128.load(from), off));
    lowX = i32x4.min_u(lowX, v128.or(x, off));
    lowY = i32x4.min_u(lowY, v128.or(y, off));
    highX = i32x4.max_u(highX, v128.andnot(x, off));
    highY = i32x4.max_u(highY, v128.andnot(y, off));
  }
  store<u32>(BOUNDS, lowestLane(lowX) / PHASES);
  store<u32>(BOUNDS + 4, lowestLane(lowY) / PHASES);
  store<u32>(BOUNDS + 8, ~lowestLane(v128.not(highX)) / PHASES);
  store<u32>(BOUNDS + 12, ~lowestLane(v128.not(highY)) / PHASES);
}

function lowestLane(a: v128): u32 {
  const halves = i32x4.min_u(a, v128.shuffle<i32>(a, a, 2, 3, 0, 1));
  return min<u32>(i32x4.extract_lane(halves, 0), i32x4.extract_lane(halves, 1));
}

function length(a: v128, b: v128): v128 {
  return f32x4.sqrt(add(mul(a, a), mul(b, b)));
}

/** Fills SCALES_X, SCALES_Y and AREAS from the spline's Jacobian. */
export function measureScales(slot: i32): void {
  const unit = 1.0 / spacing;
  let to: usize = 0;
  for (let y = top; y < top + height; y++) {
    for (let x = left; x < left + width;) {
      const count = min(spacing - (x % spacing), left + width - x);
      setCubicOfCell(slot, x, y, false);
      const across1 = c1;
      const across2 = c2;
      const across3 = c3;
      setCubicOfCell(slot, x, y, true);
      let t = sharesFrom(x);
      for (let at = to; at < to + count * 4; at += 16) {
        const ux = quadratic(t, spreadX(across1, unit), spreadX(across2, 2 * unit), spreadX(across3, 3 * unit));
        const vx = quadratic(t, spreadY(across1, unit), spreadY(across2, 2 * unit), spreadY(across3, 3 * unit));
        const uy = cubic(t, spreadX(c0, unit), spreadX(c1, unit), spreadX(c2, unit), spreadX(c3, unit));
        const vy = cubic(t, spreadY(c0, unit), spreadY(c1, unit), spreadY(c2, unit), spreadY(c3, unit));
        v128.store(at, length(ux, uy), SCALES_X);
        v128.store(at, length(vx, vy), SCALES_Y);
        v128.store(at, f32x4.abs(sub(mul(ux, vy), mul(uy, vx))), AREAS);
        t = add(t, f32x4.splat(<f32>(4 * unit)));
      }
      to += count * 4;
      x += count;
    }
  }
}

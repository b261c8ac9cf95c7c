import {
  blendRow,
  coefficientOf,
  cubic,
  height,
  left,
  quadratic,
  sharesFrom,
  spacing,
  startOf,
  top,
  width,
  xOf,
  yOf,
} from './cells';
import { AREAS, BOX_BYTES, SCALES_X, SCALES_Y, SCRATCH } from './layout';
import { add, mul, sub } from './vectors';

function length(a: v128, b: v128): v128 {
  return f32x4.sqrt(add(mul(a, a), mul(b, b)));
}

/** Writes `count` pixels of a cell's row from its pixel `x` on. The cell's slopes in y are BOX_BYTES after it. */
function measureRun(to: usize, cell: usize, x: i32, count: i32): void {
  const across0 = inline.always(coefficientOf(cell, 1));
  const across1 = mul(inline.always(coefficientOf(cell, 2)), f32x4.splat(2));
  const across2 = mul(inline.always(coefficientOf(cell, 3)), f32x4.splat(3));
  const down0 = f32x4.demote_f64x2_zero(inline.always(startOf(cell + BOX_BYTES)));
  const down1 = inline.always(coefficientOf(cell + BOX_BYTES, 1));
  const down2 = inline.always(coefficientOf(cell + BOX_BYTES, 2));
  const down3 = inline.always(coefficientOf(cell + BOX_BYTES, 3));
  const pixel = f32x4.splat(1 / <f32>spacing);
  const end = to + count * 4;
  let t = inline.always(sharesFrom(x, pixel));
  do {
    const ux = inline.always(quadratic(t, xOf(across0), xOf(across1), xOf(across2)));
    const vx = inline.always(quadratic(t, yOf(across0), yOf(across1), yOf(across2)));
    const uy = inline.always(cubic(t, xOf(down0), xOf(down1), xOf(down2), xOf(down3)));
    const vy = inline.always(cubic(t, yOf(down0), yOf(down1), yOf(down2), yOf(down3)));
    v128.store(to, inline.always(length(ux, uy)), SCALES_X);
    v128.store(to, inline.always(length(vx, vy)), SCALES_Y);
    v128.store(to, f32x4.abs(sub(mul(ux, vy), mul(uy, vx))), AREAS);
    t = add(t, mul(pixel, f32x4.splat(4)));
    to += 16;
  } while (to < end);
}

/** Fills SCALES_X, SCALES_Y and AREAS from the spline's Jacobian. */
export function measureScales(slot: i32): void {
  let to: usize = 0;
  for (let y = top; y < top + height; y++) {
    blendRow(slot, y, false, 1.0 / spacing, SCRATCH);
    blendRow(slot, y, true, 1.0 / spacing, SCRATCH + BOX_BYTES);
    for (let cell = SCRATCH, x = left, rest = width; rest > 0; cell += 16, x = 0) {
      const count = min(spacing - x, rest);
      measureRun(to, cell, x, count);
      to += count * 4;
      rest -= count;
    }
  }
}

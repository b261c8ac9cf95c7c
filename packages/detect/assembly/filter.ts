import { COLUMNS, HALF, MARGIN, PIXELS, RESPONSE, ROWS, SMOOTH, STRIDE, TILE_HEIGHT, TILE_WIDTH } from './planes';

/** The distance from a pixel to the eight that stand for its background. */
export const RING = 3;

// Both filters walk down a column one vector wide, and keep what they need of the rows above in registers.
// V8 keeps constants in registers too only in a loop that is sure to run, hence do-while.

/** Weights 1 4 6 4 1 on samples that lie `step` bytes apart from `at` on: nearly a Gaussian of σ = 1, and blind to a Bayer pattern. */
export function blurred(at: usize, step: usize): v128 {
  const outer = f32x4.add(v128.load(at), v128.load(at + 4 * step));
  const inner = f32x4.mul(f32x4.add(v128.load(at + step), v128.load(at + 3 * step)), f32x4.splat(4));
  return f32x4.add(f32x4.add(outer, inner), f32x4.mul(v128.load(at + 2 * step), f32x4.splat(6)));
}

/** Those weights each way. */
export function blurColumn(source: usize, target: usize, rows: i32): void {
  // Adding each row to the one above, four times over, gives the weights.
  // prettier-ignore
  let row = f32x4.splat(0), once = row, twice = row, thrice = row;
  let at = source - 2 * STRIDE - 8;
  // The first four results are partial, and land in the margin above the target.
  let to = target - 4 * STRIDE;
  do {
    const across = inline.always(blurred(at, 4));
    const first = f32x4.add(across, row);
    const second = f32x4.add(first, once);
    const third = f32x4.add(second, twice);
    v128.store(to, f32x4.mul(f32x4.add(third, thrice), f32x4.splat(1.0 / 256)));
    row = across;
    once = first;
    twice = second;
    thrice = third;
    at += STRIDE;
    to += STRIDE;
  } while (to < target + rows * STRIDE);
}

/** The sum of three samples, each a ring's distance to the right of the last. */
function threeAcross(at: usize): v128 {
  return f32x4.add(v128.load(at, RING * 4), f32x4.add(v128.load(at), v128.load(at, RING * 8)));
}

/** Writes, from `to` up to `end`, a blurred column less the mean of its ring, whose rows lie `step` bytes apart. */
export function subtractRings(smooth: usize, to: usize, end: usize, step: usize): void {
  let at = smooth - RING * 4;
  let above = threeAcross(at - step);
  let level = threeAcross(at);
  do {
    const centre = f32x4.mul(v128.load(at, RING * 4), f32x4.splat(9));
    at += step;
    const below = threeAcross(at);
    const nine = f32x4.add(f32x4.add(above, level), below);
    v128.store(to, f32x4.mul(f32x4.sub(centre, nine), f32x4.splat(0.125)));
    above = level;
    level = below;
    to += step;
  } while (to < end);
}

/**
 * Fills SMOOTH with the blurred plane and RESPONSE with SMOOTH less the mean of its ring, for `width` x `height` pixels
 * from `offset` on, and one pixel beyond. The response ignores any even slope, so it needs no background model.
 */
export function bandPass(plane: usize, offset: usize, width: i32, height: i32): void {
  const end = offset + width * 4 + 16;
  for (let at = offset - 16; at < end; at += 16)
    blurColumn(plane + at - 4 * STRIDE, SMOOTH + at - 4 * STRIDE, height + 8);
  for (let at = offset - 4; at < end - 4; at += 16) {
    for (let row = at - STRIDE; row < at + (RING - 1) * STRIDE; row += STRIDE) {
      inline.always(subtractRings(SMOOTH + row, RESPONSE + row, RESPONSE + at + (height + 1) * STRIDE, RING * STRIDE));
    }
  }
}

/**
 * The sums of the columns of two rows, with each pixel held down to its brightest neighbour: that removes a hot pixel
 * and hardly touches a wide star. `at` is one row above them and one pixel to their left.
 */
function sumsWithoutSpikes(at: usize): v128 {
  const upper = v128.load(at, STRIDE + 4);
  const lower = v128.load(at, 2 * STRIDE + 4);
  const besideUpper = f32x4.pmax(v128.load(at, STRIDE), v128.load(at, STRIDE + 8));
  const besideLower = f32x4.pmax(v128.load(at, 2 * STRIDE), v128.load(at, 2 * STRIDE + 8));
  return f32x4.add(
    f32x4.pmin(upper, f32x4.pmax(besideUpper, f32x4.pmax(v128.load(at, 4), lower))),
    f32x4.pmin(lower, f32x4.pmax(besideLower, f32x4.pmax(upper, v128.load(at, 3 * STRIDE + 4)))),
  );
}

/** The means of four 2x2 cells, from the sums of their columns. */
function cellMeans(left: v128, right: v128): v128 {
  const even = v128.shuffle<f32>(left, right, 0, 2, 4, 6);
  const odd = v128.shuffle<f32>(left, right, 1, 3, 5, 7);
  return f32x4.mul(f32x4.add(even, odd), f32x4.splat(0.25));
}

/** PIXELS at half size, into HALF. Its outermost rows are left as they are, since no filter reaches them. */
export function halve(): void {
  for (let row = 1; row < ROWS / 2 - 1; row++) {
    let source = PIXELS + (2 * row - 1) * STRIDE - 4;
    let target = HALF + row * STRIDE;
    const end = target + COLUMNS * 2;
    do {
      const left = inline.always(sumsWithoutSpikes(source));
      v128.store(target, cellMeans(left, inline.always(sumsWithoutSpikes(source + 16))));
      target += 16;
      source += 32;
    } while (target < end);
  }
}

/** As `sumsWithoutSpikes` and `cellMeans`, for twice as many 16-bit counts, whose rows lie `stride` bytes apart. */
function meansOfCounts(at: usize, stride: usize): v128 {
  const upper = v128.load(at + stride, 2);
  const lower = v128.load(at + 2 * stride, 2);
  const besideUpper = i16x8.max_u(v128.load(at + stride), v128.load(at + stride, 4));
  const besideLower = i16x8.max_u(v128.load(at + 2 * stride), v128.load(at + 2 * stride, 4));
  const first = i16x8.min_u(upper, i16x8.max_u(besideUpper, i16x8.max_u(v128.load(at, 2), lower)));
  const last = i16x8.min_u(lower, i16x8.max_u(besideLower, i16x8.max_u(upper, v128.load(at + 3 * stride, 2))));
  const sums = i32x4.add(i32x4.extadd_pairwise_i16x8_u(first), i32x4.extadd_pairwise_i16x8_u(last));
  return f32x4.mul(f32x4.convert_i32x4_s(sums), f32x4.splat(0.25));
}

/** What `halve` gives, from the camera's counts that PIXELS was filled with. */
export function halveCounts(counts: usize, stride: usize): void {
  for (let row = 1; row < ROWS / 2 - 1; row++) {
    let source = counts + (2 * row - 1) * stride - 2;
    let target = HALF + row * STRIDE;
    const end = target + COLUMNS * 2;
    do {
      v128.store(target, inline.always(meansOfCounts(source, stride)));
      target += 16;
      source += 16;
    } while (target < end);
  }
}

/** The tile in HALF, without its margin, at half size again. */
export function quarter(target: usize, targetStride: i32): void {
  for (let row = 0; row < TILE_HEIGHT / 4; row++, target += targetStride) {
    let source = HALF + (MARGIN / 2 + 2 * row) * STRIDE + MARGIN * 2;
    for (let x = 0; x < TILE_WIDTH; x += 16, source += 32) {
      const left = f32x4.add(v128.load(source), v128.load(source + STRIDE));
      const right = f32x4.add(v128.load(source + 16), v128.load(source + STRIDE + 16));
      v128.store(target + x, cellMeans(left, right));
    }
  }
}

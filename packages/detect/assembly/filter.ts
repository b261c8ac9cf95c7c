import { COLUMNS, HALF, LINE, MARGIN, PIXELS, RESPONSE, ROWS, SMOOTH, STRIDE, TILE_HEIGHT, TILE_WIDTH } from './planes';

/** The distance from a pixel to the eight that stand for its background. */
export const RING = 3;

/** Weights 1 4 6 4 1, for samples `step` bytes apart: nearly a Gaussian of σ = 1, and blind to a Bayer pattern. */
function binomial(at: usize, step: usize): v128 {
  const outer = f32x4.add(v128.load(at - 2 * step), v128.load(at + 2 * step));
  const inner = f32x4.add(v128.load(at - step), v128.load(at + step));
  return f32x4.add(outer, f32x4.add(f32x4.mul(inner, f32x4.splat(4)), f32x4.mul(v128.load(at), f32x4.splat(6))));
}

function threeDown(at: usize): v128 {
  return f32x4.add(v128.load(at), f32x4.add(v128.load(at - RING * STRIDE), v128.load(at + RING * STRIDE)));
}

/**
 * Fills SMOOTH with the blurred plane and RESPONSE with SMOOTH less the mean of its ring, for a `width` x `height`
 * tile inside `margin`, and one pixel beyond. The response ignores any even slope, so it needs no background model.
 */
export function bandPass(plane: usize, width: i32, height: i32, margin: i32): void {
  const start: usize = (margin - 4) * 4;
  const end: usize = (margin + width + 4) * 4;
  for (let row = margin - 4; row < margin + height + 4; row++) {
    const source = plane + row * STRIDE;
    const target = SMOOTH + row * STRIDE;
    for (let x = start - 16; x < end + 16; x += 16) v128.store(LINE + x, binomial(source + x, STRIDE));
    for (let x = start; x < end; x += 16)
      v128.store(target + x, f32x4.mul(binomial(LINE + x, 4), f32x4.splat(1.0 / 256)));
  }
  for (let row = margin - 1; row <= margin + height; row++) {
    const source = SMOOTH + row * STRIDE;
    const target = RESPONSE + row * STRIDE;
    for (let x = start; x < end; x += 16) v128.store(LINE + x, threeDown(source + x));
    for (let x = start; x < end; x += 16) {
      const sides = f32x4.add(v128.load(LINE + x - RING * 4), v128.load(LINE + x + RING * 4));
      const nine = f32x4.add(v128.load(LINE + x), sides);
      v128.store(
        target + x,
        f32x4.mul(f32x4.sub(f32x4.mul(v128.load(source + x), f32x4.splat(9)), nine), f32x4.splat(0.125)),
      );
    }
  }
}

/** A pixel held down to its brightest neighbour: that removes a hot pixel and hardly touches a wide star. */
function withoutSpikes(at: usize): v128 {
  const across = f32x4.pmax(v128.load(at - 4), v128.load(at + 4));
  const down = f32x4.pmax(v128.load(at - STRIDE), v128.load(at + STRIDE));
  return f32x4.pmin(v128.load(at), f32x4.pmax(across, down));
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
    let source = PIXELS + 2 * row * STRIDE;
    for (let target = HALF + row * STRIDE, end = target + COLUMNS * 2; target < end; target += 16, source += 32) {
      const left = f32x4.add(withoutSpikes(source), withoutSpikes(source + STRIDE));
      const right = f32x4.add(withoutSpikes(source + 16), withoutSpikes(source + STRIDE + 16));
      v128.store(target, cellMeans(left, right));
    }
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

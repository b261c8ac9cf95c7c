// Nearly all of a frame is empty sky. So the response is first worked out in every third row only, where its rings lie
// too. A summit is at most one row from those, where it still has about 0.7 of its height.
import { blurColumn, blurred, RING, subtractRings } from './filter';
import { SAMPLED_ROWS } from './noise';
import { SMOOTH, STRIDE } from './planes';

/** Row k is SMOOTH's and RESPONSE's row 3k of a row of cells, with the same columns. The first has a row -1 too. */
const SAMPLED_SMOOTH = memory.data((SAMPLED_ROWS + 2) * STRIDE, 64) + STRIDE;
export const SAMPLED: usize = memory.data(SAMPLED_ROWS * STRIDE, 64);
const BLURRED_DOWN = memory.data(STRIDE, 64);

/** Fills SAMPLED for the cells from row `top` of a plane down, which are `width` across inside `margin`. */
export function sampleResponse(plane: usize, top: i32, width: i32, margin: i32): void {
  const start: usize = margin * 4;
  const end: usize = (margin + width) * 4;
  for (let k = -1; k <= SAMPLED_ROWS; k++) {
    const source = plane + (top + RING * k - 2) * STRIDE;
    let x = start - 32;
    do {
      v128.store(BLURRED_DOWN + x, inline.always(blurred(source + x, STRIDE)));
      v128.store(BLURRED_DOWN + x, inline.always(blurred(source + x + 16, STRIDE)), 16);
      x += 32;
    } while (x < end + 32);
    const target = SAMPLED_SMOOTH + k * STRIDE;
    x = start - 16;
    do {
      v128.store(target + x, f32x4.mul(inline.always(blurred(BLURRED_DOWN + x - 8, 4)), f32x4.splat(1.0 / 256)));
      v128.store(target + x, f32x4.mul(inline.always(blurred(BLURRED_DOWN + x + 8, 4)), f32x4.splat(1.0 / 256)), 16);
      x += 32;
    } while (x < end + 16);
  }
  for (let x = start; x < end; x += 16) {
    inline.always(subtractRings(SAMPLED_SMOOTH + x, SAMPLED + x, SAMPLED + SAMPLED_ROWS * STRIDE, STRIDE));
  }
}

/**
 * About the highest response of four sampled pixels and of those above and below them, to a third of the noise. They lie
 * at `sampled` in SAMPLED and at `offset` in the plane. Their rings are taken to rise as the sampled rows do.
 */
export function estimateBeside(plane: usize, offset: usize, sampled: usize): v128 {
  blurColumn(plane + offset - STRIDE, SMOOTH + offset - STRIDE, 3);
  const smooth = SAMPLED_SMOOTH + sampled;
  const rise = f32x4.mul(
    f32x4.sub(v128.load(smooth + STRIDE), v128.load(smooth - STRIDE)),
    f32x4.splat(0.5 / <f32>RING),
  );
  const above = f32x4.add(v128.load(SMOOTH + offset - STRIDE), rise);
  const below = f32x4.sub(v128.load(SMOOTH + offset + STRIDE), rise);
  const level = v128.load(smooth);
  return f32x4.add(v128.load(SAMPLED + sampled), f32x4.sub(f32x4.pmax(f32x4.pmax(level, above), below), level));
}

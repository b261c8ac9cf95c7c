// Colours are interpolated times their opacity, so that the hidden colour of a transparent pixel leaves no fringe.
import { boxHeight, boxOf, boxWidth, OPACITIES, RESULT } from './layout';
import { mul } from './vectors';

/** Multiplies the boxes of the slots before `alphaSlot` by its own. */
export function premultiply(alphaSlot: i32): void {
  const alpha = boxOf(alphaSlot);
  const size = <usize>boxWidth * boxHeight * 4;
  for (let slot = 0; slot < alphaSlot; slot++) {
    const colour = boxOf(slot);
    for (let at: usize = 0; at < size; at += 16) {
      v128.store(colour + at, mul(v128.load(colour + at), v128.load(alpha + at)));
    }
  }
}

export function keepOpacities(from: i32, to: i32): void {
  memory.copy(OPACITIES + from * 4, RESULT + from * 4, (to - from) * 4);
}

/** A pixel with no opacity becomes black. */
export function divideByOpacities(from: i32, to: i32): void {
  let pixel = <usize>from * 4;
  do {
    const opacities = v128.load(pixel, OPACITIES);
    const colours = f32x4.div(v128.load(pixel, RESULT), opacities);
    v128.store(pixel, v128.andnot(colours, f32x4.le(opacities, f32x4.splat(0))), RESULT);
    pixel += 16;
  } while (pixel < <usize>to * 4);
}

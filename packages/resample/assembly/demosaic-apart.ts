// Demosaicing with each colour interpolated from its own pixels alone, by cubics. Where dispersion has pulled the
// colours apart, one colour's detail says nothing of another's at the same place.
import { boxHeight, boxOf, boxWidth } from './layout';
import { add, isMissing, least, most, mul, sub } from './vectors';

/** An estimate may lie under its neighbours by this many sigmas of noise, which noise alone hardly ever asks for... */
export const NOISE_ALLOWANCE: f32 = 4;
/** ...less this share of the contrast nearby. So the sky is not biased, and a bright star gets no dark ring. */
const CONTRAST_SHARE: f32 = 0.25;

export function slackFor(contrast: v128, allowance: v128): v128 {
  return most(sub(allowance, mul(contrast, f32x4.splat(CONTRAST_SHARE))), f32x4.splat(0));
}

/** The mean of the nearest pixels, pushed away from that of the next ones if they are known. */
function sharpen(near: v128, far: v128, push: f32, lowest: v128, allowance: v128): v128 {
  const value = add(near, v128.andnot(mul(sub(near, far), f32x4.splat(push)), isMissing(far)));
  return most(value, sub(lowest, slackFor(sub(far, lowest), allowance)));
}

function sumAround(at: usize, step: usize): v128 {
  return add(v128.load(at - step), v128.load(at + step));
}

function leastAround(at: usize, step: usize): v128 {
  return least(v128.load(at - step), v128.load(at + step));
}

/** (−1, 9, 9, −1) / 16 on the pixels 1 and 3 steps to each side. */
function between(at: usize, step: usize, allowance: v128): v128 {
  const half = f32x4.splat(0.5);
  const near = mul(sumAround(at, step), half);
  return inline.always(sharpen(near, mul(sumAround(at, 3 * step), half), 0.125, leastAround(at, step), allowance));
}

/** 10 / 32 on the four green neighbours, and −1 / 32 on the eight a knight's move away. */
function greenAt(at: usize, row: usize, allowance: v128): v128 {
  const near = mul(add(sumAround(at, 4), sumAround(at, row)), f32x4.splat(0.25));
  const wide = add(sumAround(at, row + 8), sumAround(at, row - 8));
  const tall = add(sumAround(at, 2 * row + 4), sumAround(at, 2 * row - 4));
  const lowest = least(leastAround(at, 4), leastAround(at, row));
  return inline.always(sharpen(near, mul(add(wide, tall), f32x4.splat(0.125)), 0.25, lowest, allowance));
}

function greenLanes(y: i32, redX: i32, redY: i32): v128 {
  return (y + redX + redY) & 1 ? i32x4(-1, 0, -1, 0) : i32x4(0, -1, 0, -1);
}

/** Completes green, and red and blue in the rows that hold them. Then fills the rows between. */
export function demosaicApart(mosaic: usize, redX: i32, redY: i32, allowance: v128): void {
  const row = <usize>boxWidth * 4;
  for (let y = 2; y < boxHeight - 2; y++) {
    const isGreen = greenLanes(y, redX, redY);
    const green = boxOf(1);
    const own = boxOf((y & 1) === redY ? 0 : 2);
    let at = row * y;
    const end = at + row;
    do {
      const centre = v128.load(mosaic + at);
      v128.store(green + at, v128.bitselect(centre, inline.always(greenAt(mosaic + at, row, allowance)), isGreen));
      v128.store(own + at, v128.bitselect(inline.always(between(mosaic + at, 4, allowance)), centre, isGreen));
      at += 16;
    } while (at < end);
  }
  for (let y = 5; y < boxHeight - 5; y++) {
    let at = boxOf((y & 1) === redY ? 2 : 0) + row * y;
    const end = at + row;
    do {
      v128.store(at, inline.always(between(at, row, allowance)));
      at += 16;
    } while (at < end);
  }
}

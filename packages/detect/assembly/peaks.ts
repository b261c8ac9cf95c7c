import { RING } from './filter';
import { CELL, noiseOf } from './noise';
import { PIXELS, RESPONSE, SMOOTH, STRIDE } from './planes';

/** In noise deviations. Pure noise passes about once in a million pixels. */
const THRESHOLD: f32 = 5;
/** Along its flattest direction a peak must fall by this share of its mean fall. Edges and satellites do not. */
const LEAST_ISOLATION: f32 = 0.3;

/** A bit for each of four pixels that is a summit above the threshold. Of equal neighbours, the first in reading order wins. */
function summits(at: usize, threshold: v128): i32 {
  const corner = at - STRIDE - 4;
  const values = v128.load(at);
  const above = v128.and(f32x4.gt(values, v128.load(corner)), f32x4.gt(values, v128.load(corner, 4)));
  const before = v128.and(f32x4.gt(values, v128.load(corner, 8)), f32x4.gt(values, v128.load(corner, STRIDE)));
  const after = v128.and(f32x4.ge(values, v128.load(at, 4)), f32x4.ge(values, v128.load(at, STRIDE - 4)));
  const below = v128.and(f32x4.ge(values, v128.load(at, STRIDE)), f32x4.ge(values, v128.load(at, STRIDE + 4)));
  const highest = v128.and(v128.and(above, before), v128.and(after, below));
  return i32x4.bitmask(v128.and(highest, f32x4.gt(values, threshold)));
}

/** The greatest of `least` and each lane's 8 samples in a run of 32. NaN is passed over. */
function greatestOfRun(at: usize, least: v128): v128 {
  const first = f32x4.pmax(f32x4.pmax(least, v128.load(at)), v128.load(at, 16));
  const second = f32x4.pmax(f32x4.pmax(first, v128.load(at, 32)), v128.load(at, 48));
  const third = f32x4.pmax(f32x4.pmax(second, v128.load(at, 64)), v128.load(at, 80));
  return f32x4.pmax(f32x4.pmax(third, v128.load(at, 96)), v128.load(at, 112));
}

function meanOfOpposites(at: usize, dx: i32, dy: i32): f32 {
  const offset = dy * STRIDE + dx * 4;
  return (load<f32>(at + offset) + load<f32>(at - offset)) / 2;
}

/** Looks along eight directions, so that a line at any angle passes close to a pair of samples. */
function leastFall(at: usize): f32 {
  const straight = max(meanOfOpposites(at, RING, 0), meanOfOpposites(at, 0, RING));
  const diagonal = max(meanOfOpposites(at, RING, RING), meanOfOpposites(at, RING, -RING));
  const shallow = max(meanOfOpposites(at, RING, 1), meanOfOpposites(at, RING, -1));
  const steep = max(meanOfOpposites(at, 1, RING), meanOfOpposites(at, -1, RING));
  return load<f32>(at) - max(max(straight, diagonal), max(shallow, steep));
}

/** How far the brightest pixel at or beside a summit stands above the summit's ring. */
function heightOf(offset: usize, response: f32): f32 {
  const at = PIXELS + offset;
  const beside = max(max(load<f32>(at - 4), load<f32>(at + 4)), max(load<f32>(at - STRIDE), load<f32>(at + STRIDE)));
  return max(load<f32>(at), beside) - load<f32>(SMOOTH + offset) + response;
}

/**
 * Appends the peaks of the cell at `offset` in the planes to `output` as x, y, level, response, noise, height, and
 * returns the new end. The cell's first pixel is (`left`, `top`) of its level.
 */
export function findPeaks(offset: usize, left: i32, top: i32, level: i32, output: usize): usize {
  const noise = noiseOf(RESPONSE + offset);
  const threshold = f32x4.splat(THRESHOLD * noise);
  for (let y = 0; y < CELL; y++) {
    const row = offset + y * STRIDE;
    for (let run = 0; run < CELL; run += 32) {
      const at = RESPONSE + row + run * 4;
      if (!v128.any_true(f32x4.gt(inline.always(greatestOfRun(at, threshold)), threshold))) continue;
      let found = 0;
      for (let x = 0; x < 32; x += 4) found |= inline.always(summits(at + x * 4, threshold)) << x;
      for (; found !== 0; found &= found - 1) {
        const x = run + ctz(found);
        const response = load<f32>(RESPONSE + row + x * 4);
        if (!(leastFall(SMOOTH + row + x * 4) > LEAST_ISOLATION * response)) continue;
        store<f32>(output, f32(left + x));
        store<f32>(output, f32(top + y), 4);
        store<f32>(output, f32(level), 8);
        store<f32>(output, response, 12);
        store<f32>(output, noise, 16);
        store<f32>(output, level === 0 ? heightOf(row + x * 4, response) : 0, 20);
        output += 24;
      }
    }
  }
  return output;
}

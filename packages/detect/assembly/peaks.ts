import { bandPass, RING } from './filter';
import { CELL, noiseOf, SAMPLED_ROWS } from './noise';
import { PIXELS, RESPONSE, SMOOTH, STRIDE } from './planes';
import { estimateBeside, SAMPLED } from './sample';

/** In noise deviations. Pure noise passes about once in a million pixels. */
const THRESHOLD: f32 = 5;
/** A summit at the threshold nearly always has this much one row away, and is then estimated at over the second. */
const SAMPLED_THRESHOLD: f32 = 2.2;
const ESTIMATED_THRESHOLD: f32 = 3.8;
/** With more places to look at, it is quicker to filter the whole cell. */
const MOST_WINDOWS = 32;
const PLACES = memory.data(8 * SAMPLED_ROWS * (CELL / 4), 8);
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

/** A bit for each of four vectors that has a sample above the threshold. */
function vectorsAbove(at: usize, threshold: v128): i32 {
  const first = i16x8.narrow_i32x4_s(f32x4.gt(v128.load(at), threshold), f32x4.gt(v128.load(at, 16), threshold));
  const last = i16x8.narrow_i32x4_s(f32x4.gt(v128.load(at, 32), threshold), f32x4.gt(v128.load(at, 48), threshold));
  return i32x4.bitmask(i32x4.ne(i8x16.narrow_i16x8_s(first, last), i32x4.splat(0)));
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
 * Lists in PLACES the vectors of a cell near which the response may pass the threshold, each as its column and its row in
 * the cell, and returns their end. The cell lies at `sampled` in SAMPLED.
 */
function listPlaces(plane: usize, offset: usize, sampled: usize, noise: f32): usize {
  const low = f32x4.splat(SAMPLED_THRESHOLD * noise);
  const high = f32x4.splat(ESTIMATED_THRESHOLD * noise);
  let end = PLACES;
  for (let k = 0; k < SAMPLED_ROWS; k++, sampled += STRIDE) {
    let found = 0;
    for (let run = 0; run < CELL / 16; run++)
      found |= inline.always(vectorsAbove(SAMPLED + sampled + 64 * run, low)) << (4 * run);
    const y = RING * k;
    for (; found !== 0; found &= found - 1) {
      const x = 4 * ctz(found);
      const isSure =
        end > PLACES + 8 * MOST_WINDOWS || v128.any_true(f32x4.gt(v128.load(SAMPLED + sampled + 4 * x), high));
      if (
        !isSure &&
        !v128.any_true(f32x4.gt(estimateBeside(plane, offset + y * STRIDE + 4 * x, sampled + 4 * x), high))
      )
        continue;
      store<i32>(end, x);
      store<i32>(end, y, 4);
      end += 8;
    }
  }
  return end;
}

/**
 * Appends the peaks of a cell to `output` as x, y, level, response, noise, height, and returns the new end. The cell lies
 * at `offset` in the planes. Its first pixel is (`left`, `top`) of its level.
 */
export function findPeaks(plane: usize, offset: usize, left: i32, top: i32, level: i32, output: usize): usize {
  const sampled = offset % STRIDE;
  const noise = noiseOf(SAMPLED + sampled);
  const threshold = f32x4.splat(THRESHOLD * noise);
  const end = listPlaces(plane, offset, sampled, noise);
  const isCrowded = end > PLACES + 8 * MOST_WINDOWS;
  if (isCrowded) bandPass(plane, offset, CELL, CELL);
  for (let place = PLACES; place < end; place += 8) {
    const column = load<i32>(place);
    const first = max(0, load<i32>(place, 4) - 1);
    const last = min(CELL - 1, load<i32>(place, 4) + 1);
    if (!isCrowded) bandPass(plane, offset + first * STRIDE + column * 4, 4, last - first + 1);
    for (let y = first; y <= last; y++) {
      const start = offset + y * STRIDE;
      for (
        let found = inline.always(summits(RESPONSE + start + column * 4, threshold));
        found !== 0;
        found &= found - 1
      ) {
        const x = column + ctz(found);
        const response = load<f32>(RESPONSE + start + x * 4);
        if (!(leastFall(SMOOTH + start + x * 4) > LEAST_ISOLATION * response)) continue;
        store<f32>(output, f32(left + x));
        store<f32>(output, f32(top + y), 4);
        store<f32>(output, f32(level), 8);
        store<f32>(output, response, 12);
        store<f32>(output, noise, 16);
        store<f32>(output, level === 0 ? heightOf(start + x * 4, response) : 0, 20);
        output += 24;
      }
    }
  }
  return output;
}

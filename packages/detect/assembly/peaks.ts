import { RING } from './filter';
import { PIXELS, RESPONSE, SMOOTH, STRIDE, sumOfLanes } from './planes';

/** Noise is measured in square cells of this side: enough samples for 5%, yet local enough to follow a nebula. */
export const CELL = 64;
/** In noise deviations. Pure noise passes about once in a million pixels. */
const THRESHOLD: f32 = 5;
/** Along its flattest direction a peak must fall by this share of its mean fall. Edges and satellites do not. */
const LEAST_ISOLATION: f32 = 0.3;
/** Responses are capped at this many times their mean size, so that stars do not count as noise. */
const CAP: f32 = 2;
/** Where that iteration settles for a Gaussian of σ = 1. */
const CAPPED_MEAN_OF_GAUSSIAN: f32 = 0.735;
const LEAST_SAMPLES: f32 = 24;

/** The deviation of the response in a cell, from every third row. Zero and NaN mean no data, and do not count. */
function noiseOf(cell: usize): f32 {
  let mean: f32 = f32.MAX_VALUE / CAP;
  for (let round = 0; round < 4; round++) {
    const cap = f32x4.splat(CAP * mean);
    let sums = f32x4.splat(0);
    let counts = i32x4.splat(0);
    for (let row = cell; row < cell + CELL * STRIDE; row += 3 * STRIDE) {
      for (let at = row; at < row + CELL * 4; at += 16) {
        const sizes = f32x4.abs(v128.load(at));
        const valid = f32x4.gt(sizes, f32x4.splat(0));
        sums = f32x4.add(sums, v128.and(f32x4.pmin(sizes, cap), valid));
        counts = i32x4.sub(counts, valid);
      }
    }
    const count = sumOfLanes(f32x4.convert_i32x4_s(counts));
    if (count < LEAST_SAMPLES) return NaN;
    const previous = mean;
    mean = sumOfLanes(sums) / count;
    // A bright star inflates the first mean a thousandfold, and each round takes off only a part of that.
    if (round === 3 && mean < 0.9 * previous) round--;
  }
  return mean / CAPPED_MEAN_OF_GAUSSIAN;
}

/** Of equal neighbours, the first in reading order wins. */
function isSummit(at: usize): bool {
  const value = load<f32>(at);
  const before = max(
    max(load<f32>(at - STRIDE - 4), load<f32>(at - STRIDE)),
    max(load<f32>(at - STRIDE + 4), load<f32>(at - 4)),
  );
  const after = max(
    max(load<f32>(at + STRIDE - 4), load<f32>(at + STRIDE)),
    max(load<f32>(at + STRIDE + 4), load<f32>(at + 4)),
  );
  return value > before && value >= after;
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
    for (let group = 0; group < CELL; group += 16) {
      const at = RESPONSE + row + group * 4;
      const first = v128.or(f32x4.gt(v128.load(at), threshold), f32x4.gt(v128.load(at, 16), threshold));
      const second = v128.or(f32x4.gt(v128.load(at, 32), threshold), f32x4.gt(v128.load(at, 48), threshold));
      if (!v128.any_true(v128.or(first, second))) continue;
      for (let x = group; x < group + 16; x++) {
        const response = load<f32>(RESPONSE + row + x * 4);
        if (!(response > THRESHOLD * noise) || !isSummit(RESPONSE + row + x * 4)) continue;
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

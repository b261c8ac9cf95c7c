import { halve, halveCounts } from './filter';
import { COLUMNS, PIXELS, ROWS, STRIDE } from './planes';

function fillWithNan(start: usize, end: usize): void {
  // Every bit set is a NaN.
  memory.fill(start, 0xff, end - start);
}

/** The usual case. It may write up to 7 samples too many, which the next row or the NaN beyond the image replaces. */
function copyUint16(source: usize, target: usize, count: i32): void {
  for (let end = target + count * 4; target < end; source += 16, target += 32) {
    v128.store(target, f32x4.convert_i32x4_s(v128.load16x4_u(source)));
    v128.store(target, f32x4.convert_i32x4_s(v128.load16x4_u(source, 8)), 16);
  }
}

function addUint16(source: usize, target: usize, count: i32): void {
  for (let end = target + count * 4; target < end; source += 8, target += 16) {
    const values = f32x4.convert_i32x4_s(v128.load16x4_u(source));
    v128.store(target, f32x4.add(values, v128.load(target)));
  }
}

/** The usual case for calibrated frames. It may write up to 15 samples too many, and is no good if it returns false. */
function copyFloat32(source: usize, target: usize, count: i32): bool {
  let sum = f32x4.splat(0);
  for (let end = target + count * 4; target < end; source += 64, target += 64) {
    const first = f32x4.add(
      inline.always(copyVector(source, target)),
      inline.always(copyVector(source + 16, target + 16)),
    );
    const last = f32x4.add(
      inline.always(copyVector(source + 32, target + 32)),
      inline.always(copyVector(source + 48, target + 48)),
    );
    sum = f32x4.add(sum, f32x4.add(first, last));
  }
  return i32x4.all_true(f32x4.eq(sum, sum));
}

function copyVector(source: usize, target: usize): v128 {
  const values = v128.load(source);
  v128.store(target, values);
  return values;
}

/** A lone NaN takes the mean of its two neighbours, or a map of bad pixels would blind the whole frame. */
function addFloat32(source: usize, target: usize, count: i32, keep: v128): void {
  for (let end = target + count * 4; target < end; source += 16, target += 16) {
    const own = v128.load(source);
    const between = f32x4.mul(f32x4.add(v128.load(source - 4), v128.load(source + 4)), f32x4.splat(0.5));
    const values = v128.bitselect(own, between, f32x4.eq(own, own));
    v128.store(target, f32x4.add(values, v128.and(v128.load(target), keep)));
  }
}

/**
 * Sums the channels into PIXELS, and fills HALF. `band` holds `rows` rows of each channel in turn, the first of which belongs in row
 * `firstRow` of the plane. The plane's first column is the image's column `left`.
 */
export function loadTile(
  band: usize,
  sampleBytes: i32,
  channels: i32,
  width: i32,
  rows: i32,
  firstRow: i32,
  left: i32,
): void {
  const first = max(0, left);
  const count = min(width, left + COLUMNS) - first;
  fillWithNan(PIXELS, PIXELS + firstRow * STRIDE);
  for (let row = 0; row < rows; row++) {
    const line = PIXELS + (firstRow + row) * STRIDE;
    const target = line + (first - left) * 4;
    for (let channel = 0; channel < channels; channel++) {
      const source = band + ((channel * rows + row) * width + first) * sampleBytes;
      if (sampleBytes === 4 && channel === 0 && copyFloat32(source, target, count)) continue;
      if (sampleBytes === 4) addFloat32(source, target, count, i32x4.splat(channel > 0 ? -1 : 0));
      else if (channel === 0) copyUint16(source, target, count);
      else addUint16(source, target, count);
    }
    if (count < COLUMNS) {
      fillWithNan(line, target);
      fillWithNan(target + count * 4, line + STRIDE);
    }
  }
  fillWithNan(PIXELS + (firstRow + rows) * STRIDE, PIXELS + ROWS * STRIDE);
  if (sampleBytes === 2 && channels === 1 && count === COLUMNS && rows === ROWS)
    halveCounts(band + 2 * first, 2 * width);
  else halve();
}

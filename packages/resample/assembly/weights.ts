import { PHASES, PROFILE, SCRATCH, WEIGHTS, WEIGHTS_X, WIDE_ROW_BYTES } from './layout';
import { add, least, mul, ROUNDER, sub, sumOfLanes } from './vectors';

/** Pixels on each side of a point that the kernel in PROFILE reads. */
export let radius: i32 = 0;
let hasWideRows = false;

/**
 * Writes the weights of the `2 * reach` pixels around a point that lies `fraction` past pixel `reach - 1`, for the
 * kernel widened by `stretch`. They sum to 1 and their first moment is 0, so no phase brightens or moves a star.
 */
function writeWeights(to: usize, reach: i32, fraction: f32, stretch: f32): void {
  const first = sub(f32x4(1, 2, 3, 4), f32x4.splat(<f32>reach + fraction));
  const four = f32x4.splat(4);
  const toPhases = f32x4.splat(<f32>PHASES / stretch);
  const lastPhase = f32x4.splat(<f32>(radius * PHASES));
  const rounder = f32x4.splat(ROUNDER);
  const end = to + reach * 8;
  let sums = f32x4.splat(0);
  let moments = sums;
  let masses = sums;
  let massMoments = sums;
  let massSpreads = sums;
  for (let at = to, distances = first; at < end; at += 16, distances = add(distances, four)) {
    const weights = lookUp(i32x4.sub(add(least(mul(f32x4.abs(distances), toPhases), lastPhase), rounder), rounder));
    const leverage = mul(f32x4.abs(weights), distances);
    v128.store(at, weights);
    sums = add(sums, weights);
    moments = add(moments, mul(weights, distances));
    masses = add(masses, f32x4.abs(weights));
    massMoments = add(massMoments, leverage);
    massSpreads = add(massSpreads, mul(leverage, distances));
  }
  // Each weight gives way in proportion to its size, along a line that leaves their sum alone.
  const massMoment = sumOfLanes(massMoments);
  const centre = massMoment / sumOfLanes(masses);
  const spread = sumOfLanes(massSpreads) - centre * massMoment;
  const tilt = f32x4.splat(spread > 0 ? sumOfLanes(moments) / spread : 0);
  const norm = f32x4.splat(1 / sumOfLanes(sums));
  for (let at = to, offsets = sub(first, f32x4.splat(centre)); at < end; at += 16, offsets = add(offsets, four)) {
    const weights = v128.load(at);
    v128.store(at, mul(sub(weights, mul(f32x4.abs(weights), mul(tilt, offsets))), norm));
  }
}

function lookUp(phases: v128): v128 {
  const offsets = i32x4.shl(phases, 2);
  let weights = v128.load32_splat(PROFILE + i32x4.extract_lane(offsets, 0));
  weights = v128.load32_lane(PROFILE + i32x4.extract_lane(offsets, 1), weights, 1);
  weights = v128.load32_lane(PROFILE + i32x4.extract_lane(offsets, 2), weights, 2);
  return v128.load32_lane(PROFILE + i32x4.extract_lane(offsets, 3), weights, 3);
}

/**
 * Tables the kernel in PROFILE, a row for each phase: first each weight twice (w0 w0 w1 w1 ...) for x, then once for
 * y. One more row is all NaN, for the pixels that miss the source. Radius 0 stands for the nearest pixel.
 */
export function tabulateWeights(kernelRadius: i32): void {
  radius = max(kernelRadius, 1);
  if (hasWideRows) for (let row = 0; row < 2 * PHASES; row++) store<f32>(WEIGHTS_X + row * WIDE_ROW_BYTES, 0);
  for (let phase = 0; phase <= PHASES; phase++) {
    if (kernelRadius > 0) {
      writeWeights(SCRATCH, radius, <f32>phase / <f32>PHASES, 1);
    } else {
      store<f32>(SCRATCH, phase < PHASES / 2 ? 1 : 0);
      store<f32>(SCRATCH + 4, phase < PHASES / 2 ? 0 : 1);
    }
    const row = WEIGHTS + phase * weightRowBytes();
    for (let tap = 0; tap < 2 * radius; tap++) {
      const weight: f32 = phase < PHASES ? load<f32>(SCRATCH + tap * 4) : NaN;
      store<f32>(row + tap * 8, weight);
      store<f32>(row + tap * 8 + 4, weight);
      store<f32>(row + radius * 16 + tap * 4, weight);
    }
  }
}

export function weightRowBytes(): i32 {
  return radius * 24;
}

/** Where a phase's weights are for a widened kernel. `table` is WEIGHTS_X or WEIGHTS_Y. */
export function wideWeights(table: usize, phase: i32, reach: i32, stretch: f32): usize {
  const row = table + phase * WIDE_ROW_BYTES;
  if (load<f32>(row) !== stretch) fillWideRow(row, phase, reach, stretch);
  return row + 16;
}

function fillWideRow(row: usize, phase: i32, reach: i32, stretch: f32): void {
  hasWideRows = true;
  store<f32>(row, stretch);
  if (stretch > 1) {
    writeWeights(row + 16, reach, <f32>phase / <f32>PHASES, stretch);
  } else {
    const tabled = WEIGHTS + phase * weightRowBytes();
    for (let tap = 0; tap < 2 * reach; tap++) store<f32>(row + tap * 4, load<f32>(tabled + tap * 8), 16);
  }
  store<u64>(row + reach * 8, 0, 16);
}

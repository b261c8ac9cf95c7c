import { PHASES, PROFILE, WEIGHTS, WEIGHTS_X } from './layout';

/** Pixels on each side of a point that the kernel in PROFILE reads. */
export let radius: i32 = 0;

/**
 * Writes the weights of the `2 * reach` pixels around a point that lies `fraction` past pixel `reach - 1`, for the
 * kernel widened by `stretch`. They sum to 1 and their first moment is 0, so no phase brightens or moves a star.
 */
export function writeWeights(to: usize, reach: i32, fraction: f64, stretch: f64): void {
  const first = 1 - reach - fraction;
  const toPhases = PHASES / stretch;
  let sum = 0.0;
  let moment = 0.0;
  let mass = 0.0;
  let massMoment = 0.0;
  let massSpread = 0.0;
  for (let tap = 0; tap < 2 * reach; tap++) {
    const distance = first + tap;
    const phase = min(<i32>(abs(distance) * toPhases + 0.5), radius * PHASES);
    const weight = <f64>load<f32>(phase * 4, PROFILE);
    store<f32>(to + tap * 4, <f32>weight);
    sum += weight;
    moment += weight * distance;
    mass += abs(weight);
    massMoment += abs(weight) * distance;
    massSpread += abs(weight) * distance * distance;
  }
  // Each weight gives way in proportion to its size, along a line that leaves their sum alone.
  const centre = massMoment / mass;
  const spread = massSpread - centre * massMoment;
  const tilt = spread > 0 ? moment / spread : 0;
  const norm = 1 / sum;
  for (let tap = 0; tap < 2 * reach; tap++) {
    const weight = <f64>load<f32>(to + tap * 4);
    store<f32>(to + tap * 4, <f32>((weight - abs(weight) * tilt * (first + tap - centre)) * norm));
  }
}

/**
 * Tables the kernel in PROFILE, a row for each phase: first each weight twice (w0 w0 w1 w1 ...) for x, then once for
 * y. One more row is all NaN, for the pixels that miss the source. Radius 0 stands for the nearest pixel.
 */
export function tabulateWeights(kernelRadius: i32): void {
  radius = max(kernelRadius, 1);
  for (let phase = 0; phase <= PHASES; phase++) {
    if (kernelRadius > 0) {
      writeWeights(WEIGHTS_X, radius, <f64>phase / PHASES, 1);
    } else {
      store<f32>(WEIGHTS_X, phase < PHASES / 2 ? 1 : 0);
      store<f32>(WEIGHTS_X + 4, phase < PHASES / 2 ? 0 : 1);
    }
    const row = WEIGHTS + phase * weightRowBytes();
    for (let tap = 0; tap < 2 * radius; tap++) {
      const weight: f32 = phase < PHASES ? load<f32>(WEIGHTS_X + tap * 4) : NaN;
      store<f32>(row + tap * 8, weight);
      store<f32>(row + tap * 8 + 4, weight);
      store<f32>(row + radius * 16 + tap * 4, weight);
    }
  }
}

export function weightRowBytes(): i32 {
  return radius * 24;
}

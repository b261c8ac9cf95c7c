// How deep a dark ring the two passes may leave, from the noise in the box.
import { boxLeft, boxOf, boxTop, boxWidth, RING_DEPTHS, SCRATCH } from './layout';
import { add, sub, sumOfLanes } from './vectors';

/** In sigmas. Noise alone goes this far under its neighbours so seldom that the sky is lifted by 0.001 sigma. */
const RING_DEPTH: f32 = 0.3;
/** Vectors sampled along each side. */
const SAMPLES: i32 = 8;
/** Bends over this many times their mean are stars. A few rounds of leaving them out bring the mean down to the noise's. */
const CLIP: f32 = 3;
const ROUNDS: i32 = 6;
/** That mean, in sigmas, for Gaussian noise. */
const MEAN_BEND: f32 = 1.85;

/** The sigma of a channel's noise in a rectangle of the source, from second differences across two pixels. */
function noiseIn(channel: i32, left: i32, top: i32, width: i32, height: i32): f32 {
  if (width < 8) return 0;
  const end = SCRATCH + SAMPLES * SAMPLES * 16;
  for (let i = 0; i < SAMPLES * SAMPLES; i++) {
    const x = left - boxLeft + (i * (width - 7)) / (SAMPLES * SAMPLES);
    const y = top - boxTop + ((2 * (i % SAMPLES) + 1) * height) / (2 * SAMPLES);
    const at = boxOf(channel) + (y * boxWidth + x) * 4;
    const centre = v128.load(at, 8);
    v128.store(SCRATCH + i * 16, f32x4.abs(sub(add(v128.load(at), v128.load(at, 16)), add(centre, centre))));
  }
  let mean: f32 = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const limit = f32x4.splat(CLIP * mean);
    let sum = f32x4.splat(0);
    let count = sum;
    for (let at = SCRATCH; at < end; at += 16) {
      const isNoise = f32x4.lt(v128.load(at), limit);
      sum = add(sum, v128.and(v128.load(at), isNoise));
      count = add(count, v128.and(f32x4.splat(1), isNoise));
    }
    mean = sumOfLanes(sum) / max<f32>(sumOfLanes(count), 1);
  }
  return mean / MEAN_BEND;
}

/** Sets the depth for a plane of the next passes, which read this rectangle of a channel. */
export function limitRings(plane: i32, channel: i32, left: i32, top: i32, width: i32, height: i32, clamp: bool): void {
  const depth: f32 = clamp ? RING_DEPTH * noiseIn(channel, left, top, width, height) : Infinity;
  v128.store(RING_DEPTHS + plane * 16, f32x4.splat(depth));
}

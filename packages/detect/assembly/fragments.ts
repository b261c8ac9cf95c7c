import { centreX, centreY } from './centroid';
import { patch, side } from './stamp';

/** In the window's σ. A star that suits the window has about a fiftieth of its height left there. */
const RING_RADIUS = 3.2;
const RING_SAMPLES = 24;
/** The cosine and sine of the turn from one sample to the next. */
const COSINE = Math.cos((2 * Math.PI) / RING_SAMPLES);
const SINE = Math.sin((2 * Math.PI) / RING_SAMPLES);
/** The share of the centre's brightness at which the light counts as going on. */
const STILL_BRIGHT = 0.45;

function lightAt(dx: f64, dy: f64): f64 {
  return patch(max(0, min(side - 2, <i32>floor(centreX + dx))), max(0, min(side - 2, <i32>floor(centreY + dy))));
}

/**
 * Whether a source is only a part of something larger, such as the end of a trail or a knot on a defocused ring. Every
 * star of a frame has the same parts, so they would match well, and put the whole frame several pixels off.
 * The window's σ and the noise are those of cells.
 */
export function isFragment(spread: f64, noise: f64): bool {
  const limit = max(STILL_BRIGHT * lightAt(0, 0), 2 * noise);
  for (let i = 0, dx = RING_RADIUS * spread, dy = 0.0; i < RING_SAMPLES; i++) {
    // A neighbouring star has a dip before it.
    if (lightAt(dx, dy) > limit && lightAt(0.55 * dx, 0.55 * dy) > limit) return true;
    const turned = COSINE * dx - SINE * dy;
    dy = SINE * dx + COSINE * dy;
    dx = turned;
  }
  return false;
}

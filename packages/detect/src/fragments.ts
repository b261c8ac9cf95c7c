import type { Centroid } from './centroid.ts';
import type { Stamp } from './stamp.ts';

/** In the window's σ. A star that suits the window has about a fiftieth of its height left there. */
const RING_RADIUS = 3.2;
const RING_SAMPLES = 24;
const DIRECTIONS = Float64Array.from({ length: 2 * RING_SAMPLES }, (_, i) =>
  (i & 1 ? Math.sin : Math.cos)((2 * Math.PI * (i >> 1)) / RING_SAMPLES),
);
/** The share of the centre's brightness at which the light counts as going on. */
const STILL_BRIGHT = 0.45;

/**
 * Whether a source is only a part of something larger, such as the end of a trail or a knot on a defocused ring. Every
 * star of a frame has the same parts, so they would match well, and put the whole frame several pixels off.
 */
export function isFragment(
  { cells, side, bin, left, top }: Stamp,
  centroid: Centroid,
  window: number,
  noise: number,
): boolean {
  const [x, y] = [(centroid.x - left - (bin - 1) / 2) / bin, (centroid.y - top - (bin - 1) / 2) / bin];
  // The mean of the 2x2 cells around a place is blind to a Bayer pattern, and has half a cell's noise.
  const around = (u: number, v: number): number => {
    const at = Math.max(0, Math.min(side - 2, Math.floor(v))) * side + Math.max(0, Math.min(side - 2, Math.floor(u)));
    return (cells[at] + cells[at + 1] + cells[at + side] + cells[at + side + 1]) / 4;
  };
  const radius = (RING_RADIUS * window) / bin;
  const limit = Math.max(STILL_BRIGHT * around(x, y), (2 * noise) / bin);
  for (let i = 0; i < DIRECTIONS.length; i += 2) {
    const dx = radius * DIRECTIONS[i];
    const dy = radius * DIRECTIONS[i + 1];
    // A neighbouring star has a dip before it.
    if (around(x + dx, y + dy) > limit && around(x + 0.55 * dx, y + 0.55 * dy) > limit) return true;
  }
  return false;
}

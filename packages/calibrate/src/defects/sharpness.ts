import { cellAt, colourAt, neighboursOf } from '../mosaic.ts';
import { medianInPlace } from '../statistics.ts';
import type { Plane } from './outliers.ts';

/** How a pixel stands out from the sky around it. */
export interface Peak {
  readonly at: number;
  /** In the noise of a pixel. Negative for a cold one. */
  readonly excess: number;
  /** The mean excess of the pixels to its left and right, in the same unit. */
  readonly across: number;
  /** That of the pixels above and below it. */
  readonly down: number;
}

/** The share of a peak's excess that the pixels beside it have, along the axis where it is less. 0 for a lone pixel. */
export function spreadOf({ excess, across, down }: Peak): number {
  return Math.min(across / excess, down / excess);
}

/** Pixels of each colour that give the sky around a peak. */
const RING_PIXELS = 8;
/** A peak stands out by this many times the range of those. */
const LEAST_CONTRAST = 2;

/** Returns a function that measures a pixel, or gives undefined if it is no peak or has no data around it. */
export function peakMeasurer(plane: Plane, noise: readonly number[]): (at: number) => Peak | undefined {
  const { samples, width, mosaic } = plane;
  const rings = neighboursOf(mosaic, 4).map((all) =>
    noise.map((_, colour) => all.filter((each) => each.colour === colour && each.distance >= 2).slice(0, RING_PIXELS)),
  );
  const values = new Float64Array(RING_PIXELS);
  const skies = new Float64Array(noise.length);
  return (at) => {
    const x = at % width;
    const y = (at - x) / width;
    const ring = rings[cellAt(mosaic, x, y)];
    const ownColour = colourAt(mosaic, x, y);
    for (let colour = 0; colour < skies.length; colour++) {
      let count = 0;
      for (const { dx, dy } of ring[colour]) {
        const value = x + dx >= 0 && x + dx < width ? samples[at + dy * width + dx] : NaN;
        if (Number.isFinite(value)) values[count++] = value;
      }
      skies[colour] = medianInPlace(values, count);
      if (colour !== ownColour) continue;
      // A star's wing or a nebula's edge is far from the median too. One other defect may lie in the ring.
      const scatter = count > 3 ? values[count - 2] - values[1] : 0;
      if (!(Math.abs(samples[at] - skies[colour]) > LEAST_CONTRAST * scatter)) return undefined;
    }
    const over = (u: number, v: number): number =>
      u >= 0 && u < width && v >= 0 ? samples[v * width + u] - skies[colourAt(mosaic, u, v)] : NaN;
    const unit = noise[ownColour];
    const across = meanOf(over(x - 1, y), over(x + 1, y)) / unit;
    const down = meanOf(over(x, y - 1), over(x, y + 1)) / unit;
    return Number.isFinite(across + down) ? { at, excess: over(x, y) / unit, across, down } : undefined;
  };
}

function meanOf(a: number, b: number): number {
  return Number.isNaN(a) ? b : Number.isNaN(b) ? a : (a + b) / 2;
}

import type { Image } from '@rbf/core';
import { type Peak, pixelNoise } from './peaks.ts';

/** Even a star of FWHM 0.9 px, centred on a pixel, gives each neighbour a larger share of that pixel's light. */
const LEAST_SPILL = 0.1;
/** Pixels as far out as this serve as the sky. An even distance, so that they have the same colour in a mosaic. */
const SKY_DISTANCE = 4;
/** Where a peak's brightest pixel may be, as dx, dy, ... from its summit at full and at half size. */
const NEARBY = [[0, 0, -1, 0, 1, 0, 0, -1, 0, 1], [-1, 0, 1, 2].flatMap((dy) => [-1, dy, 0, dy, 1, dy, 2, dy])];

/** Whether a peak of level 0 or 1 is a hot pixel or a thin cosmic ray: along one axis at least, its neighbours are dark. */
export function isSpike({ width, height, channels, bayer }: Image, peak: Peak): boolean {
  const reach = SKY_DISTANCE + 3 + 2 * peak.level;
  // Too near the edge to tell, and too near to be measured well in any case.
  if (peak.x < reach || peak.y < reach || peak.x >= width - reach || peak.y >= height - reach) return true;

  if ((peak.isSoft || peak.isSharp) && !bayer) return peak.isSharp;

  const sample = (at: number): number => {
    let sum = 0;
    for (let channel = 0; channel < channels.length; channel++) sum += channels[channel][at];
    return sum;
  };
  const either = (at: number, step: number): number => (sample(at - step) + sample(at + step)) / 2;

  const [left, top] = [Math.floor(peak.x), Math.floor(peak.y)];
  const places = NEARBY[peak.level];
  let centre = top * width + left;
  let excess = -Infinity;
  for (let i = 0; i < places.length; i += 2) {
    const at = (top + places[i + 1]) * width + left + places[i];
    const own = sample(at) - (either(at, SKY_DISTANCE) + either(at, SKY_DISTANCE * width)) / 2;
    if (own > excess) {
      excess = own;
      centre = at;
    }
  }

  const spill = (step: number): number => {
    const adjacent = either(centre, step) - either(centre, (1 + SKY_DISTANCE) * step);
    // Behind a narrow-band filter a star may light the pixels of one colour only.
    return bayer ? Math.max(adjacent, either(centre, 2 * step) - either(centre, (2 + SKY_DISTANCE) * step)) : adjacent;
  };
  const [across, down] = [spill(1), spill(width)];
  const noise = pixelNoise(peak);
  // A faint star's neighbours are dark by chance now and then; a spike has to stand well out of the noise.
  if (excess < 8 * noise) return false;
  return (
    Math.min(across, down) < LEAST_SPILL * excess - noise || (across + down) / 2 < LEAST_SPILL * excess + 0.5 * noise
  );
}

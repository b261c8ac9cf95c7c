import { colourAt } from '../mosaic.ts';
import { crossMedian, findOutliers, pixelNoise, type Plane } from './outliers.ts';

/** In the master's own noise. A pixel that is less hot is steady enough for the dark to take it off. */
const HOT_DEVIATIONS = 25;
/** An old sensor has warm pixels everywhere, and mending them all would blur the picture. The hottest come first. */
const MOST_HOT_SHARE = 0.003;
/** A pixel that responds this much less, or more, than those around it is not linear either. */
const WEAK_RESPONSE = 0.6;

/** The hot and the stuck pixels of a master dark or bias. */
export function darkDefects(plane: Plane): number[] {
  const limits = pixelNoise(plane).map((noise) => HOT_DEVIATIONS * noise);
  // Two whole columns are always allowed, however small the frame.
  const most = Math.floor(MOST_HOT_SHARE * plane.samples.length) + 2 * plane.height;
  const outliers = findOutliers(plane, limits).filter((at) => !seemsCold(plane, at));
  if (outliers.length <= most) return outliers;
  const sizes = Float32Array.from(outliers, (at) => Math.abs(plane.samples[at] - crossMedian(plane, at)) || 0);
  const least = sizes.toSorted()[sizes.length - most - 1];
  return outliers.filter((_, i) => sizes[i] > least);
}

/** At an edge or between two hot pixels, half of the four neighbours are hot, and a good pixel seems cold. */
function seemsCold(plane: Plane, at: number): boolean {
  const { samples, width, mosaic } = plane;
  const around = [-1, 1, -width, width].map((step) => samples[at + step * mosaic.period]);
  const lowest = Math.min(...around.filter(Number.isFinite));
  return Math.abs(samples[at] - lowest) < 0.1 * (crossMedian(plane, at) - lowest);
}

/** The dead and the weak pixels of a master flat, whose colours have these `levels`. */
export function flatDefects(plane: Plane, levels: readonly number[]): number[] {
  const { samples, width, mosaic } = plane;
  // A corner may have a third of the light of the centre.
  const limits = levels.map((level) => ((1 - WEAK_RESPONSE) * level) / 3);
  return findOutliers(plane, limits).filter((at) => {
    const usual = crossMedian(plane, at);
    const isLit = usual > limits[colourAt(mosaic, at % width, Math.floor(at / width))];
    return isLit && (samples[at] < WEAK_RESPONSE * usual || WEAK_RESPONSE * samples[at] > usual);
  });
}

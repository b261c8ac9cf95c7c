import type { Image } from '@rbf/core';
import { binned, blurred, levelAndNoise, medianFiltered, type Plane } from './planes.ts';
import type { Detections, Place } from './sightings.ts';

/** In pixels: about a star's width, and a whole number of the colour pattern's cells. */
const CELL = { usual: 4, xTrans: 6 };
/** Each size is twice the last: with cells of 4 pixels, from 14 to 225 pixels across. */
const GLOW_SIZES = 5;
/** The sigmas, in cells, of the blur that matches a glow and of the one that stands for the sky around it. */
const BLUR = { glow: 1.5, sky: 4 };
const FWHM_PER_SIGMA = 2.355;
/** In deviations. A cell this far over its neighbours holds a star. */
const STAR_HEIGHT = 3;
/** In deviations. From this height on, a star's wings show in the next cells. */
const WINGED_HEIGHT = 5;
/** A peak that rises less than this many times the glow under it is that glow's nucleus, and stays. */
const NUCLEUS = 4;
/** In cells. */
const WIDEST_WINGS = 4;
/** In deviations. Noise gives a few such peaks in each frame, which is harmless, since they do not line up. */
const LEAST_HEIGHT = 3;
/** A peak that curves less than this share as much one way as the other is a bump on a ridge: an edge, a column or a trail. */
const LEAST_ROUNDNESS = 0.25;
/** In cells. A glow is never placed better than this. */
const ERROR_FLOOR = 0.1;

/**
 * The glows that are too wide or too faint for `detectStars`, such as a comet with no bright nucleus: a list for each
 * size, brightest first. They are the peaks of a difference of Gaussians, in a small copy of the image without its stars.
 */
export function detectGlows(image: Image): Detections[] {
  const cell = image.bayer && image.bayer.length > 4 ? CELL.xTrans : CELL.usual;
  let plane = withoutStars(binned(image, image.channels, cell));
  return Array.from({ length: GLOW_SIZES }, (_, size) => {
    if (size > 0) plane = binned(plane, [plane.values], 2);
    return findGlows(plane, cell << size);
  });
}

/** Each star, with the cells that its wings reach, is replaced by the mean of the sky around it. */
function withoutStars(cells: Plane): Plane {
  const { width } = cells;
  const { level } = levelAndNoise(cells.values);
  const values = cells.values.map((value) => (Number.isFinite(value) ? value : level));
  const behind = medianFiltered({ ...cells, values }).values;
  const rises = values.map((value, i) => value - behind[i]);
  const { noise } = levelAndNoise(rises);
  const around = blurred({ ...cells, values: behind }, BLUR.sky).values;
  const isSky = new Float32Array(values.length).fill(1);
  rises.forEach((rise, i) => {
    if (rise <= STAR_HEIGHT * noise + NUCLEUS * Math.max(0, behind[i] - around[i])) return;
    // Wings fall off about as the fourth power of the distance.
    const reach = Math.min(WIDEST_WINGS, Math.floor((rise / noise / WINGED_HEIGHT) ** 0.25));
    for (let y = -reach; y <= reach; y++) for (let x = -reach; x <= reach; x++) isSky[i + y * width + x] = 0;
  });
  const shares = blurred({ ...cells, values: isSky }, BLUR.sky).values;
  const sums = blurred({ ...cells, values: values.map((value, i) => value * isSky[i]) }, BLUR.sky).values;
  const fill = (i: number): number => (shares[i] ? sums[i] / shares[i] : behind[i]);
  return { ...cells, values: values.map((value, i) => (isSky[i] ? value : fill(i))) };
}

function findGlows(plane: Plane, cell: number): Detections {
  const { width, height } = plane;
  const sky = blurred(plane, BLUR.sky).values;
  const detail = blurred(plane, BLUR.glow).values.map((value, i) => value - sky[i]);
  const { level, noise } = levelAndNoise(detail);
  const around = [-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1];
  const peaks: { x: number; y: number; rise: number }[] = [];
  for (let y = BLUR.sky; y < height - BLUR.sky; y++) {
    for (let x = BLUR.sky, at = y * width + x; x < width - BLUR.sky; x++, at++) {
      const rise = detail[at] - level;
      if (!(rise > LEAST_HEIGHT * noise) || around.some((step) => detail[at + step] >= detail[at])) continue;
      const summit = summitOf(detail, at, width);
      if (summit) peaks.push({ x: x + summit.x, y: y + summit.y, rise });
    }
  }
  peaks.sort((a, b) => b.rise - a.rise);
  const sigma = BLUR.glow * cell;
  // What a Gaussian glow of the matching size and a flux of 1 would give.
  const response = (1 / (2 * BLUR.glow ** 2) - 1 / (BLUR.glow ** 2 + BLUR.sky ** 2)) / (2 * Math.PI * cell ** 2);
  return {
    points: Float64Array.from(peaks.flatMap(({ x, y }) => [(x + 0.5) * cell - 0.5, (y + 0.5) * cell - 0.5])),
    variances: Float64Array.from(peaks, ({ rise }) => 2 * ((sigma * noise) / rise) ** 2 + (ERROR_FLOOR * cell) ** 2),
    fluxes: Float64Array.from(peaks, ({ rise }) => rise / response),
    fwhms: Float64Array.from(peaks, () => FWHM_PER_SIGMA * sigma),
  };
}

/** The top of the paraboloid through a peak and its neighbours, from the peak. Undefined on a ridge. */
function summitOf(values: Float32Array, at: number, width: number): Place | undefined {
  const slope = (step: number): number => (values[at + step] - values[at - step]) / 2;
  const bend = (step: number): number => 2 * values[at] - values[at + step] - values[at - step];
  const [xx, yy, xy] = [bend(1), bend(width), (bend(width + 1) - bend(width - 1)) / 4];
  const [mean, spread] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  if (!(mean - spread > LEAST_ROUNDNESS * (mean + spread))) return undefined;
  const determinant = xx * yy - xy * xy;
  return { x: (yy * slope(1) - xy * slope(width)) / determinant, y: (xx * slope(width) - xy * slope(1)) / determinant };
}

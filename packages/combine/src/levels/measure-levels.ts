import { type Mosaic, mosaicOf } from '@rbf/calibrate/internal';
import { type Image, median, type Samples, type Size } from '@rbf/core';
import { STAR_FLAGS, type Stars } from '@rbf/detect';
import { typicalShape } from '@rbf/detect/internal';

/** Cells along the frame's longer side. An overlap of 4% then still holds two. */
const CELLS = 48;
/** Places along each side of a cell at which the sky is read. */
const PLACES = 12;
/** In pixels. Smaller cells would show the stars more than the sky. */
const LEAST_CELL = 16;
/** Even a thin overlap of two panels holds a few dozen of this many. */
const MOST_STARS = 500;
/** In star widths: the aperture holds the same share of any star, whatever the seeing, and the sky is read around it. */
const APERTURE = 2;
/** Assumed of a frame whose stars are not given, in pixels. */
const USUAL_FWHM = 3;

/** How bright a frame's sky and stars are, in its own pixels and units. Lists with a channel have one entry for each colour. */
export interface Levels extends Size {
  readonly fwhm: number;
  /** The noise of a pixel of sky. */
  readonly noises: readonly number[];
  /** Cells that tile the frame, row by row, with NaN where there is no data. */
  readonly columns: number;
  readonly skies: readonly Float32Array[];
  /** x0, y0, x1, y1, ... */
  readonly stars: Float32Array;
  /** Each star's own, since a knot of nebula or a galaxy serves as well as a star. */
  readonly widths: Float32Array;
  readonly fluxes: readonly Float32Array[];
}

/** One colour of an image: a whole channel, or those pixels of a mosaic. */
interface Colour extends Size {
  readonly samples: Samples;
  readonly mosaic: Mosaic;
  readonly index: number;
}

/** Measures a calibrated frame, before it is resampled. Without its stars, only skies can be matched, and not brightness. */
export function measureLevels(image: Image, stars?: Stars): Levels {
  const { width, height } = image;
  const mosaic = mosaicOf(image);
  const colours = image.bayer
    ? [0, 1, 2].map((index) => ({ width, height, samples: image.channels[0], mosaic, index }))
    : image.channels.map((samples) => ({ width, height, samples, mosaic, index: 0 }));
  const cell = Math.max(LEAST_CELL, Math.max(width, height) / CELLS);
  const [columns, rows] = [width, height].map((side) => Math.max(1, Math.round(side / cell)));
  const measured = colours.map((colour) => measureSky(colour, columns, rows));
  const fwhm = (stars && typicalShape(stars).fwhm) || USUAL_FWHM;
  const steady = stars ? steadyStars(stars) : [];
  const points = Float32Array.from(
    steady.flatMap((star) => [...(stars?.points.subarray(2 * star, 2 * star + 2) ?? [])]),
  );
  const widths = Float32Array.from(steady, (star) => stars?.fwhms[star] ?? NaN);
  const radii = widths.map((own) => Math.max(APERTURE * own, 2 * mosaic.period));
  return {
    ...{ width, height, fwhm, columns, stars: points, widths },
    noises: measured.map(({ noise }) => noise),
    skies: measured.map(({ sky }) => sky),
    fluxes: colours.map((colour) => radii.map((radius, i) => fluxOf(colour, points[2 * i], points[2 * i + 1], radius))),
  };
}

/** The brightest whose light can be measured. */
function steadyStars({ flags, fwhms }: Stars): number[] {
  const unfit = STAR_FLAGS.saturated | STAR_FLAGS.sharp;
  return [...flags.keys()].filter((star) => !(flags[star] & unfit) && fwhms[star] > 0).slice(0, MOST_STARS);
}

function measureSky(
  { samples, width, height, mosaic, index }: Colour,
  columns: number,
  rows: number,
): { sky: Float32Array; noise: number } {
  const { period, colours } = mosaic;
  const offsets = colours.flatMap((colour, at) =>
    colour === index ? [Math.floor(at / period) * width + (at % period)] : [],
  );
  // Far enough for the noise of a frame that was resampled or demosaiced before, and of the same colour.
  const apart = Math.max(4, period);
  const [values, differences] = [new Float64Array(PLACES ** 2), new Float64Array(PLACES ** 2)];
  const sky = new Float32Array(columns * rows);
  const noises: number[] = [];
  const placeOf = (step: number, steps: number, side: number): number =>
    period * Math.max(0, Math.floor(Math.min(((step + 0.5) / steps) * side, side - period) / period));
  const xs = Int32Array.from({ length: columns * PLACES }, (_, step) => placeOf(step, columns * PLACES, width));
  for (let cell = 0; cell < sky.length; cell++) {
    const [column, row] = [cell % columns, Math.floor(cell / columns)];
    let count = 0;
    for (let v = 0; v < PLACES; v++) {
      const start = placeOf(row * PLACES + v, rows * PLACES, height) * width + offsets[v % offsets.length];
      for (let u = column * PLACES; u < (column + 1) * PLACES; u++) {
        const value = samples[start + xs[u]];
        const difference = samples[start + xs[u] + (xs[u] < apart ? apart : -apart)] - value;
        if (!Number.isFinite(difference) || (value === 0 && difference === 0)) continue;
        values[count] = value;
        differences[count++] = difference;
      }
    }
    const isKnown = count >= values.length / 2;
    sky[cell] = isKnown ? clipped(values, count).mean : NaN;
    if (isKnown) noises.push(clipped(differences, count).deviation / Math.SQRT2);
  }
  return { sky, noise: median(noises) };
}

/** The light within `radius`, above the sky of the ring around it. NaN at an edge. */
function fluxOf({ samples, width, height, mosaic, index }: Colour, x: number, y: number, radius: number): number {
  const { period, colours } = mosaic;
  const outer = 1.6 * radius;
  if (x < outer || y < outer || x + outer > width - 1 || y + outer > height - 1) return NaN;
  if (ring.length < (2 * outer + 1) ** 2) ring = new Float64Array(Math.ceil(2 * outer + 1) ** 2);
  let [sum, inside, around] = [0, 0, 0];
  for (let v = Math.ceil(y - outer); v <= y + outer; v++) {
    const reach = Math.sqrt(Math.max(0, outer ** 2 - (v - y) ** 2));
    for (let u = Math.ceil(x - reach); u <= x + reach; u++) {
      if (period > 1 && colours[(v % period) * period + (u % period)] !== index) continue;
      if ((u - x) ** 2 + (v - y) ** 2 > radius ** 2) ring[around++] = samples[v * width + u];
      else [sum, inside] = [sum + samples[v * width + u], inside + 1];
    }
  }
  const share = colours.filter((colour) => colour === index).length / colours.length;
  return (sum - inside * clipped(ring, around).mean) / share;
}

let ring = new Float64Array(0);

/** The mean and deviation of the first `count` values, without those that stars or defects have put 3 deviations out. */
function clipped(values: Float64Array, count: number): { mean: number; deviation: number } {
  let [mean, deviation] = [0, Infinity];
  for (let round = 0, before = count + 1; round < 6; round++) {
    let [kept, sum, squares] = [0, 0, 0];
    for (let i = 0; i < count; i++) {
      const offset = values[i] - mean;
      if (Math.abs(offset) > 3 * deviation) continue;
      kept++;
      sum += offset;
      squares += offset * offset;
    }
    if (kept === before || kept === 0) break;
    before = kept;
    mean += sum / kept;
    deviation = Math.sqrt(Math.max(0, squares / kept - (sum / kept) ** 2));
  }
  return { mean, deviation };
}

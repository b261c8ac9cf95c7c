// Across a mosaic's panel, a pixel sees more sky here and less there: by percents through a lens, and far more where a wide
// panel looks aside. A flat of an even light divides that out, and then resampling, which keeps the surface brightness,
// gets the stars right. Without such a flat, it would brighten and dim them by the pixels' areas.
import type { FloatImage } from '@rbf/calibrate';
import { mosaicOf } from '@rbf/calibrate/internal';
import { median } from '@rbf/core';
import { starComparison } from './compare-stars.ts';
import { type MeasuredFrame, outlineOf } from './place-levels.ts';

/** Factors for what a frame shows above its sky. */
export interface Gains {
  /** On a square lattice from corner to corner of the frame, row by row. */
  readonly nodes: readonly number[];
  /** For each colour. */
  readonly skies: readonly number[];
}

/** Steps along each side of the lattice. Between its nodes, a strong lens's area is then true to 0.1%. */
const STEPS = 16;
/** A share: the areas show in the brightest stars, so those must count for more than they do in a frame's scale. */
const FLUX_FLOOR = 0.004;
/** In the variance of one reading: how much better the stars must agree before the flats are doubted. It is odds of 20 to 1. */
const EVIDENCE = 6;

/**
 * A mosaic's panels, with the levels that they will have on the output grid. If the stars in the overlaps show that no
 * flat has divided out the pixels' areas, each also has the `gains` that keep its stars' fluxes.
 */
export function allowForAreas<Frame extends MeasuredFrame>(frames: readonly Frame[]): (Frame & { gains?: Gains })[] {
  const areas = frames.map((frame) => areasAt(frame, frame.levels.stars));
  const [compare, channel] = [starComparison(frames), frames[0].levels.noises.length >> 1];
  const [ifDivided, ifNot] = [1, 0].map((power) => {
    const fluxOf = (frame: number, star: number): number =>
      frames[frame].levels.fluxes[channel][star] * areas[frame][star] ** power;
    const corrections = compare(channel, fluxOf, FLUX_FLOOR);
    const sumOf = (key: 'misfit' | 'freedom'): number => corrections.reduce((sum, each) => sum + each[key], 0);
    return { misfit: sumOf('misfit'), variance: sumOf('misfit') / sumOf('freedom') };
  });
  const needsGains = ifDivided.misfit - ifNot.misfit > EVIDENCE * Math.max(1, ifNot.variance);
  return frames.map((frame, i) => {
    const levels = { ...frame.levels, widths: frame.levels.widths.map((own, star) => own * areas[i][star] ** 0.5) };
    if (needsGains) return withGains({ ...frame, levels });
    const fluxes = levels.fluxes.map((own) => own.map((flux, star) => flux * areas[i][star]));
    return { ...frame, levels: { ...levels, fluxes } };
  });
}

/** The area on the reference of these pixels of the frame, over that of its middle one. */
function areasAt(frame: MeasuredFrame, pixels: ArrayLike<number>): Float64Array {
  const [places, across, down] = [-1, 0, 1].map((axis) => {
    const moved = Float64Array.from(pixels, (value, i) => value + Number(i % 2 === axis));
    return frame.warp?.inverse(moved) ?? moved;
  });
  const middle = outlineOf(frame).pixelSize ** 2;
  return new Float64Array(pixels.length / 2).map((_, i) => {
    const [a, b, c, d] = [across, down].flatMap((end) => [0, 1].map((k) => end[2 * i + k] - places[2 * i + k]));
    return Math.abs(a * d - b * c) / middle || 1;
  });
}

function withGains<Frame extends MeasuredFrame>(frame: Frame): Frame & { gains: Gains } {
  const { width, height, columns, skies } = frame.levels;
  const gainsAt = (count: number, placeOf: (index: number) => number[]): Float64Array =>
    areasAt(frame, Array.from({ length: count }, (_, i) => placeOf(i)).flat()).map((area) => 1 / area);
  const side = STEPS + 1;
  const nodes = gainsAt(side ** 2, (i) => [((i % side) * width) / STEPS, (Math.floor(i / side) * height) / STEPS]);
  const cells = gainsAt(skies[0].length, (i) => [
    (((i % columns) + 0.5) * width) / columns,
    ((Math.floor(i / columns) + 0.5) * height * columns) / skies[0].length,
  ]);
  const usual = skies.map((sky) => median(sky.filter(Number.isFinite)));
  const gained = skies.map((sky, colour) => sky.map((value, i) => usual[colour] + (value - usual[colour]) * cells[i]));
  return { ...frame, levels: { ...frame.levels, skies: gained }, gains: { nodes: [...nodes], skies: usual } };
}

/** Changes the image in place. */
export function applyGains(image: FloatImage, { nodes, skies }: Gains): void {
  const { width, height } = image;
  const { period, colours } = mosaicOf(image);
  for (let y = 0; y < height; y++) {
    const row = Math.floor((y * STEPS) / height);
    const down = (y * STEPS) / height - row;
    const gainAt = (column: number): number =>
      (1 - down) * nodes[row * (STEPS + 1) + column] + down * nodes[(row + 1) * (STEPS + 1) + column];
    for (let column = 0; column < STEPS; column++) {
      const [left, right] = [(column * width) / STEPS, ((column + 1) * width) / STEPS];
      const [first, slope] = [gainAt(column), (gainAt(column + 1) - gainAt(column)) / (right - left)];
      image.channels.forEach((samples, channel) => {
        for (let start = Math.ceil(left), end = start + period; start < end; start++) {
          const sky = skies[channel + colours[(y % period) * period + (start % period)]];
          for (let x = start, at = y * width + x; x < right; x += period, at += period) {
            samples[at] = sky + (samples[at] - sky) * (first + slope * (x - left));
          }
        }
      });
    }
  }
}

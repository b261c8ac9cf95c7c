import type { Image, Samples } from '@rbf/core';
import { type Engine, reserve } from './engine.ts';
import { type Peak, pixelNoise } from './peaks.ts';

export interface Star {
  readonly x: number;
  readonly y: number;
  readonly variance: number;
  readonly flux: number;
  readonly fwhm: number;
  readonly roundness: number;
  readonly saturated: boolean;
  readonly fragment: boolean;
  /** The σ of the window that it was measured through, and its light there over the noise. */
  readonly window: number;
  readonly significance: number;
  /** The brightness of its top above the sky, and the deviation of one pixel around it. */
  readonly height: number;
  readonly noise: number;
  /** The sky under it, and how far the darker parts of the ground around it lie under that. */
  readonly sky: number;
  readonly hollows: number;
}

/** Binning keeps the window's σ between this and twice this many cells: fine enough to lose nothing. */
const LEAST_SIGMA_IN_CELLS = 1.2;
/** The sky is taken this many of the window's σ from the centre, where a star's wings have faded. */
const SKY_DISTANCE = 4;

let views: { readonly engine: Engine; readonly cells: Float64Array; readonly star: Float64Array } | undefined;

/**
 * Measures a peak through a Gaussian window of σ = `window` pixels. Undefined if it does not behave like a source, or
 * where the image's edge or missing data would bend the measurement.
 */
export function measureStar(image: Image, peak: Peak, window: number): Star | undefined {
  const bin = Math.max(1, Math.floor(window / LEAST_SIGMA_IN_CELLS));
  const side = 2 * Math.ceil((SKY_DISTANCE * window) / bin) + 3;
  const left = Math.round(peak.x - (side * bin - 1) / 2);
  const top = Math.round(peak.y - (side * bin - 1) / 2);
  if (left < 0 || top < 0 || left + side * bin > image.width || top + side * bin > image.height) return undefined;

  // A view is emptied when the memory grows.
  if (!views?.cells.length) views = viewsOf(reserve().engine);
  const { engine, cells, star } = views;
  cells.fill(0, 0, side * side);
  for (const samples of image.channels) addCells(samples, top * image.width + left, image.width, side, bin, cells);
  const noise = pixelNoise(peak);
  if (!engine.measureStamp(side, bin, image.bayer !== undefined, window, noise)) return undefined;
  return {
    x: left + star[0],
    y: top + star[1],
    variance: star[2],
    flux: star[3],
    fwhm: star[4],
    roundness: star[5],
    saturated: star[6] > 0,
    fragment: star[7] > 0,
    significance: star[8],
    height: star[9],
    sky: star[10],
    hollows: star[11],
    window,
    noise,
  };
}

function viewsOf(engine: Engine): NonNullable<typeof views> {
  const from = ({ value }: Engine['CELLS']): Float64Array => new Float64Array(engine.memory.buffer, value);
  return { engine, cells: from(engine.CELLS), star: from(engine.STAR) };
}

/** Adds the mean of its `bin` x `bin` samples to each cell. */
function addCells(
  samples: Samples,
  first: number,
  width: number,
  side: number,
  bin: number,
  cells: Float64Array,
): void {
  const share = 1 / (bin * bin);
  for (let row = 0; row < side * bin; row++) {
    let at = first + row * width;
    for (let cell = Math.floor(row / bin) * side, end = cell + side; cell < end; cell++) {
      let sum = samples[at++];
      for (let i = 1; i < bin; i++) sum += samples[at++];
      cells[cell] += sum * share;
    }
  }
}

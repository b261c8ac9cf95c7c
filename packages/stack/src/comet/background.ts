import { type Sums, weightsOf } from '@rbf/combine/internal';
import { binned, blurred, levelAndNoise, medianFiltered, type Plane } from '@rbf/register/internal';
import { forEachPixel, type Overlay } from './overlay.ts';

/** In star widths. The median of five such cells passes under a star with its wings. */
const CELL_WIDTHS = 1.5;
/** In cells: the sigma of the mean that closes a gap. It reaches across the core of any star that is not burnt out. */
const GAP_BLUR = 3;

/** A picture in the making, at a low resolution. */
export interface Cells extends Plane {
  /** In pixels. */
  readonly side: number;
}

/** The mean of each cell in one channel. A cell with no data gets the mean of those around it. */
export function cellsOf(sums: Sums, channel: number, fwhm: number): Cells {
  const side = Math.max(1, Math.min(Math.ceil(CELL_WIDTHS * fwhm), sums.width, sums.height));
  const [totals, weights] = [sums.channels[channel], weightsOf(sums, channel)].map((plane) =>
    binned(sums, [plane], side),
  );
  const [wideTotals, wideWeights] = [totals, weights].map((plane) => blurred(plane, GAP_BLUR).values);
  const means = totals.values.map((total, i) => total / weights.values[i] || wideTotals[i] / wideWeights[i]);
  const { level } = levelAndNoise(means);
  return { ...totals, side, values: means.map((mean) => (Number.isFinite(mean) ? mean : level)) };
}

/** What lies behind the stars at any pixel. */
export type Background = (x: number, y: number) => number;

/** One for each channel. */
export function backgroundsOf(sums: Sums, fwhm: number): Background[] {
  return sums.channels.map((_, channel) => {
    const cells = cellsOf(sums, channel, fwhm);
    const { width, height, values } = medianFiltered(cells);
    return (x, y) => {
      const u = Math.max(0, Math.min(width - 1, (x + 0.5) / cells.side - 0.5));
      const v = Math.max(0, Math.min(height - 1, (y + 0.5) / cells.side - 0.5));
      const at = Math.floor(v) * width + Math.floor(u);
      const [right, down] = [u < width - 1 ? 1 : 0, v < height - 1 ? width : 0];
      const above = values[at] + (u % 1) * (values[at + right] - values[at]);
      const below = values[at + down] + (u % 1) * (values[at + down + right] - values[at + down]);
      return above + (v % 1) * (below - above);
    };
  });
}

/** Gives the background to the pixels that lay under a core of the overlay in every frame. */
export function fillHoles(sums: Sums, overlay: Overlay, fwhm: number): void {
  const backgrounds = backgroundsOf(sums, fwhm);
  // Drizzle blanks whole pixels of the camera, which reach beyond a core.
  const reach = Math.ceil((sums.scale ?? 1) / 2);
  const steps = [-reach, 0, reach].flatMap((y) => [-reach, 0, reach].map((x) => y * overlay.width + x));
  forEachPixel(overlay, sums, (own, whole, x, y) => {
    if (sums.weights[whole] > 0 || !steps.some((step) => overlay.cores[own + step])) return;
    backgrounds.forEach((background, c) => {
      weightsOf(sums, c)[whole] = 1;
      sums.channels[c][whole] = background(x, y);
    });
  });
}

/** Sets `mask` to 1 within `reach` pixels of each value over `limit`, and to 0 elsewhere. */
export function markAround({ width, height, values }: Plane, limit: number, reach: number, mask: Uint8Array): void {
  mask.fill(0);
  for (let at = 0; at < values.length; at++) {
    if (!(values[at] > limit)) continue;
    const [x, y] = [at % width, Math.floor(at / width)];
    for (let row = Math.max(0, y - reach); row <= Math.min(height - 1, y + reach); row++) {
      const half = Math.floor(Math.sqrt((reach + 0.5) ** 2 - (row - y) ** 2));
      mask.fill(1, row * width + Math.max(0, x - half), row * width + Math.min(width, x + half + 1));
    }
  }
}

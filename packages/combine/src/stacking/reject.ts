import { median } from '@rbf/core';
import type { TileMemory } from './tile-memory.ts';

/** Two values cannot say which of them is wrong. */
export const LEAST_TO_REJECT = 3;
/** In the noise of a pixel's distance from the median. Chance takes one pixel in 16,000 so far. */
const DEVIATIONS = 4;
/** The noise of a median over that of a mean. */
const MEDIAN_NOISE = 1.25;
/** A star's pixels may differ from the median by this share of its light: the pixel phase and the seeing do that. */
const STARLIGHT_SHARE = 0.5;
/** A softer star's wings hold up to this share of the usual peak, for each doubling of its area. */
const WING_SHARE = 0.15;

/** Fills the masks of the first layers of `memory`, whose stars have these widths in output pixels, and its medians. */
export function rejectOutliers(memory: TileMemory, fwhms: readonly number[]): void {
  const { kernels, medians, near, far, network, layerBytes } = memory;
  const layers = memory.layers.slice(0, fwhms.length);
  const comparisons = sortingNetwork(layers.length);
  network.set(comparisons);
  const usualFwhm = median(fwhms);
  const takeMedian = ({ byteOffset, byteLength }: Float32Array, to: number): void =>
    kernels.medianOf(byteOffset, byteLength, layerBytes, layers.length, network.byteOffset, comparisons.length / 2, to);

  medians.forEach(({ byteOffset: middle }, channel) => {
    const planes = layers.map(({ planes }) => planes[channel].byteOffset);
    takeMedian(layers[0].planes[channel], middle);
    const noises = planes.map((plane) => kernels.noiseOf(plane));
    const usualNoise = median(noises.filter(Number.isFinite));
    if (!(usualNoise > 0)) return;
    const medianNoise = (MEDIAN_NOISE * usualNoise) / Math.sqrt(layers.length);
    kernels.findStarlight(middle, medianNoise, usualFwhm, near.byteOffset, far.byteOffset);
    layers.forEach(({ mask, blocks }, layer) => {
      const limit = DEVIATIONS * Math.hypot(noises[layer] || usualNoise, medianNoise);
      // A star's peak goes as the inverse of its area.
      const area = (fwhms[layer] / usualFwhm) ** 2;
      const shares = [STARLIGHT_SHARE + Math.abs(1 / area - 1), WING_SHARE * Math.max(0, Math.log2(area))] as const;
      const starlight = [near.byteOffset, far.byteOffset] as const;
      kernels.flagOutliers(planes[layer], middle, ...starlight, limit, ...shares, mask.byteOffset, blocks.byteOffset);
    });
  });
  const common = far.byteOffset;
  takeMedian(layers[0].blocks, common);
  for (const { mask, blocks } of layers) {
    kernels.growMask(mask.byteOffset);
    kernels.flagTrails(blocks.byteOffset, common, mask.byteOffset);
  }
}

const networks: number[][] = [];

/** Pairs of places to put in order, which together sort `count` values: Batcher's merge exchange (Knuth, 5.2.2 M). */
function sortingNetwork(count: number): readonly number[] {
  if (networks[count]) return networks[count];
  const pairs: number[] = [];
  const top = 2 ** (Math.ceil(Math.log2(count)) - 1);
  for (let bit = top; bit >= 1; bit /= 2) {
    for (let [span, wanted, gap] = [top, 0, bit]; gap > 0; [span, wanted, gap] = [span / 2, bit, span - bit]) {
      for (let i = 0; i + gap < count; i++) if ((i & bit) === wanted) pairs.push(i, i + gap);
    }
  }
  return (networks[count] = pairs);
}

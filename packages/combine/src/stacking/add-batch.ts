import type { OutputGrid, Rectangle } from '@rbf/resample';
import type { Adjustment } from '../levels/match-levels.ts';
import { surfaceAt } from '../levels/surface.ts';
import { addTotals } from './add-totals.ts';
import { LEAST_TO_REJECT, rejectOutliers } from './reject.ts';
import type { Sums } from './sums.ts';
import { MOST_LAYERS, STRIP_WIDTH, TILE, type TileMemory, tileMemory } from './tile-memory.ts';
import { cutTo, nodesOf, onReference, spreadFade, takeTile, windowsOf } from './tiles.ts';

/** One frame, as it lies on the output grid. */
export interface Layer {
  readonly adjustment: Adjustment;
  /** Writes each channel's pixels of the window, with NaN where there is no data. False if it has none there. */
  readonly fill: (window: Rectangle, into: readonly Float32Array[]) => boolean;
  /** A factor for its weight at each of these output pixels, which fades it towards its edges. */
  fade?(pixels: Float64Array): ArrayLike<number>;
}

export interface BatchOptions {
  /** Only these rows, whose ends must be multiples of 64 or the last. Threads may each add their own. */
  readonly rows?: readonly [from: number, to: number];
  /** Default true. */
  readonly reject?: boolean;
  /** These rows of the sums are still 0, and so need not be read: fresh memory is slow to read and then write. */
  readonly areBlank?: boolean;
}

/** Adds a batch of frames to the sums, without the pixels that stray from the batch's median. Returns how many each lost. */
export function addBatch(sums: Sums, layers: readonly Layer[], options: BatchOptions = {}): number[] {
  const { rows: [from, to] = [0, sums.height], reject = true, areBlank = false } = options;
  if (layers.length > MOST_LAYERS) throw new RangeError(`A batch holds ${MOST_LAYERS} frames, not ${layers.length}.`);
  const memory = tileMemory(layers.length, sums.channels.length);
  const rejected = layers.map(() => 0);
  const tiles = totalTiles(sums, { left: 0, top: from, width: sums.width, height: to - from }, layers, memory, reject);
  for (const { strip, window, present } of tiles) {
    present.forEach((index, place) => (rejected[index] += memory.lost[place]));
    addTotals(sums, memory, strip, window, areBlank);
  }
  return rejected;
}

/**
 * Goes through the tiles of a grid's `region` that any layer reaches. At each, `memory` holds its totals, and the masks
 * and the losses of the layers that are `present`, in that order.
 */
export function* totalTiles(
  grid: OutputGrid,
  region: Rectangle,
  layers: readonly Layer[],
  memory: TileMemory,
  reject: boolean,
): Generator<{ strip: Rectangle; window: Rectangle; present: number[] }> {
  for (const strip of windowsOf(region, STRIP_WIDTH)) {
    const present: number[] = [];
    for (const [index, layer] of layers.entries()) {
      if (layer.fill(strip, cutTo(strip, memory.strips[present.length]))) present.push(index);
    }
    if (present.length === 0) continue;
    const here = present.map((index) => layers[index]);
    for (const window of windowsOf(strip, TILE.width)) {
      const pixels = nodesOf(window);
      const places = onReference(pixels, grid);
      here.forEach(({ adjustment: { scales, skies } }, place) => {
        const { planes, mask, blocks } = memory.layers[place];
        mask.fill(0);
        blocks.fill(0);
        planes.forEach((plane, channel) => {
          memory.nodes.set(surfaceAt(skies[channel], places));
          takeTile(memory, memory.strips[place][channel], strip, window, plane, scales[channel]);
        });
      });
      const isJudged = reject && here.length >= LEAST_TO_REJECT;
      const fwhms = here.map(({ adjustment }) => adjustment.fwhm * (grid.scale ?? 1));
      if (isJudged) rejectOutliers(memory, fwhms);
      totalLayers(memory, here, pixels);
      yield { strip, window, present };
    }
  }
}

function totalLayers(memory: TileMemory, layers: readonly Layer[], pixels: Float64Array): void {
  const { kernels, medians, shares, lost, layerBytes } = memory;
  const [channels, totals] = [medians.length, memory.totals[0].byteOffset];
  const weights = layers.map(({ adjustment }) => adjustment.weight);
  const fades = layers.map((layer) => fadeOf(layer, pixels));
  lost.fill(0);
  if (fades.some(Boolean)) {
    for (const plane of memory.totals) plane.fill(0);
    fades.forEach((fade, place) => {
      const { planes, mask } = memory.layers[place];
      const factors = fade ? spreadFade(memory, fade).byteOffset : 0;
      lost[place] = kernels.accumulate(
        planes[0].byteOffset,
        channels,
        weights[place],
        factors,
        mask.byteOffset,
        totals,
      );
    });
  } else {
    const { planes, mask } = memory.layers[0];
    shares.set(weights);
    const first = [planes[0].byteOffset, mask.byteOffset] as const;
    kernels.accumulateAll(...first, layerBytes, layers.length, channels, shares.byteOffset, lost.byteOffset, totals);
  }
  if (lost.some(Boolean)) kernels.fillHoles(medians[0].byteOffset, channels, Math.min(...weights), totals);
}

/** The layer's fading at a tile's nodes, unless it has its full weight all over. */
export function fadeOf(layer: Layer, pixels: Float64Array): number[] | undefined {
  const factors = Array.from(layer.fade?.(pixels) ?? []);
  return factors.every((factor) => factor === 1) ? undefined : factors;
}

import type { OutputGrid, Rectangle } from '@rbf/resample';
import type { Adjustment } from '../levels/match-levels.ts';
import { surfaceAt } from '../levels/surface.ts';
import { LEAST_TO_REJECT, rejectOutliers } from './reject.ts';
import { addRectangle, type Sums } from './sums.ts';
import { MOST_LAYERS, NODE_SPACING, TILE, type TileMemory, tileMemory } from './tile-memory.ts';

/** One frame, as it lies on the output grid. */
export interface Layer {
  readonly adjustment: Adjustment;
  /** Writes each channel's pixels of the window, with NaN where there is no data. False if it has none there. */
  fill(window: Rectangle, into: readonly Float32Array[]): boolean;
  /** A factor for its weight at each of these output pixels, which fades it towards its edges. */
  fade?(pixels: Float64Array): ArrayLike<number>;
}

export interface BatchOptions {
  /** Only these rows, whose ends must be multiples of 64 or the last. Threads may each add their own. */
  readonly rows?: readonly [from: number, to: number];
  /** Default true. */
  readonly reject?: boolean;
}

/** Adds a batch of frames to the sums, without the pixels that stray from the batch's median. Returns how many each lost. */
export function addBatch(sums: Sums, layers: readonly Layer[], options: BatchOptions = {}): number[] {
  const { rows: [from, to] = [0, sums.height], reject = true } = options;
  if (layers.length > MOST_LAYERS) throw new RangeError(`A batch holds ${MOST_LAYERS} frames, not ${layers.length}.`);
  const memory = tileMemory(layers.length, sums.channels.length);
  const rejected = layers.map(() => 0);
  for (let top = from; top < to; top += TILE.height) {
    for (let left = 0; left < sums.width; left += TILE.width) {
      const window = {
        left,
        top,
        width: Math.min(TILE.width, sums.width - left),
        height: Math.min(TILE.height, to - top),
      };
      if (totalTile(sums, window, layers, memory, reject, rejected).length === 0) continue;
      [sums.weights, sums.kept, reject ? sums.rejected : undefined, ...sums.channels].forEach((plane, index) => {
        if (plane) addRectangle(plane, sums.width, window, memory.totals[index], TILE.width);
      });
    }
  }
  return rejected;
}

/** Fills the totals of `memory` for one tile of a grid. Returns the layers that reach it, whose masks it holds in that order. */
export function totalTile(
  grid: OutputGrid,
  window: Rectangle,
  layers: readonly Layer[],
  memory: TileMemory,
  reject: boolean,
  rejected: number[],
): number[] {
  const { kernels, totals, nodes, medians } = memory;
  const pixels = nodesOf(window);
  const places = onReference(pixels, grid);
  const present: number[] = [];
  for (const [index, layer] of layers.entries()) {
    const { planes, mask, blocks } = memory.layers[present.length];
    if (!fillTile(layer, window, planes)) continue;
    present.push(index);
    mask.fill(0);
    blocks.fill(0);
    planes.forEach((plane, channel) => {
      nodes.set(surfaceAt(layer.adjustment.skies[channel], places));
      kernels.subtractSurface(plane.byteOffset, layer.adjustment.scales[channel], nodes.byteOffset);
    });
  }
  if (present.length === 0) return present;

  const isJudged = reject && present.length >= LEAST_TO_REJECT;
  const fwhms = present.map((index) => layers[index].adjustment.fwhm * (grid.scale ?? 1));
  if (isJudged) rejectOutliers(memory, fwhms);
  for (const plane of totals) plane.fill(0);
  const channels = medians.length;
  present.forEach((index, place) => {
    const { planes, mask } = memory.layers[place];
    const weights = [layers[index].adjustment.weight, fadeOf(layers[index], pixels, memory)] as const;
    rejected[index] += kernels.accumulate(
      planes[0].byteOffset,
      channels,
      ...weights,
      mask.byteOffset,
      totals[0].byteOffset,
    );
  });
  const least = Math.min(...present.map((index) => layers[index].adjustment.weight));
  if (isJudged) kernels.fillHoles(medians[0].byteOffset, channels, least, totals[0].byteOffset);
  return present;
}

/** The kernels work on whole tiles, so one at the picture's edge is padded with NaN. */
export function fillTile(layer: Pick<Layer, 'fill'>, window: Rectangle, planes: readonly Float32Array[]): boolean {
  const { width, height } = window;
  if (
    !layer.fill(
      window,
      planes.map((plane) => plane.subarray(0, width * height)),
    )
  )
    return false;
  for (const plane of planes) {
    for (let y = height - 1; y >= 0 && width < TILE.width; y--) {
      plane.copyWithin(y * TILE.width, y * width, (y + 1) * width);
      plane.fill(NaN, y * TILE.width + width, (y + 1) * TILE.width);
    }
    plane.fill(NaN, height * TILE.width);
  }
  return true;
}

/** The address of a plane with the layer's fading, or 0 if it has its full weight all over the tile. */
export function fadeOf(layer: Layer, pixels: Float64Array, { kernels, nodes, weights }: TileMemory): number {
  const factors = Array.from(layer.fade?.(pixels) ?? []);
  if (factors.every((factor) => factor === 1)) return 0;
  nodes.set(factors.map((factor) => -factor));
  kernels.subtractSurface(weights.fill(0).byteOffset, 0, nodes.byteOffset);
  return weights.byteOffset;
}

export function nodesOf({ left, top }: Rectangle): Float64Array {
  const points: number[] = [];
  for (let y = 0; y <= TILE.height; y += NODE_SPACING) {
    for (let x = 0; x <= TILE.width; x += NODE_SPACING) points.push(left + x, top + y);
  }
  return Float64Array.from(points);
}

export function onReference(pixels: Float64Array, { origin = [0, 0], scale = 1 }: OutputGrid): Float64Array {
  return pixels.map((value, i) => (value + 0.5) / scale - 0.5 + origin[i & 1]);
}

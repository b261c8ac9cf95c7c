// One frame's drops leave gaps, so they have no median to be judged by. The frames are therefore first stacked as
// usual, on a grid no finer than the reference's, and the drops are left out wherever that rejects their frame.
import type { OutputGrid, Rectangle } from '@rbf/resample';
import { surfaceAt } from '../levels/surface.ts';
import { type BatchOptions, fadeOf, fillTile, type Layer, nodesOf, onReference, totalTile } from './add-batch.ts';
import { type Sums, weightsOf } from './sums.ts';
import { TILE, type TileMemory, tileMemory } from './tile-memory.ts';

/** A frame whose `fill` is on the coarse grid, and whose `fade` and `drizzle` are on that of the sums. */
export interface DrizzledLayer extends Layer {
  /** As `fill`, with each channel's weights too. */
  drizzle(window: Rectangle, into: readonly Float32Array[], weights: readonly Float32Array[]): boolean;
  /** The mean of those weights over its pixels, for a frame that is no mosaic. */
  readonly density: number;
}

/** The usual stack lies under the drizzled one with this share of its weight. It shows only where no drop falls. */
const UNDERLAY = 1e-3;
/** What `accumulate` keeps for one channel: the weights, two counts of frames, and the weighted sum. */
const TOTALS = 4;

/** The grid on which drizzled frames are judged. */
export function coarseGridOf(grid: OutputGrid): OutputGrid {
  const zoom = zoomOf(grid);
  const [width, height] = [grid.width, grid.height].map((side) => Math.ceil(side / zoom));
  return { width, height, origin: grid.origin, scale: (grid.scale ?? 1) / zoom };
}

function zoomOf({ scale = 1 }: OutputGrid): number {
  return Math.max(scale, 1);
}

/** As `addBatch`, into sums that have weights for each channel. Rows may be split anywhere. */
export function addDrizzledBatch(sums: Sums, layers: readonly DrizzledLayer[], options: BatchOptions = {}): number[] {
  const { rows: [from, to] = [0, sums.height], reject = true } = options;
  const [coarse, zoom, channels] = [coarseGridOf(sums), zoomOf(sums), sums.channels.length];
  const memory = tileMemory(layers.length, channels, TOTALS * channels);
  const rejected = layers.map(() => 0);
  const unfaded = layers.map(({ adjustment, fill }) => ({ adjustment, fill }));
  for (const judged of windowsOf({ left: 0, top: 0, ...coarse })) {
    const [left, right] = [judged.left, judged.left + judged.width].map((x) => Math.min(firstUnder(x, zoom), sums.width));
    const [top, bottom] = [judged.top, judged.top + judged.height].map((y) => Math.min(firstUnder(y, zoom), sums.height));
    if (top < from || top >= to) continue;
    const present = totalTile(coarse, judged, unfaded, memory, reject, rejected).map((index) => layers[index]);
    if (present.length === 0) continue;
    for (const window of windowsOf({ left, top, width: right - left, height: bottom - top })) {
      const over = { columns: placesOver(window.left, window.width, zoom, judged.left), rows: placesOver(window.top, window.height, zoom, judged.top) };
      totalDrops(sums, window, present, memory, over);
      addTotals(sums, window, memory, over);
    }
  }
  return rejected.map((count) => count * zoom * zoom);
}

/** The first fine pixel whose centre is in this coarse one, or after it. */
function firstUnder(coarse: number, zoom: number): number {
  return Math.ceil(coarse * zoom - 0.5);
}

/** For each column and row of a fine window, its place in the coarse tile. */
interface Over {
  readonly columns: Int32Array;
  readonly rows: Int32Array;
}

function placesOver(first: number, count: number, zoom: number, start: number): Int32Array {
  const places = new Int32Array(count);
  for (let i = 0, coarse = start; i < count; i++) {
    while (firstUnder(coarse + 1, zoom) <= first + i) coarse++;
    places[i] = coarse - start;
  }
  return places;
}

function* windowsOf({ left, top, width, height }: Rectangle): Generator<Rectangle> {
  for (let y = 0; y < height; y += TILE.height) {
    for (let x = 0; x < width; x += TILE.width) {
      yield { left: left + x, top: top + y, width: Math.min(TILE.width, width - x), height: Math.min(TILE.height, height - y) };
    }
  }
}

/** Fills the spare planes with each channel's totals. Of the coarse tile, only the masks and the totals are kept. */
function totalDrops(sums: Sums, window: Rectangle, layers: readonly DrizzledLayer[], memory: TileMemory, over: Over): void {
  const { kernels, nodes, spare, medians: weights, near } = memory;
  const values = memory.layers[0].planes;
  const mask = new Uint8Array(near.buffer, near.byteOffset, near.length / 4);
  const pixels = nodesOf(window);
  const places = onReference(pixels, sums);
  for (const plane of spare) plane.fill(0);
  layers.forEach((layer, place) => {
    const fill: Layer['fill'] = (_, planes) => layer.drizzle(window, planes.slice(0, values.length), planes.slice(values.length));
    if (!fillTile({ fill }, window, [...values, ...weights])) return;
    magnifyMask(memory.layers[place].mask, mask, over);
    const isFaded = fadeOf(layer, pixels, memory) !== 0;
    const { scales, skies, weight } = layer.adjustment;
    values.forEach(({ byteOffset: plane }, channel) => {
      if (isFaded) multiply(weights[channel], memory.weights);
      nodes.set(surfaceAt(skies[channel], places));
      kernels.subtractSurface(plane, scales[channel], nodes.byteOffset);
      const totals = spare[TOTALS * channel].byteOffset;
      kernels.accumulate(plane, 1, weight / layer.density, weights[channel].byteOffset, mask.byteOffset, totals);
    });
  });
}

function multiply(plane: Float32Array, factors: Float32Array): void {
  for (let i = 0; i < plane.length; i++) plane[i] *= factors[i];
}

/** A mask has a byte for each four pixels, and nearly all are 0. */
function magnifyMask(coarse: Uint8Array, fine: Uint8Array, { columns, rows }: Over): void {
  const stride = TILE.width / 4;
  fine.fill(0);
  for (let y = 0; y < rows.length; y++) {
    const row = rows[y] * stride;
    let flags = 0;
    for (let at = columns[0] >> 2; at <= columns[columns.length - 1] >> 2; at++) flags |= coarse[row + at];
    for (let x = 0; flags && x < columns.length; x++) {
      fine[y * stride + (x >> 2)] |= ((coarse[row + (columns[x] >> 2)] >> (columns[x] & 3)) & 1) << (x & 3);
    }
  }
}

/** The picture ends where the usual stack does, so no colour reaches farther than the others. */
function addTotals(sums: Sums, window: Rectangle, { totals, spare }: TileMemory, { columns, rows }: Over): void {
  const [usualWeights, kept, rejected, ...usualSums] = totals;
  for (let y = 0; y < window.height; y++) {
    const [to, fine, coarse] = [(window.top + y) * sums.width + window.left, y * TILE.width, rows[y] * TILE.width];
    sums.channels.forEach((channel, c) => {
      const [weights, usual] = [weightsOf(sums, c), usualSums[c]];
      const [dropWeights, dropSums] = [spare[TOTALS * c], spare[TOTALS * c + 3]];
      for (let x = 0; x < columns.length; x++) {
        const usualWeight = usualWeights[coarse + columns[x]];
        if (usualWeight === 0) continue;
        weights[to + x] += Math.fround(dropWeights[fine + x] + UNDERLAY * usualWeight);
        channel[to + x] += Math.fround(dropSums[fine + x] + UNDERLAY * usual[coarse + columns[x]]);
      }
    });
    for (let x = 0; x < columns.length; x++) {
      if (rejected[coarse + columns[x]] !== 0) sums.rejected[to + x] += rejected[coarse + columns[x]];
      if (sums.kept) sums.kept[to + x] += kept[coarse + columns[x]];
    }
  }
}

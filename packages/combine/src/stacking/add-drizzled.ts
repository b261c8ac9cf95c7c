// One frame's drops leave gaps, so they have no median to be judged by. The frames are therefore first stacked as
// usual, on a grid no finer than the reference's, and the drops are left out wherever that rejects their frame.
import type { OutputGrid, Rectangle } from '@rbf/resample';
import { surfaceAt } from '../levels/surface.ts';
import { type BatchOptions, fadeOf, type Layer, totalTiles } from './add-batch.ts';
import { type Sums, weightsOf } from './sums.ts';
import { TILE, type TileMemory, tileMemory } from './tile-memory.ts';
import { cutTo, nodesOf, onReference, spreadFade, takeTile, windowsOf } from './tiles.ts';

/** A frame whose `fill` is on the coarse grid, and whose `fade` and `drizzle` are on that of the sums. */
export interface DrizzledLayer extends Layer {
  /** As `fill`, with each channel's weights too. */
  readonly drizzle: (window: Rectangle, into: readonly Float32Array[], weights: readonly Float32Array[]) => boolean;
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
  const memory = tileMemory(layers.length, channels, (TOTALS + 2) * channels);
  const rejected = layers.map(() => 0);
  const unfaded = layers.map(({ adjustment, fill }) => ({ adjustment, fill }));
  const [first, last] = [from, to].map((row) => {
    let top = 0;
    while (top < coarse.height && firstUnder(top, zoom) < row) top += TILE.height;
    return Math.min(top, coarse.height);
  });
  const region = { left: 0, top: first, width: coarse.width, height: last - first };
  for (const { window: judged, present: places } of totalTiles(coarse, region, unfaded, memory, reject)) {
    const [left, right] = [judged.left, judged.left + judged.width].map((x) =>
      Math.min(firstUnder(x, zoom), sums.width),
    );
    const [top, bottom] = [judged.top, judged.top + judged.height].map((y) =>
      Math.min(firstUnder(y, zoom), sums.height),
    );
    places.forEach((index, place) => (rejected[index] += memory.lost[place]));
    const present = places.map((index) => layers[index]);
    for (const window of windowsOf({ left, top, width: right - left, height: bottom - top }, TILE.width)) {
      const over = {
        columns: placesOver(window.left, window.width, zoom, judged.left),
        rows: placesOver(window.top, window.height, zoom, judged.top),
      };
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

/** Fills the spare planes with each channel's totals. Of the coarse tile, only the masks and the totals are kept. */
function totalDrops(
  sums: Sums,
  window: Rectangle,
  layers: readonly DrizzledLayer[],
  memory: TileMemory,
  over: Over,
): void {
  const { kernels, nodes, spare, medians, near } = memory;
  const [totals, drops] = [spare.slice(0, -2 * medians.length), spare.slice(-2 * medians.length)];
  const [values, weights] = [0, medians.length].map((first) =>
    cutTo(window, drops.slice(first, first + medians.length)),
  );
  const [plane, shares] = [memory.layers[0].planes[0], medians[0]];
  const mask = new Uint8Array(near.buffer, near.byteOffset, near.length / 4);
  const pixels = nodesOf(window);
  const places = onReference(pixels, sums);
  for (const total of totals) total.fill(0);
  layers.forEach((layer, place) => {
    if (!layer.drizzle(window, values, weights)) return;
    magnifyMask(memory.layers[place].mask, mask, over);
    const fade = fadeOf(layer, pixels);
    const { scales, skies, weight } = layer.adjustment;
    scales.forEach((scale, channel) => {
      nodes.set(surfaceAt(skies[channel], places));
      takeTile(memory, values[channel], window, window, plane, scale);
      nodes.fill(0);
      takeTile(memory, weights[channel], window, window, shares, 1);
      if (fade) multiply(shares, spreadFade(memory, fade));
      const total = totals[TOTALS * channel].byteOffset;
      kernels.accumulate(plane.byteOffset, 1, weight / layer.density, shares.byteOffset, mask.byteOffset, total);
    });
  });
}

function multiply(plane: Float32Array, factors: Float32Array): void {
  for (let i = 0; i < plane.length; i++) plane[i] *= factors[i];
}

/** A mask has a byte for each four pixels, and nearly all are 0. */
function magnifyMask(coarse: Uint8Array, fine: Uint8Array, { columns, rows }: Over): void {
  const stride = TILE.width / 4;
  const words = new Int32Array(coarse.buffer, coarse.byteOffset, coarse.length / 4);
  const [first, last] = [columns[0] >> 4, columns[columns.length - 1] >> 4];
  fine.fill(0);
  for (let y = 0; y < rows.length; y++) {
    const row = rows[y] * stride;
    let flags = 0;
    for (let at = first; at <= last; at++) flags |= words[(row >> 2) + at];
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

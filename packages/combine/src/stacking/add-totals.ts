import { copySamples } from '@rbf/core/internal';
import type { Rectangle } from '@rbf/resample';
import { addRectangle, type Sums } from './sums.ts';
import { STRIP_WIDTH, TILE, type TileMemory } from './tile-memory.ts';

/**
 * Adds the totals of a strip's tile to the sums. The tiles must come from left to right: the sums are fetched with the
 * first and put back with the last, which takes fewer and longer copies.
 */
export function addTotals(sums: Sums, memory: TileMemory, strip: Rectangle, tile: Rectangle, areBlank: boolean): void {
  const { kernels, stripSums, totals } = memory;
  const [weights, kept, rejected, ...channels] = totals;
  const rowStart = (y: number): number => (strip.top + y) * sums.width + strip.left;
  const offset = tile.left - strip.left;
  [sums.weights, ...sums.channels].forEach((plane, index) => {
    const held = stripSums[index];
    if (offset === 0 && areBlank) held.fill(0);
    else if (offset === 0) {
      for (let y = 0; y < strip.height; y++) copySamples(plane, rowStart(y), strip.width, held, y * STRIP_WIDTH);
    }
    const total = index === 0 ? weights : channels[index - 1];
    kernels.addPlane(total.byteOffset, tile.width, held.byteOffset + 4 * offset, 4 * STRIP_WIDTH);
    if (offset + tile.width < strip.width) return;
    for (let y = 0; y < strip.height; y++) copySamples(held, y * STRIP_WIDTH, strip.width, plane, rowStart(y));
  });
  if (sums.kept) addRectangle(sums.kept, sums.width, tile, kept, TILE.width);
  if (!memory.lost.some(Boolean)) return;
  const found = new Int32Array(memory.near.buffer, memory.near.byteOffset, memory.near.length);
  for (const at of found.subarray(0, kernels.findNonZero(rejected.byteOffset, found.byteOffset))) {
    sums.rejected[rowStart(Math.floor(at / TILE.width)) + offset + (at % TILE.width)] += rejected[at];
  }
}

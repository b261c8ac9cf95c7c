// What worker threads do to show a stack.
import { addBatch, createSums, type Layer, type Sums, takeMean } from '@rbf/combine/internal';
import type { Image, Samples, Size } from '@rbf/core';
import { type Card, cardValue, writeImage } from '@rbf/io';
import { reverseRows } from '@rbf/io/internal';
import type { OutputGrid } from '@rbf/resample';
import { binImage, skyPreview } from '@rbf/resample/internal';
import { layerOf, type LoadedLight } from '../combine/tasks.ts';
import type { StackPreviews } from '../results.ts';

export { writeImage };

/** In pixels: a 4K screen. A camera's 24 megapixels are then binned by two. */
const PREVIEW_SIDE = 4096;

function binOf({ width, height }: Size): number {
  return Math.min(Math.ceil(Math.max(width, height) / PREVIEW_SIDE), width, height);
}

/** One light as the stack sees it, binned as the stack's preview is. */
export function previewLight(grid: OutputGrid, light: LoadedLight, gain: number): Image {
  const bin = binOf(grid);
  const [width, height] = [grid.width, grid.height].map((side) => Math.floor(side / bin));
  const binned = { ...grid, width, height, scale: (grid.scale ?? 1) / bin };
  // Shared, or it would be copied to the main thread and on to the next.
  const alone = createSums(binned, light.adjustment.scales.length, { shared: true });
  const layer = layerOf(light, {});
  let spare: Float32Array[] = [];
  // Window by window, so that the light never takes the memory of a whole picture.
  const fill: Layer['fill'] = ({ left, top, width, height }, into) => {
    const window = { left: bin * left, top: bin * top, width: bin * width, height: bin * height };
    const length = window.width * window.height;
    if (!(spare[0]?.length >= length)) spare = into.map(() => new Float32Array(length));
    const channels = spare.map((samples) => samples.subarray(0, length));
    if (!layer.fill(window, channels)) return false;
    binImage({ ...window, channels }, bin).channels.forEach((samples, channel) => into[channel].set(samples));
    return true;
  };
  addBatch(alone, [{ ...layer, fill }]);
  return takeMean(alone, gain);
}

/** Writes the stretched picture of sums whose mean has been taken. With `wanted`, gives the previews too. */
export async function writePreview(
  path: string,
  sums: Sums,
  cards: readonly Card[],
  wanted: boolean,
  frame?: Image,
  spareMemory?: SharedArrayBuffer,
): Promise<StackPreviews | undefined> {
  // FITS viewers put the first row at the bottom unless the header says otherwise.
  const isBottomUp = cardValue(cards, 'ROWORDER') !== 'TOP-DOWN';
  const upright = (image: Image): Image => (isBottomUp ? reverseRows(image) : image);
  const binned = binImage(sums, binOf(sums), spareMemory);
  const picture = upright(skyPreview(binned, Infinity));
  await writeImage(path, picture, { metadata: { cards } });
  if (!wanted) return undefined;
  const rejected = {
    width: binned.width,
    height: binned.height,
    channels: [mostIn(sums.rejected, sums.width, binned, binOf(sums))],
  };
  return {
    isBottomUp,
    picture,
    rejected: upright(rejected),
    frame: frame && upright(skyPreview(frame, Infinity, binned)),
  };
}

function mostIn(counts: Samples, stride: number, { width, height }: Image, bin: number): Uint8Array {
  const most = new Uint8Array(width * height);
  // Row by row, since a function that is called only once may never be optimised.
  const takeRow = (from: number, row: number): void => {
    for (let x = 0; x < width * bin; x++) {
      if (counts[from + x] === 0) continue;
      const at = row + Math.floor(x / bin);
      most[at] = Math.max(most[at], counts[from + x]);
    }
  };
  for (let y = 0; y < height * bin; y++) takeRow(y * stride, Math.floor(y / bin) * width);
  return most;
}

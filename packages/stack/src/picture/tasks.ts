// What worker threads do to show a stack.
import { addBatch, createSums, type Sums, takeMean } from '@rbf/combine/internal';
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
  const alone = createSums(grid, light.adjustment.scales.length);
  addBatch(alone, [layerOf(light, {})]);
  return binImage(takeMean(alone, gain), binOf(grid));
}

/** Writes the stretched picture of sums whose mean has been taken. With `wanted`, gives the previews too. */
export async function writePreview(
  path: string,
  sums: Sums,
  cards: readonly Card[],
  wanted: boolean,
  frame?: Image,
): Promise<StackPreviews | undefined> {
  // FITS viewers put the first row at the bottom unless the header says otherwise.
  const isBottomUp = cardValue(cards, 'ROWORDER') !== 'TOP-DOWN';
  const upright = (image: Image): Image => (isBottomUp ? reverseRows(image) : image);
  const binned = binImage(sums, binOf(sums));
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
  for (let y = 0; y < height * bin; y++) {
    const row = Math.floor(y / bin) * width;
    for (let x = 0, from = y * stride; x < width * bin; x++, from++) {
      if (counts[from] === 0) continue;
      const at = row + Math.floor(x / bin);
      most[at] = Math.max(most[at], counts[from]);
    }
  }
  return most;
}

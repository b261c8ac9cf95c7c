// What worker threads do to show a stack, band by band. Pixels lie in shared memory.
import { addBatch, type Layer, type Sums, takeMean } from '@rbf/combine/internal';
import type { Image } from '@rbf/core';
import { binImage, skyPreview } from '@rbf/resample/internal';
import { layerOf, type LoadedLight } from '../combine/tasks.ts';

export { writeImage } from '@rbf/io';

type Rows = readonly [from: number, to: number];

function bandOf({ width, channels }: Image, [from, to]: Rows): Image {
  return { width, height: to - from, channels: channels.map((samples) => samples.subarray(from * width, to * width)) };
}

/** Makes these rows of `alone`, whose grid is the stack's binned by `bin`, show one light as the stack sees it. */
export function previewLightBand(alone: Sums, bin: number, light: LoadedLight, gain: number, rows: Rows): void {
  const layer = layerOf(light, {});
  let spare: Float32Array[] = [];
  // Window by window, so that the light never takes the memory of a whole picture.
  const fill: Layer['fill'] = ({ left, top, width, height }, into) => {
    const window = { left: bin * left, top: bin * top, width: bin * width, height: bin * height };
    const length = window.width * window.height;
    if (!(spare[0]?.length >= length)) spare = into.map(() => new Float32Array(length));
    const channels = spare.map((samples) => samples.subarray(0, length));
    if (!layer.fill(window, channels)) return false;
    binImage({ ...window, channels }, bin, into);
    return true;
  };
  addBatch(alone, [{ ...layer, fill }], { rows, areBlank: true });
  takeMean(alone, gain, rows);
}

/** Takes the mean of these rows, which start at a multiple of `bin`, and bins them and their most rejections. */
export function finishBand(
  sums: Sums,
  gain: number,
  bin: number,
  binned: Image,
  rejected: Image,
  [from, to]: Rows,
): void {
  // A row of bins at a time, while its pixels are in the cache.
  for (let top = from; top < to; top += bin) {
    const rows = [top, Math.min(to, top + bin)] as const;
    takeMean(sums, gain, rows);
    const row = top / bin;
    if (row >= binned.height) return;
    const band = bandOf(sums, rows);
    if (bin > 1) binImage(band, bin, bandOf(binned, [row, row + 1]).channels);
    const [most] = bandOf(rejected, [row, row + 1]).channels;
    for (let y = top; y < top + bin; y++) keepMost(sums.rejected.subarray(y * sums.width), bin, most);
  }
}

function keepMost(counts: Uint8ClampedArray, bin: number, most: Image['channels'][0]): void {
  for (let x = 0, end = most.length * bin; x < end; x++) {
    if (counts[x] === 0) continue;
    const at = Math.floor(x / bin);
    most[at] = Math.max(most[at], counts[x]);
  }
}

/** Stretches these rows of an image as suits the sky of `like`, into 8 bits, with the first row last if `isReversed`. */
export function stretchBand(image: Image, like: Image, into: Image, isReversed: boolean, rows: Rows): void {
  const { width, height } = image;
  skyPreview(bandOf(image, rows), Infinity, like).channels.forEach((bytes, channel) => {
    for (let y = rows[0], at = 0; y < rows[1]; y++, at += width) {
      into.channels[channel].set(bytes.subarray(at, at + width), (isReversed ? height - 1 - y : y) * width);
    }
  });
}

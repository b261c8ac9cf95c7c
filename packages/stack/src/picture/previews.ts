import { createSums, type Sums } from '@rbf/combine/internal';
import type { Image, Size } from '@rbf/core';
import { allEnded, splitRows } from '@rbf/register/internal';
import { BAND_ROWS, type OutputGrid } from '@rbf/resample';
import type { LoadedLight } from '../combine/tasks.ts';
import type { Workers } from '../workers.ts';

/** In pixels: a 4K screen. A camera's 24 megapixels are then binned by two. */
const PREVIEW_SIDE = 4096;
/** More bands than threads, so that none waits long for the last one. */
const BANDS_PER_THREAD = 2;

function binningOf({ width, height }: Size): Size & { bin: number } {
  const bin = Math.min(Math.ceil(Math.max(width, height) / PREVIEW_SIDE), width, height);
  return { bin, width: Math.floor(width / bin), height: Math.floor(height / bin) };
}

function blankBytes({ width, height }: Size, length: number): Image {
  return {
    width,
    height,
    channels: Array.from({ length }, () => new Uint8Array(new SharedArrayBuffer(width * height))),
  };
}

/** One light as the stack sees it, binned as the stack's preview is. */
export async function previewLight(
  grid: OutputGrid,
  light: LoadedLight,
  gain: number,
  { run, threads }: Workers,
): Promise<Image> {
  const { bin, width, height } = binningOf(grid);
  const binned = { ...grid, width, height, scale: (grid.scale ?? 1) / bin };
  const alone = createSums(binned, light.adjustment.scales.length, { shared: true });
  const bands = splitRows(height, BANDS_PER_THREAD * threads, BAND_ROWS);
  await allEnded(bands.map((rows) => run('previewLightBand', alone, bin, light, gain, rows)));
  return { width, height, channels: alone.channels };
}

/** Turns the sums into their mean, and gives that binned, in `spare` if it has room, with each bin's most rejections. */
export async function finishSums(
  sums: Sums,
  gain: number,
  { run, threads }: Workers,
  spare?: SharedArrayBuffer,
): Promise<{ binned: Image; rejected: Image }> {
  const { bin, width, height } = binningOf(sums);
  const bytes = Float32Array.BYTES_PER_ELEMENT * width * height;
  const needed = bin > 1 ? bytes * sums.channels.length : 0;
  const memory = spare && spare.byteLength >= needed ? spare : new SharedArrayBuffer(needed);
  const channels = sums.channels.map((all, c) => (bin > 1 ? new Float32Array(memory, c * bytes, width * height) : all));
  const binned = { width, height, channels };
  const rejected = blankBytes(binned, 1);
  const bands = splitRows(sums.height, BANDS_PER_THREAD * threads, bin);
  await allEnded(bands.map((rows) => run('finishBand', sums, gain, bin, binned, rejected, rows)));
  return { binned, rejected };
}

/** An image in 8 bits, stretched as suits the sky of `like`. */
export async function stretch(
  image: Image,
  like: Image,
  isReversed: boolean,
  { run, threads }: Workers,
): Promise<Image> {
  const picture = blankBytes(image, image.channels.length);
  const bands = splitRows(image.height, threads, 1);
  await allEnded(bands.map((rows) => run('stretchBand', image, like, picture, isReversed, rows)));
  return picture;
}

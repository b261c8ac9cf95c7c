import type { Size } from '@rbf/core';
import type { ImageInfo } from '@rbf/io';
import { floatBytes } from './masters/pixels.ts';

const GIGABYTE = 1e9;
/** The default allows this many bytes for each pixel of a frame, and of the picture: 2 GB for 24 megapixels. */
const BYTES_PER_PIXEL = { frame: 63, picture: 17 };
const LEAST_DEFAULT = 1.9 * GIGABYTE;
/** Node, a few threads, and the previews. */
const RUNTIME_BYTES = 0.45 * GIGABYTE;
/** Frames that are being read take this share. It is what bounds memory on a machine with many cores. */
const READING_SHARE = 0.3;
/** Fewer frames than the least have a poor median, and more than the most gain nothing. */
const BATCH = { least: 4, most: 12 };

/** In bytes. It does not depend on the machine, since the batches do on it, and the picture's last digits on them. */
function budgetFor(gigabytes: number | undefined, frame: Size, picture: Size): number {
  const needed =
    BYTES_PER_PIXEL.frame * frame.width * frame.height + BYTES_PER_PIXEL.picture * picture.width * picture.height;
  return gigabytes === undefined ? Math.max(LEAST_DEFAULT, needed) : gigabytes * GIGABYTE;
}

/** What a registrar must be told, so that its threads keep to a stack's memory: seven of them by default. */
export function threadGigabytes(gigabytes = 2): number {
  return gigabytes / 2;
}

export function readingBytes(gigabytes: number | undefined, frame: Size): number {
  return READING_SHARE * budgetFor(gigabytes, frame, frame);
}

/** How many calibrated frames fit beside the sums, two masters and the frames as they are read. */
export function batchSize(gigabytes: number | undefined, frame: ImageInfo, picture: Size, channels: number): number {
  const sums = (4 * (channels + 1) + 1) * picture.width * picture.height;
  const reading = readingBytes(gigabytes, frame) / 3;
  const spare = budgetFor(gigabytes, frame, picture) - RUNTIME_BYTES - sums - reading - 2 * floatBytes(frame);
  return Math.max(BATCH.least, Math.min(BATCH.most, Math.floor(spare / floatBytes(frame))));
}

export function largestOf(frames: readonly { readonly info: ImageInfo }[]): ImageInfo {
  return frames.reduce((most, { info }) => (floatBytes(info) > floatBytes(most) ? info : most), frames[0].info);
}

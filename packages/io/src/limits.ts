import type { Size } from '@rbf/core';
import { corrupt, FileFault } from './errors.ts';

/** Well above the 400 megapixels of the largest pixel-shift cameras. */
export const MAX_PIXELS = 1e9;
/** The longest array of bytes that Node 20 makes. */
export const MAX_IMAGE_BYTES: number = 2 ** 32 - 8;
/** Long processing histories reach some thousands. */
export const MAX_CARDS = 100_000;
/** For XML, which may have a small image in it, and for colour profiles. */
export const MAX_HEADER_BYTES: number = 64 * 2 ** 20;
/** Some millions of stars. */
export const MAX_TABLE_BYTES: number = 128 * 2 ** 20;
/** Colour and alpha. */
export const MAX_CHANNELS = 4;

export function checkSize({ width, height }: Size, channelCount: number, sampleBytes: number): void {
  if (![width, height, channelCount].every((length) => Number.isInteger(length) && length > 0)) {
    throw corrupt(`its header gives the size ${width} x ${height} x ${channelCount}`);
  }
  if (channelCount > MAX_CHANNELS) {
    throw new FileFault('unsupported', `has ${channelCount} channels and the limit is ${MAX_CHANNELS}. Split it.`);
  }
  if (width * height > MAX_PIXELS || width * height * channelCount * sampleBytes > MAX_IMAGE_BYTES) {
    const limit = `${MAX_PIXELS / 1e6} megapixels and 4 GiB`;
    const claim = `${width} x ${height} x ${channelCount} samples`;
    throw new FileFault('too-large', `claims ${claim} and the limit is ${limit}. Crop it, or split its channels.`);
  }
}

/** Deflate cannot do better, nor can Rice or LZ4 coding. */
export const MAX_DEFLATE_RATIO = 1032;
/** Zstandard's best, 128 KiB from a block of four bytes, is beyond that of every other codec. */
export const MAX_RATIO = 32768;

/** Refuses a size that the compressed bytes could not unpack to, before any memory is taken for it. */
export function checkRatio(rawBytes: number, storedBytes: number, maxRatio: number): void {
  if (rawBytes > storedBytes * maxRatio) throw corrupt('its header claims more pixels than its data can hold');
}

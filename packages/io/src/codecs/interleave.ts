import type { Samples } from '@rbf/core';
import { bytesOf, newSamples, SAMPLE_TYPES, swapBytes } from '../samples.ts';
import { readInto, type Source } from '../source.ts';
import type { SampleType } from '../types.ts';

/** Keeps the interleaved copy in the processor's cache. */
const CHUNK_PIXELS = 32768;

/** Deals pixels of `stride` samples out to the channels, which take the samples at `places`: by default, the first ones. */
export function deinterleave(
  pixels: Samples,
  channels: readonly Samples[],
  stride: number,
  places: readonly number[] = [...channels.keys()],
): void {
  if (stride === 1) return channels[0].set(pixels);
  const count = pixels.length / stride;
  for (const [index, channel] of channels.entries()) {
    const place = places[index];
    for (let i = 0; i < count; i++) channel[i] = pixels[i * stride + place];
  }
}

export function interleave(channels: readonly Samples[], type: SampleType): Samples {
  if (channels.length === 1) return channels[0];
  const stride = channels.length;
  const pixels = newSamples(type, channels[0].length * stride);
  for (const [index, channel] of channels.entries()) {
    for (let i = 0; i < channel.length; i++) pixels[i * stride + index] = channel[i];
  }
  return pixels;
}

/** The same stretch of every channel, for each stretch in turn. */
export function* stretches(channels: readonly Samples[]): Generator<Samples[]> {
  for (let first = 0; first < channels[0].length; first += CHUNK_PIXELS) {
    yield channels.map((channel) => channel.subarray(first, first + CHUNK_PIXELS));
  }
}

export interface PixelLayout {
  readonly type: SampleType;
  /** Samples in a pixel. */
  readonly stride: number;
  readonly bigEndian: boolean;
}

/** Fills the channels from uncompressed, interleaved pixels. */
export async function readInterleaved(
  source: Source,
  start: number,
  channels: readonly Samples[],
  { type, stride, bigEndian }: PixelLayout,
): Promise<void> {
  const scratch = stride === 1 ? undefined : newSamples(type, Math.min(CHUNK_PIXELS, channels[0].length) * stride);
  let position = start;
  for (const parts of stretches(channels)) {
    const pixels = scratch?.subarray(0, parts[0].length * stride) ?? parts[0];
    await readInto(source, pixels, position);
    if (bigEndian) swapBytes(bytesOf(pixels), SAMPLE_TYPES[type].bytes);
    if (scratch) deinterleave(pixels, parts, stride);
    position += pixels.byteLength;
  }
}

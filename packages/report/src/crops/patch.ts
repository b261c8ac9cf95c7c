import { type Image, median, type Samples } from '@rbf/core';
import type { Patch } from '../protocol.ts';
import type { Window } from './window.ts';

/** The sky's share of white. */
const SKY_GREY = 0.1;
/** Half-way from sky to white lies this many standard deviations of the noise above the sky... */
const MIDTONE_IN_NOISE = 12;
/** ...or at this share of the star's peak, so that it keeps a core. */
const MIDTONE_IN_PEAK = 0.12;
/** A prime, so that the samples of the sky do not line up in columns. */
const SKY_STRIDE = 23;
const SIGMAS_PER_MAD = 1.4826;

/**
 * Cuts windows in grey. They are stretched alike, by the noise of the first and by the star at a place in it, so that
 * two exposures of that star look the same.
 */
export function cutPatches(image: Image, windows: readonly Window[], star: readonly number[]): Patch[] {
  let midtone: number | undefined;
  return windows.map((window) => {
    const greys = greysOf(image, window);
    const { sky, noise } = measureSky(greys);
    midtone ??= Math.max(MIDTONE_IN_NOISE * noise, MIDTONE_IN_PEAK * (peakNear(greys, window, star) - sky)) || 1;
    const pixels = Buffer.from(toBytes(greys, sky, midtone).buffer).toString('base64');
    return { width: window.width, height: window.height, pixels };
  });
}

function greysOf(image: Image, window: Window): Float64Array {
  const { width, height } = window;
  const sums = new Float64Array(width * height);
  for (const channel of image.channels.slice(0, image.channels.length >= 3 ? 3 : 1)) {
    addBins(channel, image.width, window, sums);
  }
  // Any 3x3 pixels of a Bayer mosaic, weighed 1 2 1 both ways, give R + 2G + B with no shift. So the pattern need not be known.
  for (let y = 0; y < height; y++) smoothLine(sums, y * width, 1, width);
  for (let x = 0; x < width; x++) smoothLine(sums, x, width, height);
  return sums;
}

function addBins(channel: Samples, stride: number, window: Window, sums: Float64Array): void {
  const { left, top, width, height, bin } = window;
  for (let row = 0; row < height * bin; row++) {
    for (let offset = 0; offset < bin; offset++) {
      addLine(channel, (top + row) * stride + left + offset, bin, sums, Math.floor(row / bin) * width, width);
    }
  }
}

function addLine(channel: Samples, from: number, step: number, sums: Float64Array, to: number, count: number): void {
  for (let i = 0; i < count; i++) sums[to + i] += channel[from + i * step];
}

/** Mirrored at the ends, which keeps a mosaic's colours in step. */
function smoothLine(values: Float64Array, start: number, step: number, count: number): void {
  const last = start + (count - 1) * step;
  let before = values[start + step];
  for (let at = start; at < last; at += step) {
    const here = values[at];
    values[at] = before + 2 * here + values[at + step];
    before = here;
  }
  values[last] = 2 * (before + values[last]);
}

function measureSky(values: Float64Array): { sky: number; noise: number } {
  const samples: number[] = [];
  for (let i = 0; i < values.length; i += SKY_STRIDE) if (Number.isFinite(values[i])) samples.push(values[i]);
  const sky = median(samples);
  return { sky, noise: SIGMAS_PER_MAD * median(samples.map((value) => Math.abs(value - sky))) };
}

function peakNear(values: Float64Array, { width }: Window, [x, y]: readonly number[]): number {
  const middle = Math.round(y) * width + Math.round(x);
  const near = [-1, 0, 1].flatMap((j) => [-1, 0, 1].map((i) => values[middle + j * width + i]));
  return Math.max(...near.filter(Number.isFinite));
}

function toBytes(values: Float64Array, sky: number, midtone: number): Uint8ClampedArray {
  const bytes = new Uint8ClampedArray(values.length);
  for (let i = 0; i < values.length; i++) {
    const light = values[i] - sky;
    // NaN passes through Math.max, and is stored as 0.
    bytes[i] = Math.max(1, 255 * (SKY_GREY + ((1 - SKY_GREY) * light) / (Math.abs(light) + midtone)));
  }
  return bytes;
}

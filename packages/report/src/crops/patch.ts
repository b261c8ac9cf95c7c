import { type Image, median, type Samples } from '@rbf/core';
import type { Patch } from '../protocol.ts';
import type { Window } from './window.ts';

/** The sky's share of white. */
const SKY_GREY = 0.1;
/** Half-way from sky to white lies this many standard deviations of the noise above the sky... */
const MIDTONE_IN_NOISE = 12;
/** ...or at this share of the brightest star, so that it keeps a core. */
const MIDTONE_IN_PEAK = 0.06;
/** A prime, so that the samples of the sky do not line up in columns. */
const SKY_STRIDE = 23;
const SIGMAS_PER_MAD = 1.4826;

/** Cuts a window, in grey, and stretches it by its own sky and noise so that two exposures look alike. */
export function cutPatch(image: Image, window: Window): Patch {
  const { width, height } = window;
  const sums = new Float64Array(width * height);
  for (const channel of image.channels.slice(0, image.channels.length >= 3 ? 3 : 1)) {
    addBins(channel, image.width, window, sums);
  }
  // Any 3x3 pixels of a Bayer mosaic, weighed 1 2 1 both ways, give R + 2G + B with no shift. So the pattern need not be known.
  for (let y = 0; y < height; y++) smoothLine(sums, y * width, 1, width);
  for (let x = 0; x < width; x++) smoothLine(sums, x, width, height);
  return { width, height, pixels: stretch(sums).toString('base64') };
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

function stretch(values: Float64Array): Buffer {
  const samples: number[] = [];
  for (let i = 0; i < values.length; i += SKY_STRIDE) if (Number.isFinite(values[i])) samples.push(values[i]);
  const sky = median(samples);
  const noise = SIGMAS_PER_MAD * median(samples.map((value) => Math.abs(value - sky)));
  const midtone = Math.max(MIDTONE_IN_NOISE * noise, MIDTONE_IN_PEAK * (peakOf(values) - sky)) || 1;
  return toBytes(values, sky, midtone);
}

function peakOf(values: Float64Array): number {
  let peak = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > peak && values[i] < Infinity) peak = values[i];
  return peak;
}

function toBytes(values: Float64Array, sky: number, midtone: number): Buffer {
  const bytes = new Uint8ClampedArray(values.length);
  for (let i = 0; i < values.length; i++) {
    const light = values[i] - sky;
    // NaN passes through Math.max, and is stored as 0.
    bytes[i] = Math.max(1, 255 * (SKY_GREY + ((1 - SKY_GREY) * light) / (Math.abs(light) + midtone)));
  }
  return Buffer.from(bytes.buffer);
}

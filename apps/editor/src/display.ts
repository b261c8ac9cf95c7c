import type { Image, Samples } from '@rbf/core';
import { cardValue, type Metadata } from '@rbf/io';
import { demosaic } from '@rbf/resample';
import { skyPreview } from '@rbf/resample/internal';

/** Enough pixels to tell a dark picture from a bright one. */
const MOST_SAMPLES = 100_000;
/** Linear data is too dark to see if this share of it is under this brightness. The Moon's disc is not. */
const DARK = { share: 0.95, brightness: 0.3 };
/** EXIF orientations. */
const UPRIGHT = 1;
const BOTTOM_UP = 4;

/** Grey, or red, green and blue, at 8 bits, one channel after another. */
export function displayBytes(image: Image, stretched: boolean): Uint8Array {
  const channels = shownChannels(image.bayer ? demosaic(image) : image);
  const { width, height } = image;
  const [black, white] = rangeOf(channels);
  const bytes = new Uint8ClampedArray(channels.length * width * height);
  const shares = new Float32Array(width * height);
  channels.forEach((samples, channel) => {
    // A zero may mean no data, which must not count as sky.
    for (let i = 0; i < shares.length; i++) {
      shares[i] = stretched && samples[i] === 0 ? 0 : (samples[i] - black) / (white - black);
    }
    const shown = stretched
      ? skyPreview({ width, height, channels: [shares] }, Math.max(width, height)).channels[0]
      : shares.map((share) => 255 * share);
    bytes.set(shown, channel * shares.length);
  });
  return new Uint8Array(bytes.buffer);
}

/** Pictures of 8 bits have been made fit to look at already. */
export function needsStretch(image: Image): boolean {
  const channels = shownChannels(image);
  if (channels[0] instanceof Uint8Array) return false;
  const [black, white] = rangeOf(channels);
  const values = sampleOf(channels[channels.length >> 1]).sort();
  return values[Math.floor(DARK.share * values.length)] < black + DARK.brightness * (white - black);
}

/** FITS viewers put the first row at the bottom, unless the header says otherwise. */
export function orientationOf({ format, cards, orientation }: Metadata): number {
  return orientation ?? (format === 'fits' && cardValue(cards, 'ROWORDER') !== 'TOP-DOWN' ? BOTTOM_UP : UPRIGHT);
}

function shownChannels({ channels }: Image): readonly Samples[] {
  return channels.slice(0, channels.length < 3 ? 1 : 3);
}

function rangeOf(channels: readonly Samples[]): [black: number, white: number] {
  if (channels[0] instanceof Uint8Array) return [0, 255];
  let [black, white] = [Infinity, -Infinity];
  for (const samples of channels) {
    for (let i = 0; i < samples.length; i++) {
      if (samples[i] < black && samples[i] > -Infinity) black = samples[i];
      if (samples[i] > white && samples[i] < Infinity) white = samples[i];
    }
  }
  return [black, white];
}

/** An odd stride, so that a mosaic's colours are all sampled. Pixels with no data are left out. */
function sampleOf(samples: Samples): Float64Array {
  const stride = Math.floor(samples.length / MOST_SAMPLES) | 1;
  const values = new Float64Array(Math.ceil(samples.length / stride)).map((_, i) => samples[i * stride]);
  return values.filter((value) => Number.isFinite(value) && value !== 0);
}

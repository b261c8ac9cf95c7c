import { type Image, median, type Samples } from '@rbf/core';
import { cardValue, type Metadata } from '@rbf/io';
import { demosaic } from '@rbf/resample';

/** Enough pixels for a median that is steady to a small share of the noise. */
const MOST_SAMPLES = 100_000;
/** The usual automatic stretch: black this many deviations under the sky, and the sky at this brightness. */
const SHADOW_DEVIATIONS = 2.8;
const SKY_BRIGHTNESS = 0.25;
const DEVIATIONS_PER_MAD = 1.4826;
/** Linear data is too dark to see if this share of it is under this brightness. The Moon's disc is not. */
const DARK = { share: 0.95, brightness: 0.3 };
/** EXIF orientations. */
export const UPRIGHT = 1;
const BOTTOM_UP = 4;

/** Grey, or red, green and blue, at 8 bits, one channel after another. */
export function displayBytes(image: Image, stretched: boolean): Uint8Array {
  const channels = shownChannels(image.bayer ? demosaic(image) : image);
  const [darkest, white] = rangeOf(channels);
  const bytes = new Uint8ClampedArray(channels.length * image.width * image.height);
  channels.forEach((samples, channel) => {
    const { black, midtone } = stretched ? skyStretch(samples, darkest, white) : { black: darkest, midtone: 0.5 };
    for (let i = 0, at = channel * samples.length; i < samples.length; i++) {
      bytes[at++] = 255 * transfer(midtone, Math.max((samples[i] - black) / (white - black), 0));
    }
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

/** Each channel is stretched by its own sky, which takes out the colour cast. */
function skyStretch(samples: Samples, darkest: number, white: number): { black: number; midtone: number } {
  const values = sampleOf(samples);
  const sky = median(values);
  const deviation = DEVIATIONS_PER_MAD * median(values.map((value) => Math.abs(value - sky)));
  const black = Math.max(darkest, sky - SHADOW_DEVIATIONS * deviation);
  if (!(black < sky && sky < white)) return { black: darkest, midtone: 0.5 };
  return { black, midtone: Math.min(transfer(SKY_BRIGHTNESS, (sky - black) / (white - black)), 0.5) };
}

/** The midtones transfer function: it keeps 0 and 1, and takes `midtone` to a half. */
function transfer(midtone: number, value: number): number {
  return ((midtone - 1) * value) / ((2 * midtone - 1) * value - midtone);
}

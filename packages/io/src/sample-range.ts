import type { Image } from '@rbf/core';

/** So many samples of each channel tell a share of a thousandth. */
const SAMPLE_COUNT = 50_000;
/** Fewer samples than this share beyond a bound are bad pixels, or the cores of saturated stars. */
const NOTABLE_SHARE = 0.001;

/** Whether more than a few stray samples lie below `low` or above `high`. */
export function reachesBeyond({ channels }: Image, low: number, high: number): boolean {
  // Odd, so that a mosaic's colours are all sampled.
  const stride = Math.floor(channels[0].length / SAMPLE_COUNT) | 1;
  return channels.some((samples) => {
    let count = 0;
    for (let i = 0; i < samples.length; i += stride) if (samples[i] < low || samples[i] > high) count++;
    return count * stride > NOTABLE_SHARE * samples.length;
  });
}

/**
 * Bounds from 0 to `white`, widened where they would cut off part of the picture, such as a calibrated sky around 0.
 * They widen by powers of two, so that the frames of a night mostly get the same.
 */
export function boundsFor(image: Image, white: number): [black: number, white: number] {
  const beyond = (sign: 1 | -1): number => {
    let most = 0;
    for (const samples of image.channels) {
      for (let i = 0; i < samples.length; i++)
        if (sign * samples[i] > most && Number.isFinite(samples[i])) most = sign * samples[i];
    }
    return most > 0 ? sign * white * 2 ** Math.ceil(Math.log2(most / white)) : 0;
  };
  return [
    reachesBeyond(image, 0, Infinity) ? beyond(-1) : 0,
    reachesBeyond(image, -Infinity, white) ? Math.max(white, beyond(1)) : white,
  ];
}

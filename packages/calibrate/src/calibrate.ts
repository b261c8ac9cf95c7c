import type { Image, Samples, Size } from '@rbf/core';
import { type OptionNames, warnOfUnknown } from '@rbf/core/internal';
import { type Area, type Calibration, checkShape, type FloatImage } from './calibration.ts';
import { copySamples } from '@rbf/core/internal';
import { mendPixels } from './defects/mend.ts';
import { CHUNK, engineFor, stagingFor } from './engine.ts';
import { levelOf, samplePixels, valuesAt } from './statistics.ts';

export interface CalibrateOptions {
  /** Arrays to fill, one for each channel, of at least width * height samples. Default: new ones. */
  readonly into?: readonly Float32Array[];
}

const OPTIONS: OptionNames<CalibrateOptions> = { into: true };
/** Cameras of 12 or 14 bits stop a little short of the top of 16. */
const SATURATED_SHARE = 0.99;
/** This many zeros in a row, from the frame's edge, are a border that another program left, and no measurement. */
const BLANK_RUN = 16;

/**
 * (raw - dark) / flat as float32, in the frame's own counts and at its own size. Negative values are kept, defects are
 * mended, and pixels without data are NaN. A mosaic stays a mosaic.
 */
export function calibrate(raw: Image, calibration: Calibration, options: CalibrateOptions = {}): FloatImage {
  warnOfUnknown('calibrate', options, OPTIONS);
  const { width, height, bayer } = raw;
  const { dark, gain } = calibration;
  checkShape('The frame', raw, calibration, (dark ?? gain ?? raw.channels).length);
  const length = width * height;
  const { into = raw.channels.map(() => new Float32Array(length)) } = options;
  if (into.length < raw.channels.length || into.some((channel) => channel.length < length)) {
    throw new RangeError(`"into" needs ${raw.channels.length} arrays of ${length} samples.`);
  }
  const channels = raw.channels.map((_, channel) => into[channel].subarray(0, length));
  channels.forEach((target, channel) => correctChannel(raw.channels[channel], channel, calibration, target));
  const image = { width, height, channels, ...(bayer && { bayer }) };
  // Where nothing is subtracted, zeros stay zeros, and may as well be a black sky.
  if (dark || calibration.offset !== 0) blankBorders(raw, channels);
  for (const channel of channels) blankOutside(channel, raw, calibration.area);
  mendPixels(image, calibration.defects);
  return image;
}

/** The level that is left in the overscan once the dark is off: how far the bias has drifted. */
export function overscanLevel(samples: Samples, width: number, overscan: Area, dark?: Samples): number {
  return levelOf(valuesAt(samplePixels(width, overscan), samples, dark)) || 0;
}

export function saturationOf(samples: Samples): number {
  if (samples instanceof Uint8Array) return SATURATED_SHARE * 0xff;
  if (samples instanceof Int16Array) return SATURATED_SHARE * 0x7fff;
  return samples instanceof Uint16Array ? SATURATED_SHARE * 0xffff : Infinity;
}

function correctChannel(samples: Samples, channel: number, calibration: Calibration, target: Float32Array): void {
  const { width, overscan, saturation = saturationOf(samples) } = calibration;
  const [dark, gain] = [calibration.dark?.[channel], calibration.gain?.[channel]];
  const { kernels, buffers, found } = engineFor(4);
  const [darks, gains, results] = [buffers[1].fill(0), buffers[2].fill(1), buffers[3]];
  const { type, staging } = stagingFor(samples, buffers[0]);
  const [from, darkAt, gainAt, to] = buffers.map(({ byteOffset }) => byteOffset);
  const offset = overscan ? overscanLevel(samples, width, overscan, dark) : calibration.offset;
  kernels.setLevels(offset, 1, dark || gain ? saturation : Infinity);
  for (let start = 0; start < target.length; start += CHUNK) {
    const count = Math.min(CHUNK, target.length - start);
    copySamples(samples, start, count, staging);
    if (dark) copySamples(dark, start, count, darks);
    if (gain) copySamples(gain, start, count, gains);
    const saturated = kernels.correct(type, from, darkAt, gainAt, to, count, found.byteOffset);
    copySamples(results, 0, count, target, start);
    // A saturated star is known by its level top, on which the dark and the flat would print their own pattern.
    for (let i = 0; i < saturated; i++) {
      const at = start + found[i];
      const isFirst = at % width === 0 || samples[at - 1] < saturation;
      const level = target[samples[at - width] >= saturation ? at - width : isFirst ? at : at - 1];
      if (level > target[at] / 2 && level < 2 * target[at]) target[at] = level;
    }
  }
}

function blankBorders({ width, height, channels }: Image, targets: readonly Float32Array[]): void {
  const isBlank = (at: number): boolean => channels.every((samples) => samples[at] === 0);
  for (let start = 0; start < width * height; start += width) {
    const end = start + width;
    let [from, to] = [start, end];
    while (from < end && isBlank(from)) from++;
    while (to > from && isBlank(to - 1)) to--;
    for (const target of targets) {
      if (from - start >= BLANK_RUN) target.fill(NaN, start, from);
      if (end - to >= BLANK_RUN) target.fill(NaN, to, end);
    }
  }
}

function blankOutside(samples: Float32Array, { width }: Size, area: Area): void {
  let from = 0;
  for (let y = area.top; y < area.top + area.height; y++) {
    samples.fill(NaN, from, y * width + area.left);
    from = y * width + area.left + area.width;
  }
  samples.fill(NaN, from);
}

import type { Image, Samples } from '@rbf/core';
import { overscanLevel } from './calibrate.ts';
import { type Area, wholeOf } from './calibration.ts';
import { copySamples } from '@rbf/core/internal';
import { CHUNK, engineFor, stagingFor } from './engine.ts';
import { colourAt, mosaicOf } from './mosaic.ts';
import { levelOf, medianInPlace, noiseOf, samplePixels, valuesAt } from './statistics.ts';

export interface MasterOptions {
  /** Flats are matched in brightness by a factor, and darks and biases by a constant. */
  readonly kind: 'dark' | 'bias' | 'flat';
  /** For flats: the master dark flat or bias to take off each. Default: none. */
  readonly subtract?: Image;
  /** For flats: a constant to take off as well. Default 0. */
  readonly offset?: number;
  /** For flats: pixels that see no light. Their level is taken off in place of `offset`. Default: none. */
  readonly overscan?: Area;
}

/** One channel of a few frames, made comparable as (samples - offset - dark) * scale. Plain data. */
export interface Batch {
  readonly frames: readonly { readonly samples: Samples; readonly offset: number; readonly scale: number }[];
  readonly dark?: Samples;
  /** The standard deviation of one frame's pixel. */
  readonly noise: number;
}

/** In the noise. Values of a pixel that span less are all kept, as all but 2 pixels in 10,000 do by chance. */
const AGREEING_SPAN = 6;
/** In the noise, from the median. */
const REJECTED_DEVIATIONS = 4;
/** The median absolute deviation of normal values, in their standard deviation. */
const MAD_PER_SIGMA = 0.6745;

/** Brings the frames to their mean level, so that a drifting bias or a fading twilight is not taken for outliers. */
export function prepareBatch(images: readonly Image[], channel: number, options: MasterOptions): Batch {
  const { kind, subtract, offset = 0, overscan } = options;
  const [{ width }] = images;
  const dark = kind === 'flat' ? subtract?.channels[channel] : undefined;
  const pixels = samplePixels(width, wholeOf(images[0]));
  const measured = images.map(({ channels }) => {
    const samples = channels[channel];
    const zero = kind !== 'flat' ? 0 : overscan ? overscanLevel(samples, width, overscan, dark) : offset;
    const values = valuesAt(pixels, samples, dark).map((value) => value - zero);
    return { samples, zero, values, level: levelOf(values) || 0 };
  });
  const mean = measured.reduce((sum, { level }) => sum + level, 0) / images.length;
  const frames = measured.map(({ samples, zero, level }) =>
    kind === 'flat'
      ? { samples, offset: zero, scale: level > 0 ? mean / level : 1 }
      : { samples, offset: level - mean, scale: 1 },
  );

  // The noisiest frame and colour set the limit, so that no good values are lost.
  const mosaic = mosaicOf(images[0]);
  const matched = (frame: number, i: number): number =>
    (measured[frame].values[i] + measured[frame].zero - frames[frame].offset) * frames[frame].scale;
  const noises = frames.slice(1).map((_, frame) => {
    const differences = Array.from({ length: mosaic.colourCount }, (): number[] => []);
    pixels.forEach((at, i) => {
      differences[colourAt(mosaic, at % width, Math.floor(at / width))].push(matched(frame + 1, i) - matched(frame, i));
    });
    return Math.max(...differences.map(noiseOf)) / Math.SQRT2;
  });
  return { frames, dark, noise: Math.max(0, ...noises) };
}

/**
 * Adds `share` of the batch's mean, without outliers, to the samples `from` to `to` of `master`. Each sample's result is
 * the same however the range is divided. Returns the pixels that flicker: those whose values disagree in more than one frame.
 */
export function addBatch(batch: Batch, share: number, master: Float32Array, from: number, to: number): number[] {
  const { frames, dark, noise } = batch;
  // The totals take the last three buffers.
  const { kernels, buffers, found } = engineFor(6);
  const [darks, sums] = [buffers[1].fill(0), buffers[2]];
  const [rawAt, darkAt, sumsAt, totalsAt] = buffers.map(({ byteOffset }) => byteOffset);
  const stagings = frames.map(({ samples }) => stagingFor(samples, buffers[0]));
  const [values, deviations] = [new Float64Array(frames.length), new Float64Array(frames.length)];
  const flickering: number[] = [];
  for (let start = from; start < to; start += CHUNK) {
    const count = Math.min(CHUNK, to - start);
    if (dark) copySamples(dark, start, count, darks);
    frames.forEach(({ samples, offset, scale }, frame) => {
      copySamples(samples, start, count, stagings[frame].staging);
      kernels.setLevels(offset, scale, Infinity);
      kernels.gather(stagings[frame].type, rawAt, darkAt, totalsAt, count, frame === 0);
    });
    copySamples(master, start, count, sums);
    const disputed = kernels.addAgreeing(
      totalsAt,
      sumsAt,
      count,
      share / frames.length,
      AGREEING_SPAN * noise,
      found.byteOffset,
    );
    for (const i of found.subarray(0, disputed)) {
      let known = 0;
      for (const { samples, offset, scale } of frames) {
        const value = (samples[start + i] - offset - darks[i]) * scale;
        if (Number.isFinite(value)) values[known++] = value;
      }
      sums[i] += share * clippedMean(values, deviations, known, noise);
      if (
        known > 3 &&
        Math.min(values[known - 2] - values[0], values[known - 1] - values[1]) > 2 * AGREEING_SPAN * noise
      ) {
        flickering.push(start + i);
      }
    }
    copySamples(sums, 0, count, master, start);
  }
  return flickering;
}

/** Sorts the values. A hot pixel is noisier than the others, so its own scatter counts where that is greater. */
function clippedMean(values: Float64Array, deviations: Float64Array, count: number, noise: number): number {
  const middle = medianInPlace(values, count);
  // Cosmic rays and stars only add light.
  if (count < 3) return count === 0 ? NaN : values[0];
  for (let i = 0; i < count; i++) deviations[i] = Math.abs(values[i] - middle);
  const limit = REJECTED_DEVIATIONS * Math.max(noise, medianInPlace(deviations, count) / MAD_PER_SIGMA);
  let [sum, kept] = [0, 0];
  for (let i = 0; i < count; i++) {
    if (Math.abs(values[i] - middle) > limit) continue;
    sum += values[i];
    kept++;
  }
  return sum / kept;
}

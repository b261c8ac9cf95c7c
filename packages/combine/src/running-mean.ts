import type { FloatImage } from '@rbf/calibrate';
import type { Image, Size } from '@rbf/core';
import { detectStars, type Stars } from '@rbf/detect';
import { copyWindow } from './combine.ts';
import { type Adjustment, matchBrightness, matchSkies } from './levels/match-levels.ts';
import { type Levels, measureLevels } from './levels/measure-levels.ts';
import { type Surface, TERMS } from './levels/surface.ts';
import { addBatch } from './stacking/add-batch.ts';
import { createSums, LEAST_FLOAT, type Sums } from './stacking/sums.ts';

/** The brightest stars are enough to compare two frames. */
const MOST_STARS = 500;

/** A weighted mean of registered frames that grows a frame at a time, with white at 1. Plain data. */
export interface RunningMean {
  readonly sums: Sums;
  /** Once there is a frame. */
  tally?: Tally;
}

interface Tally {
  /** The first frame, to whose stars and sky the others are matched. */
  readonly stars: Stars;
  readonly levels: Levels;
  readonly weight: number;
  /** For each channel, the weighted sum of what was taken off the frames' skies. */
  readonly skies: readonly Surface[];
}

export function startMean(size: Size, channels: number): RunningMean {
  return { sums: createSums(size, channels) };
}

/** `white` is the sample that stands for white in this image. Further channels, such as opacity, are ignored. */
export function addToMean(mean: RunningMean, given: Image, white: number): void {
  const { sums, tally } = mean;
  const { width, height } = given;
  if (width !== sums.width || height !== sums.height || given.channels.length < sums.channels.length) {
    const shapes = [given, sums].map((each) => `${each.width} x ${each.height} x ${each.channels.length}`);
    throw new RangeError(`The image is ${shapes[0]} and the stack ${shapes[1]}. Register it to the stack's reference.`);
  }
  const image = { width, height, channels: given.channels.slice(0, sums.channels.length) };
  const stars = tally?.stars ?? detectStars(image, { maxStars: MOST_STARS });
  const levels = scaled(measureLevels(image, stars), 1 / white);
  const matched = tally ? match(tally.levels, levels) : unchanged(levels);
  const adjustment = { ...matched, scales: matched.scales.map((scale) => scale / white) };
  addBatch(sums, [{ adjustment, fill: copyWindow.bind(null, image) }], { reject: false });

  const { weight } = matched;
  const skies = matched.skies.map((sky, channel) => sum(sky, weight, tally?.skies[channel]));
  mean.tally = { stars, levels: tally?.levels ?? levels, weight: (tally?.weight ?? 0) + weight, skies };
}

/** The mean so far, under the frames' mean sky, with 0 where none has data. `into` supplies the memory of all channels. */
export function currentMean({ sums, tally }: RunningMean, into: Float32Array): FloatImage {
  const { width, height, weights } = sums;
  const channels = sums.channels.map((samples, channel) => {
    const means = into.subarray(channel * samples.length, (channel + 1) * samples.length);
    if (tally) divide(means, samples, weights, width, sum(tally.skies[channel], 1 / tally.weight));
    else means.fill(0);
    return means;
  });
  return { width, height, channels };
}

function scaled(levels: Levels, factor: number): Levels {
  const times = (values: Float32Array): Float32Array => values.map((value) => value * factor);
  const noises = levels.noises.map((noise) => noise * factor);
  return { ...levels, noises, skies: levels.skies.map(times), fluxes: levels.fluxes.map(times) };
}

function unchanged({ noises, fwhm }: Levels): Adjustment {
  const skies = noises.map(() => ({ centre: [0, 0] as const, radius: 1, factors: [] }));
  return { scales: noises.map(() => 1), skies, weight: 1, fwhm };
}

/** What brings a frame to the first, whose own adjustment would be none. */
function match(first: Levels, levels: Levels): Adjustment {
  const measured = [{ levels: first }, { levels }];
  const found = matchBrightness(measured);
  const frames = found.map((brightness, i) => ({
    ...measured[i],
    brightness: { ...brightness, scales: brightness.scales.map((scale, channel) => scale / found[0].scales[channel]) },
  }));
  const [theirs, own] = matchSkies(frames);
  const skies = own.skies.map((sky, channel) => sum(theirs.skies[channel], -1, sky));
  return { ...own, skies, weight: own.weight / theirs.weight };
}

/** `factor` times a surface, plus another with the same centre and radius, or with no terms. */
function sum(surface: Surface, factor: number, other?: Surface): Surface {
  const term = (i: number): number => factor * (surface.factors[i] ?? 0) + (other?.factors[i] ?? 0);
  return { ...surface, factors: Array.from({ length: TERMS.cubic }, (_, i) => term(i)) };
}

function divide(means: Float32Array, samples: Float32Array, weights: Float32Array, width: number, sky: Surface): void {
  const { centre, radius, factors: f } = sky;
  const step = 1 / radius;
  for (let start = 0; start < samples.length; start += width) {
    // Along a row the surface is a cubic in x alone.
    const y = (start / width - centre[1]) * step;
    const [a, b, c, d] = [
      f[0] + y * (f[2] + y * (f[5] + y * f[9])),
      f[1] + y * (f[4] + y * f[8]),
      f[3] + y * f[7],
      f[6],
    ];
    for (let i = start, x = -centre[0] * step; i < start + width; i++, x += step) {
      means[i] = weights[i] > 0 ? samples[i] / weights[i] + a + x * (b + x * (c + x * d)) || LEAST_FLOAT : 0;
    }
  }
}

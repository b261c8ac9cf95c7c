// What worker threads do for the masters. Inputs and results are plain data, with pixels in shared memory.
import { type Calibration, type CalibrationOptions, type FloatImage, makeCalibration } from '@rbf/calibrate';
import { levelOf, scaleDark } from '@rbf/calibrate/internal';
import type { Image } from '@rbf/core';
import { detectStars } from '@rbf/detect';
import { type Card, type ImageInfo, inspectImage } from '@rbf/io';
import { reverseRows } from '@rbf/io/internal';
import { type Levels, measureLevels } from './levels.ts';
import { saveMaster } from './master-file.ts';
import { planesIn, type Reading, readPixels, type Source, whiteOf } from './pixels.ts';

export { addBatch as addBatchBand, prepareBatch } from '@rbf/calibrate/internal';

/** In pixels, along the short axis. */
const WIDE_STAR = 1.8;
/** As a share of the frame's level. The blemishes of a flat stand out less. */
const LEAST_CONTRAST = 0.1;
/** A star's flux over its peak, in square FWHM. */
const GAUSSIAN_AREA = 1.13;

/** A master's file, and how its values become those of the frames that it serves. */
export interface MasterSource extends Source {
  /** Default: its values stay as they are. */
  readonly factor?: number;
  readonly upsideDown?: boolean;
}

/** The planes to subtract, as `bias + darkScale * (dark - bias)` where both are there. */
export interface DarkRecipe {
  readonly dark: MasterSource;
  /** A master, or a constant. */
  readonly bias?: MasterSource | number;
  readonly darkScale: number;
  /** Whether the dark has had the bias taken out. */
  readonly lacksBias?: boolean;
}

export async function readFrame(
  source: Source,
  reading: Reading,
  memory: SharedArrayBuffer,
): Promise<{ image: Image; levels: Levels }> {
  const { image, info } = await readPixels(source, reading, memory);
  return { image, levels: measureLevels(image, info) };
}

/** Returns the levels that reading the file would give. */
export async function writeMaster(path: string, image: Image, cards: readonly Card[]): Promise<Levels> {
  await saveMaster(path, image, cards);
  return measureLevels(image, await inspectImage(path));
}

/** The level of each frame's middle row, as a share of white. NaN for one that cannot be read, which is told later. */
export async function glanceAt(
  sources: readonly Source[],
  reading: Reading,
  memory: SharedArrayBuffer,
): Promise<number[]> {
  const levels: number[] = [];
  for (const source of sources) {
    const { width, height } = source.info;
    const middle = height >> 1;
    const read = await readPixels(source, reading, memory, [[middle, middle + 1]]).catch(() => undefined);
    const row = read?.image.channels[0].subarray(middle * width, (middle + 1) * width);
    levels.push(row ? levelOf(row) / whiteOf({ width, height: 1, channels: [row] }, source.info) : NaN);
  }
  return levels;
}

/** `wideStars` are those that no cluster of hot pixels resembles. */
export async function countStars(
  source: Source,
  reading: Reading,
): Promise<{ stars: number; wideStars: number; levels: Levels }> {
  const { image } = await readPixels(source, reading);
  const levels = measureLevels(image, source.info);
  const { fluxes, fwhms, roundnesses } = detectStars(image, { maxStars: 200 });
  const peakOf = (i: number): number => fluxes[i] / image.channels.length / (GAUSSIAN_AREA * fwhms[i] ** 2);
  const stars = [...fwhms.keys()].filter((i) => peakOf(i) > LEAST_CONTRAST * levels.level);
  return { stars: stars.length, wideStars: stars.filter((i) => fwhms[i] * roundnesses[i] > WIDE_STAR).length, levels };
}

/** Reads a master into `memory` as float32. Its own header's mosaic does not matter. */
async function readMaster(source: MasterSource, memory: SharedArrayBuffer): Promise<FloatImage> {
  const { info, factor = 1, upsideDown } = source;
  const isInPlace = info.sampleType === 'float32' && !upsideDown;
  const { image } = await readPixels(source, { bayer: 'none' }, isInPlace ? memory : undefined);
  const channels = planesIn(memory, info);
  if (!isInPlace) (upsideDown ? reverseRows(image) : image).channels.forEach((samples, i) => channels[i].set(samples));
  if (factor !== 1) for (const samples of channels) for (let i = 0; i < samples.length; i++) samples[i] *= factor;
  return { ...image, channels };
}

export async function readDark(recipe: DarkRecipe, memory: SharedArrayBuffer): Promise<Image> {
  const dark = await readMaster(recipe.dark, memory);
  const { bias: source, darkScale, lacksBias } = recipe;
  if (source === undefined || (darkScale === 1 && !lacksBias)) return dark;
  const spare = new SharedArrayBuffer(memory.byteLength);
  const bias =
    typeof source === 'number'
      ? planesIn(spare, recipe.dark.info).map((plane) => plane.fill(source))
      : (await readMaster(source, spare)).channels;
  dark.channels.forEach((samples, channel) => {
    if (lacksBias) for (let i = 0; i < samples.length; i++) samples[i] += bias[channel][i];
    scaleDark(samples, { ...dark, channels: bias }, channel, darkScale);
  });
  return dark;
}

export async function loadDark(recipe: DarkRecipe, frame: ImageInfo, memory: SharedArrayBuffer): Promise<Calibration> {
  return makeCalibration(frame, { dark: await readDark(recipe, memory) }, { inPlace: true });
}

export async function loadFlat(
  source: MasterSource,
  frame: ImageInfo,
  area: CalibrationOptions['area'],
  memory: SharedArrayBuffer,
): Promise<Calibration> {
  return makeCalibration(frame, { flat: await readMaster(source, memory) }, { area, inPlace: true });
}

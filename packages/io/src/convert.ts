import type { Image, Samples } from '@rbf/core';
import { warnOfUnknown } from '@rbf/core/internal';
import { changeNumbers } from './cards.ts';
import { isFloat, newSamples, SAMPLE_TYPES, sampleTypeOf } from './samples.ts';
import type { Card, SampleType } from './types.ts';

/** The counts of a 16-bit camera, which is what data of undeclared range hold unless they are normalised. */
const CAMERA_WHITE = 0xffff;
/** Calibrated 0..1 floats overshoot a little. Siril draws the line between them and counts here too. */
const LARGEST_NORMALISED = 10;

const LEVEL_KEY = /^(SATURATE|SATLEVEL|CBLACK|CWHITE|DATAMIN|DATAMAX)$/;

export interface ConvertOptions {
  /** The sample of `image` that means white. Default: 255 or 65535 by its type; for wider types, judged by its maximum. */
  readonly white?: number;
}

/**
 * The image in another sample type, white going to white: 1 for floats, the top of the range for integers (signed 16 bits
 * count as 65535, so counts stay counts). Between float types nothing is scaled unless `white` is given.
 * Integers are rounded and clipped. Zero and NaN, which mean no data, become 0, and nothing else does.
 */
export function convertImage(image: Image, sampleType: SampleType, options: ConvertOptions = {}): Image {
  warnOfUnknown('convertImage', options, { white: true });
  const type = sampleTypeOf(image);
  const sameUnits = type === sampleType || (isFloat(type) && isFloat(sampleType));
  const white = options.white ?? (sameUnits ? whiteOfType(sampleType) : judgeWhite(image, type));
  return rescale(image, sampleType, whiteOfType(sampleType) / white);
}

/** Cards that name a sample's value follow the samples when these are multiplied. */
export function scaleLevels(cards: readonly Card[], factor: number): Card[] {
  return changeNumbers(cards, (key, value) => (LEVEL_KEY.test(key) ? value * factor : value));
}

export function whiteOfType(type: SampleType): number {
  if (isFloat(type)) return 1;
  return type === 'int16' ? CAMERA_WHITE : SAMPLE_TYPES[type].max;
}

/** White for an image whose samples are in the units of `type`. */
export function judgeWhite(image: Image, type: SampleType): number {
  if (SAMPLE_TYPES[type].bytes <= 2) return whiteOfType(type);
  const limit = isFloat(type) ? LARGEST_NORMALISED : CAMERA_WHITE;
  const exceeds = image.channels.some((channel) => exceedsLimit(channel, limit));
  if (isFloat(type)) return exceeds ? CAMERA_WHITE : 1;
  return exceeds ? whiteOfType(type) : CAMERA_WHITE;
}

function exceedsLimit(samples: Samples, limit: number): boolean {
  for (let i = 0; i < samples.length; i++) if (samples[i] > limit && samples[i] < Infinity) return true;
  return false;
}

/** Returns `image` itself when there is nothing to do. */
export function rescale(image: Image, type: SampleType, factor: number): Image {
  if (factor === 1 && sampleTypeOf(image) === type) return image;
  const channels = image.channels.map((source) => {
    const target = newSamples(type, source.length);
    if (isFloat(type)) scaleToFloats(source, target, factor);
    else scaleToIntegers(source, target, factor, SAMPLE_TYPES[type].min, SAMPLE_TYPES[type].max);
    return target;
  });
  return { ...image, channels };
}

function scaleToFloats(source: Samples, target: Samples, factor: number): void {
  const smallestFloat32 = 2 ** -149;
  for (let i = 0; i < source.length; i++) {
    const value = source[i];
    target[i] = value * factor;
    if (target[i] === 0 && value !== 0) target[i] = Math.sign(value) * smallestFloat32;
  }
}

function scaleToIntegers(source: Samples, target: Samples, factor: number, min: number, max: number): void {
  for (let i = 0; i < source.length; i++) {
    const value = source[i];
    if (value === 0 || Number.isNaN(value)) continue;
    const rounded = Math.min(max, Math.max(min, Math.floor(value * factor + 0.5)));
    target[i] = rounded !== 0 ? rounded : value < 0 && min < 0 ? -1 : 1;
  }
}

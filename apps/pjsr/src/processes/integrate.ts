import { makeMaster } from '@rbf/calibrate';
import { levelOf, samplePixels, valuesAt, wholeOf } from '@rbf/calibrate/internal';
import { combine, type CombineOptions } from '@rbf/combine';
import { mapOutliers, type OutlierMap, pixelStatistic, type Statistic } from '@rbf/combine/internal';
import type { Image as Pixels } from '@rbf/core';
import { cardNumber, cardValue, type ImageFile } from '@rbf/io';
import { exposureSeconds } from '@rbf/io/internal';
import { warnOnce } from '../objects/console.ts';
import type { ENUMERATIONS } from './image-integration-parameters.ts';

type Choice<Name extends keyof typeof ENUMERATIONS> = (typeof ENUMERATIONS)[Name][number];

/** ImageIntegration's parameters, with the constants by name. */
export interface Method {
  readonly combination: Choice<'combination'>;
  readonly weightMode: Choice<'weightMode'>;
  readonly normalization: Choice<'normalization'>;
  readonly rejection: Choice<'rejection'>;
  readonly weightKeyword: string;
  readonly rangeClipLow: boolean;
}

export interface NamedFile extends ImageFile {
  readonly name: string;
}

export interface Integrated {
  readonly image: Pixels;
  /** For each frame. Absent if they all count alike. */
  readonly weights?: readonly number[];
  /** Absent if nothing was to be rejected. */
  readonly outliers?: Record<'low' | 'high', OutlierMap>;
}

const STATISTICS: Record<Method['combination'], Statistic> = {
  Average: 'mean',
  Median: 'median',
  Minimum: 'minimum',
  Maximum: 'maximum',
};

/** Says what rbf does in the place of something that a script asked for. */
export function instead(asked: string, done: string): void {
  warnOnce(`Warning: rbf's ImageIntegration does not support ${asked}. It ${done}.`);
}

/** Chooses among a plain statistic of each pixel, a master as `rbf stack` makes it, and a stack of lights. */
export function integrate(files: readonly NamedFile[], method: Method): Integrated {
  const { combination, weightMode, normalization, rejection, rangeClipLow } = method;
  const images = files.map(({ image }) => ({ ...image, bayer: undefined }));
  const given = givenWeights(files, method);
  const kind = given ? undefined : masterKind(files[0], normalization);
  const isPlain = normalization === 'NoNormalization' && rejection === 'NoRejection';
  const isExtreme = combination === 'Minimum' || combination === 'Maximum';
  if (isExtreme || (isPlain && (combination === 'Median' || kind || weightMode === 'DontCare'))) {
    if (!isPlain) instead(`rejection or normalization with combination ${combination}`, 'takes the pixels as they are');
    return { image: pixelStatistic(images, STATISTICS[combination], rangeClipLow ? 0 : -Infinity) };
  }
  if (combination === 'Median')
    instead('combination Median with rejection or normalization', 'takes the mean without outliers');
  if (rejection !== 'NoRejection') instead(`rejection ${rejection}`, 'finds outliers by its own method');
  else if (kind) instead('rejection NoRejection for a normalized master', 'leaves out outliers');

  if (kind) {
    const frames = files.map(({ image }) => image);
    const image = makeMaster(frames, { kind });
    const scaleOf = (frame: number, c: number): number =>
      kind === 'flat' ? brightnessOf(image, c) / brightnessOf(frames[frame], c) : 1;
    return { image, outliers: rejection === 'NoRejection' ? undefined : mapOutliers(frames, image, { scaleOf }) };
  }
  if (!/^(No|AdditiveWithScaling)/.test(normalization))
    instead(`normalization ${normalization}`, "matches the frames' stars and skies");
  if (!rangeClipLow) instead('rangeClipLow = false for lights', 'takes pixels of 0 to have no data');
  const { image, frames, rejected } = combine(images, {
    weight: given ?? weightingFor(weightMode),
    reject: rejection !== 'NoRejection' || combination === 'Median',
    matchLevels: normalization !== 'NoNormalization',
  });
  const scaleOf = (frame: number, channel: number): number => frames[frame].scales[channel];
  return {
    image,
    weights: frames.map(({ weight }) => weight),
    outliers: rejection === 'NoRejection' ? undefined : mapOutliers(images, image, { scaleOf, rejected }),
  };
}

/** The weights that the headers give, if the script asks for those. */
function givenWeights(files: readonly NamedFile[], { weightMode, weightKeyword }: Method): number[] | undefined {
  const isExposure = weightMode.startsWith('ExposureTime');
  if (!isExposure && weightMode !== 'KeywordWeight') return undefined;
  if (!isExposure && !weightKeyword) throw new Error('For KeywordWeight, set ImageIntegration.weightKeyword.');
  return files.map(({ name, metadata: { cards } }) => {
    const weight = (isExposure ? exposureSeconds(cards) : cardNumber(cards, weightKeyword.toUpperCase())) ?? 0;
    if (weight > 0) return weight;
    const wanted = isExposure ? 'exposure time' : weightKeyword;
    throw new Error(`${name}: has no positive ${wanted} in its header to weight it by. Choose another weightMode.`);
  });
}

function weightingFor(weightMode: Method['weightMode']): CombineOptions['weight'] {
  if (weightMode === 'DontCare') return 'none';
  if (weightMode === 'PSFSignalWeight') return 'sharpness';
  if (!/SNR|Noise/.test(weightMode)) instead(`weightMode ${weightMode}`, 'weights the frames by their noise');
  return 'noise';
}

/** By the header, or else by the normalization that is usual for each kind of master. Undefined for lights. */
function masterKind({ metadata: { cards } }: ImageFile, normalization: string): 'dark' | 'flat' | undefined {
  const type = String(cardValue(cards, 'IMAGETYP') ?? '');
  if (/light/i.test(type) || cardValue(cards, 'RBFREG') !== undefined) return undefined;
  if (normalization === 'NoNormalization' || /dark|bias/i.test(type)) return 'dark';
  return normalization.startsWith('Multiplicative') || /flat/i.test(type) ? 'flat' : undefined;
}

function brightnessOf(image: Pixels, channel: number): number {
  return levelOf(valuesAt(samplePixels(image.width, wholeOf(image)), image.channels[channel]));
}

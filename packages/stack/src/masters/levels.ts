import { centreOf, levelOf, noiseOf, samplePixels, sortedFinite, valuesAt } from '@rbf/calibrate/internal';
import type { Image } from '@rbf/core';
import { cardNumber, type ImageInfo } from '@rbf/io';
import { sectionsOf } from '../plan/sections.ts';
import { CAMERA_WHITE, WHITE_KEY, whiteOf } from './pixels.ts';

/** What a sample of a frame's pixels shows, in its own counts. Of three channels, the second stands for all. */
export interface Levels {
  readonly white: number;
  /** That of a camera raw file. */
  readonly black?: number;
  readonly level: number;
  /** The standard deviation of a pixel from its neighbours. */
  readonly noise: number;
  /** The level in each cell of a grid. */
  readonly zones: readonly number[];
  /** The share of the centre that is saturated. */
  readonly saturated: number;
  readonly overscan?: number;
}

/** Zones along each side: a leak of light at one edge fills one. */
const ZONES = 4;
/** A converter's range ends this close to a power of two, and has at least 8 bits. */
const TOP_TOLERANCE = 0.02;
const LEAST_TOP = 250;

export function measureLevels(image: Image, info: ImageInfo): Levels {
  const { width, channels, bayer } = image;
  const samples = channels[channels.length >> 1];
  const { area, overscan } = sectionsOf(info);
  const pixels = samplePixels(width, area);
  const values = valuesAt(pixels, samples);
  const period = Math.sqrt(bayer?.length ?? 1);
  const zones = Array.from({ length: ZONES * ZONES }, (): number[] => []);
  pixels.forEach((at, i) => {
    const column = Math.floor((((at % width) - area.left) * ZONES) / area.width);
    zones[ZONES * Math.floor(((Math.floor(at / width) - area.top) * ZONES) / area.height) + column].push(values[i]);
  });

  // Integers in FITS are counts, however large they get.
  const isCounts = info.metadata.format === 'fits' && cardNumber(info.metadata.cards, WHITE_KEY) === undefined;
  const white = Math.min(whiteOf(image, info), isCounts ? CAMERA_WHITE : Infinity);
  const centre = sortedFinite(valuesAt(samplePixels(width, centreOf(area)), samples));
  const most = centre[centre.length - 1];
  // Cameras of 12 and 14 bits may store their counts as they are.
  const isTop = most > LEAST_TOP && Math.abs(most / 2 ** Math.round(Math.log2(most)) - 1) < TOP_TOLERANCE;
  const stated = cardNumber(info.metadata.cards, 'CWHITE') ?? (most > white ? Infinity : white);
  const top = Math.min(isTop ? most : Infinity, (1 - TOP_TOLERANCE) * stated);
  return {
    white,
    black: cardNumber(info.metadata.cards, 'CBLACK'),
    level: levelOf(values),
    noise: noiseOf(values.map((value, i) => value - samples[pixels[i] + period])) / Math.SQRT2,
    zones: zones.map(levelOf),
    saturated: centre.filter((value) => value >= top).length / centre.length,
    ...(overscan && { overscan: levelOf(valuesAt(samplePixels(width, overscan), samples)) }),
  };
}

import type { Image, Samples } from '@rbf/core';
import { evaluateUniformGrid, warnOfUnknown } from '@rbf/spline/internal';
import { type BakedWarp, bakeWarp, checkBaked, type PointMap, rowOfPixels } from './bake.ts';
import { checkImage, integerRange, isFloat } from './samples.ts';

export interface DrawGridOptions {
  /** Source pixels between lines. Default: a twentieth of the image's longer side. */
  readonly spacing?: number;
}

const DEFAULT_CELLS = 20;
/** Lines are a pixel wide up to this many pixels on the longer side, and wider beyond, so they show on a screen. */
const PIXELS_PER_LINE_WIDTH = 1200;
/** A dark halo, three times as wide as the line and this opaque, makes it visible on bright ground. */
const HALO_OPACITY = 0.6;

/**
 * A copy of a resampled image, with a square grid of its source drawn as the warp bends it. The warp is the one that
 * `resample` took. Lines are the contours of its two coordinates, so no inverse is needed and folds show as loops.
 */
export function drawGrid(image: Image, warp: PointMap | BakedWarp, options: DrawGridOptions = {}): Image {
  warnOfUnknown('drawGrid', options, { spacing: true });
  checkImage(image);
  const { width, height } = image;
  const { spacing = Math.max(Math.round(Math.max(width, height) / DEFAULT_CELLS), 4) } = options;
  if (!(spacing > 0 && spacing < Infinity))
    throw new RangeError(`The grid's spacing is ${spacing}. It must be a positive number.`);
  if (image.bayer) throw new RangeError('A grid cannot be drawn on a Bayer mosaic. Demosaic it first.');
  const grid = 'controls' in warp ? warp : bakeWarp(warp, { width, height });
  checkBaked(grid, image);
  const halfWidth = Math.max(1, width / PIXELS_PER_LINE_WIDTH, height / PIXELS_PER_LINE_WIDTH) / 2;
  const [black, white] = inksOf(image.channels);
  const channels = image.channels.map((samples) => samples.slice());

  let below = evaluateUniformGrid(grid, rowOfPixels(0, width + 1));
  for (let y = 0; y < height; y++) {
    const here = below;
    below = evaluateUniformGrid(grid, rowOfPixels(y + 1, width + 1));
    const distanceToLine = (i: number): number => {
      const slope = Math.sqrt((here[i + 2] - here[i]) ** 2 + (below[i] - here[i]) ** 2);
      return Math.abs(here[i] - spacing * Math.round(here[i] / spacing)) / slope;
    };
    for (let x = 0; x < width; x++) {
      const distance = Math.min(distanceToLine(2 * x), distanceToLine(2 * x + 1));
      const halo = HALO_OPACITY * shareCovered(distance, 3 * halfWidth);
      if (!(halo > 0)) continue;
      const line = shareCovered(distance, halfWidth);
      for (const samples of channels) {
        const ground = samples[y * width + x];
        const shaded = Number.isFinite(ground) ? ground + halo * (black - ground) : black;
        const value = shaded + line * (white - shaded);
        samples[y * width + x] = isFloat(samples) ? value : Math.round(value);
      }
    }
  }
  return { width, height, channels };
}

function shareCovered(distance: number, halfWidth: number): number {
  return Math.min(Math.max(halfWidth + 0.5 - distance, 0), 1);
}

/** The image's own darkest and brightest values, so that the grid does not change how a viewer scales it. */
function inksOf(channels: readonly Samples[]): [black: number, white: number] {
  let [black, white] = [Infinity, -Infinity];
  for (const samples of channels) {
    for (let i = 0; i < samples.length; i++) {
      if (!Number.isFinite(samples[i])) continue;
      black = Math.min(black, samples[i]);
      white = Math.max(white, samples[i]);
    }
  }
  if (black < white) return [black, white];
  return isFloat(channels[0]) ? [0, 1] : integerRange(channels[0]);
}

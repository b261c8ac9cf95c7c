import type { Image } from '@rbf/core';
import { type DetectOptions, detectStars, type Stars } from '@rbf/detect';
import { demosaic } from '@rbf/resample';
import type { Frame, InspectOptions } from '../list/frame.ts';

/**
 * The brightest stars carry nearly all the weight of a fit, so at first only they are measured. The rest are for a small
 * overlap or an intricate warp.
 */
export const STARS = { first: 1500, most: 8000 };
/** Red and blue are brought to green, which lies between them and has the most light. */
export const GREEN = 1;

export interface MeasureOptions extends DetectOptions, Pick<InspectOptions, 'alignChannels'> {}

export interface FrameStars {
  readonly stars: Stars;
  /** With `alignChannels`, those of red, green and blue. `stars` are then the green ones. */
  readonly colours?: readonly Stars[];
  /** What is amiss with the pixels. */
  readonly warnings?: readonly string[];
}

/** A frame and its stars, as plain data. It can serve as a reference, or be registered without a second detection. */
export interface MeasuredFrame extends Frame, FrameStars {}

/** The measure stage: one frame's pixels to its stars. */
export function measureImage(image: Image, { alignChannels, maxStars, mask }: MeasureOptions = {}): FrameStars {
  const options = { maxStars, mask };
  if (!alignChannels || colourCount(image) < 3) return { stars: detectStars(image, options) };
  const { width, height, channels } = image.bayer ? demosaic(image, { coloursApart: true }) : image;
  const colours = channels.slice(0, 3).map((channel) => detectStars({ width, height, channels: [channel] }, options));
  return { stars: colours[GREEN], colours };
}

/** How many channels a frame has once it is demosaiced. */
export function colourCount({ bayer, channels }: Image): number {
  return bayer ? 3 : channels.length;
}

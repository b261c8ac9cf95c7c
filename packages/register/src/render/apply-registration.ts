import type { Image, Size, Warp } from '@rbf/core';
import { warnOfUnknown, pickOptions } from '@rbf/core/internal';
import { type BakedWarp, bakeWarp, type OutputGrid, resample, type ResampleOptions } from '@rbf/resample';
import { RESAMPLE_OPTIONS } from '@rbf/resample/internal';
import {
  findRegistration,
  type Registration,
  REGISTRATION_OPTIONS,
  type RegistrationOptions,
} from '../fit/find-registration.ts';
import { colourCount } from '../measure/measure-image.ts';

/** The warps from the reference to a frame, as a registration or a saved model holds them. */
export interface Warps {
  readonly warp: Warp;
  /** One for each of red, green and blue, where the colours were aligned. */
  readonly channelWarps?: readonly Warp[];
}

export type ApplyOptions = Pick<ResampleOptions, 'interpolation' | 'clamp' | 'conserveFlux' | 'fill' | 'coverage'>;

/** Resamples a frame, or an image that lies like it, onto a grid. The reference's own size is the usual grid. */
export function applyRegistration(image: Image, warps: Warps, grid: OutputGrid, options: ApplyOptions = {}): Image {
  return resample(image, bakeWarps(warps, grid, image, colourCount(image)), options);
}

/** `findRegistration` and `applyRegistration` in one, on this thread. Throws a `Refusal` if the stars do not match. */
export function registerImage(
  frame: Image,
  reference: Image,
  options: RegistrationOptions & ApplyOptions = {},
): { image: Image; registration: Registration } {
  warnOfUnknown('registerImage', options, { ...REGISTRATION_OPTIONS, ...RESAMPLE_OPTIONS });
  const registration = findRegistration(frame, reference, pickOptions(options, REGISTRATION_OPTIONS));
  const grid = { width: reference.width, height: reference.height };
  return {
    image: applyRegistration(frame, registration, grid, pickOptions(options as ResampleOptions, RESAMPLE_OPTIONS)),
    registration,
  };
}

/** A grey copy of a colour frame, such as a weight map, takes the main warp, and so does alpha. */
export function bakeWarps({ warp, channelWarps }: Warps, grid: OutputGrid, size: Size, channels: number): BakedWarp[] {
  const apart = channelWarps && channels >= channelWarps.length;
  const warps = apart ? Array.from({ length: channels }, (_, channel) => channelWarps[channel] ?? warp) : [warp];
  return warps.map((each) =>
    bakeWarp(each, { width: grid.width, height: grid.height, origin: grid.origin, scale: grid.scale, source: size }),
  );
}

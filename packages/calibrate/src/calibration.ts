import type { Image, Size } from '@rbf/core';

/** Pixels of a frame, counted from 0. */
export interface Area extends Size {
  readonly left: number;
  readonly top: number;
}

/** An image that has been calibrated, or a master. */
export interface FloatImage extends Image {
  readonly channels: readonly Float32Array[];
}

/** All that `calibrate` needs. It is plain data, so it can be sent to a worker, and its arrays may be shared. */
export interface Calibration extends Size {
  /** For each channel, what is subtracted: the bias and the dark current. */
  readonly dark?: readonly Float32Array[];
  /** For each channel, what is then multiplied: 1 over the flat, and NaN where no light reaches the sensor. */
  readonly gain?: readonly Float32Array[];
  /** A constant that is subtracted as well, such as a pedestal. */
  readonly offset: number;
  /** Pixels that see no light. Whatever level is left in them is subtracted, in place of `offset`. */
  readonly overscan?: Area;
  /** The part of the frame that holds sky. The rest becomes NaN. */
  readonly area: Area;
  /** Raw values from here up are saturated. Default: the top 1% of 8 and 16 bits, and none for other types. */
  readonly saturation?: number;
  /** Pixels to replace from their neighbours, in rising order, each as `(channel * height + y) * width + x`. */
  readonly defects: Uint32Array;
}

/** The same calibration, which also mends `defects`. Its planes are not copied. */
export function withDefects(calibration: Calibration, defects: ArrayLike<number>): Calibration {
  return { ...calibration, defects: unionOf([calibration.defects, defects]) };
}

/** In rising order, each once. */
export function unionOf(lists: readonly ArrayLike<number>[]): Uint32Array {
  const all = new Uint32Array(lists.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  for (const list of lists) {
    all.set(list, end);
    end += list.length;
  }
  return all.sort().filter((index, i) => i === 0 || index !== all[i - 1]);
}

export function wholeOf({ width, height }: Size): Area {
  return { left: 0, top: 0, width, height };
}

export function checkShape(what: string, image: Image, { width, height }: Size, channels: number): void {
  if (image.width === width && image.height === height && image.channels.length === channels) return;
  const [has, wanted] = [`${image.width}x${image.height}x${image.channels.length}`, `${width}x${height}x${channels}`];
  throw new RangeError(`${what} has ${has} samples, not ${wanted}. Use frames of one camera, binning and crop.`);
}

export function checkArea(what: string, { left, top, width, height }: Area, size: Size): void {
  const isInside = left >= 0 && top >= 0 && left + width <= size.width && top + height <= size.height;
  if (isInside && width > 0 && height > 0 && [left, top, width, height].every(Number.isInteger)) return;
  throw new RangeError(`${what} must be whole pixels within the frame of ${size.width}x${size.height}.`);
}

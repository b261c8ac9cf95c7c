import { median, type Size, type Warp } from '@rbf/core';
import { warnOfUnknown } from '@rbf/core/internal';
import { checkSize, edgeToEdge } from './grid.ts';

const SAMPLES_ALONG_SIDE = { least: 40, most: 400 };
/** A fold made by one kernel is a good part of that kernel's width across. */
const SAMPLES_PER_WIDTH = 8;

export interface FoldOptions {
  /** The distance between samples. Default: a 40th of the image, or an 8th of the kernel's width if that is less. */
  readonly step?: number;
}

export interface FoldCheck {
  /** Whether most of the image is mirrored, so that a healthy determinant is negative. */
  readonly mirrored: boolean;
  /** The Jacobian's determinant, the change of area, at each sample, in rising order. */
  readonly determinants: Float64Array;
  /** The samples where it is zero or has the wrong sign: x0, y0, x1, ... Empty for a warp that does not fold. */
  readonly folds: Float64Array;
}

/** Looks for places where a warp turns the image over on itself. Points beyond a horizon are left out. */
export function checkFolds(warp: Warp, size: Size, options: FoldOptions = {}): FoldCheck {
  warnOfUnknown('checkFolds', options, { step: true });
  checkSize(size);
  if (!((options.step ?? 1) > 0)) throw new RangeError(`The step is ${options.step}. It must be a positive number.`);
  const { points } = edgeToEdge(size, options.step ?? naturalStep(warp, size));
  const all = determinantsAt(warp, points);
  const determinants = all.filter((value) => !Number.isNaN(value)).sort();
  const sign = median(determinants) < 0 ? -1 : 1;
  return { mirrored: sign < 0, determinants, folds: points.filter((_, i) => sign * all[i >> 1] <= 0) };
}

function naturalStep(warp: Warp, { width, height }: Size): number {
  const json = warp.toJSON();
  const side = Math.max(width, height);
  const fine = 'width' in json && typeof json.width === 'number' ? json.width / SAMPLES_PER_WIDTH : Infinity;
  return Math.max(side / SAMPLES_ALONG_SIDE.most, Math.min(side / SAMPLES_ALONG_SIDE.least, fine));
}

export function determinantsAt(warp: Warp, points: Float64Array): Float64Array {
  const slopes = warp.jacobian(points);
  const determinants = new Float64Array(points.length / 2);
  for (let i = 0; i < determinants.length; i++) {
    determinants[i] = slopes[4 * i] * slopes[4 * i + 3] - slopes[4 * i + 1] * slopes[4 * i + 2];
  }
  return determinants;
}

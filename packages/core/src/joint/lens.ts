import { cholesky } from '../algebra/cholesky.ts';
import { type Matrix, zeros } from '../algebra/matrix.ts';
import type { Size } from '../image.ts';
import { JsonReader } from '../json-reader.ts';
import type { DistortionJson } from '../warp.ts';
import { halfDiagonal, LENS_KERNEL, readDistortion } from '../warps/distortion.ts';
import { POLYNOMIAL_TERMS, polynomialShifts } from '../warps/lens-polynomial.ts';

/** What frames have shown of one camera and its optics, as plain data. Lengths are in half diagonals of the sensor. */
export interface Lens {
  readonly distortion: DistortionJson;
  /** 1 / (focal length)². Near 0 for a telescope. */
  readonly curvature: number;
  /** Of the curvature, the polynomial's factors and the weights, in that order: the lower triangle, row by row. */
  readonly covariance: readonly number[];
  /** The rms by which a frame departs from a mere turn of the camera: in scale, in shear and in perspective. */
  readonly departures: readonly number[];
}

/** The kernel's width, in spacings of its centres. Narrower leaves bumps between them; wider wastes centres. */
const KERNEL_WIDTH = 1.6;

/**
 * The reference keeps its pixels, so around it a mosaic must pass from its distortion to none. The band in which it does
 * is as narrow as it can be without stretching the stars by much more than this slope.
 */
const FADE = { least: 0.2, most: 1, slope: 0.03 };

/** No distortion, with room for it on a grid of about so many centres. */
export function blankDistortion({ width, height }: Size, count: number): DistortionJson {
  const radius = halfDiagonal({ width, height });
  const spacing = Math.max(Math.sqrt((width * height) / count), (2 * Math.max(width, height)) / count);
  const [xs, ys] = [width, height].map((side) => {
    const steps = Math.max(1, Math.round(side / spacing) - 1);
    return Array.from({ length: steps + 1 }, (_, i) => ((i / steps - 0.5) * side) / radius);
  });
  const centres = ys.flatMap((y) => xs.flatMap((x) => [x, y]));
  const widest = Math.max(xs[1] - xs[0], ys[1] - ys[0]);
  const rbf = { kernel: LENS_KERNEL, width: KERNEL_WIDTH * widest, centres, weights: centres.map(() => 0) } as const;
  return { width, height, polynomial: Array<number>(POLYNOMIAL_TERMS).fill(0), rbf, fade: FADE.least };
}

/** The numbers that a fit varies, in the order of the covariance. */
export function termsOf({ curvature, distortion }: Pick<Lens, 'curvature' | 'distortion'>): Float64Array {
  return Float64Array.of(curvature, ...distortion.polynomial, ...distortion.rbf.weights);
}

export function withTerms(distortion: DistortionJson, terms: Float64Array): DistortionJson {
  const [polynomial, weights] = [terms.subarray(1, 1 + POLYNOMIAL_TERMS), terms.subarray(1 + POLYNOMIAL_TERMS)];
  const changed = { ...distortion, polynomial: [...polynomial], rbf: { ...distortion.rbf, weights: [...weights] } };
  const [x, y] = [distortion.width, distortion.height].map((side) => side / 2 / halfDiagonal(distortion));
  const atCorners = polynomialShifts(changed, Float64Array.of(x, y, -x, y, x, -y, -x, -y)).map(Math.abs);
  return { ...changed, fade: Math.min(FADE.most, Math.max(FADE.least, Math.max(...atCorners) / FADE.slope)) };
}

export function covarianceOf(lens: Lens): Matrix {
  const size = termsOf(lens).length;
  const matrix = zeros(size, size);
  for (let i = 0, at = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) matrix.data[i * size + j] = matrix.data[j * size + i] = lens.covariance[at++];
  }
  return matrix;
}

export function lowerTriangle({ rows, data }: Matrix): number[] {
  return Array.from({ length: rows }, (_, i) => [...data.subarray(i * rows, i * rows + i + 1)]).flat();
}

/** A lens from parsed JSON. Throws a `TypeError` that names any faulty field. */
export function lensFromJson(json: unknown): Lens {
  const reader = new JsonReader(json, 'lens');
  const distortion = readDistortion(reader.object('distortion'));
  const size = 1 + POLYNOMIAL_TERMS + distortion.rbf.weights.length;
  const lens = {
    distortion,
    curvature: reader.finite('curvature'),
    covariance: reader.numbers('covariance', (size * (size + 1)) / 2),
    departures: reader.positives('departures', 3),
  };
  if (cholesky(covarianceOf(lens))) return lens;
  throw new TypeError('In the lens, "covariance" must be positive definite. Restore the file, or fit it again.');
}

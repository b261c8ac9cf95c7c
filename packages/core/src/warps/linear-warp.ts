import { checkWholePoints } from '../pairs.ts';
import type { Warp } from '../warp.ts';

/** A translation, similarity, affine map or homography, from its 3x3 matrix given row by row. Default: the identity. */
export function linearWarp(entries: ArrayLike<number> = [1, 0, 0, 0, 1, 0, 0, 0, 1]): Warp {
  const matrix = Array.from(entries);
  if (matrix.length !== 9) throw new RangeError(`A 3x3 matrix is a flat list of 9 numbers, not ${matrix.length}.`);
  return {
    map: (points) => project(matrix, points),
    jacobian: (points) => differentiate(matrix, points),
    inverse: (points) => project(invert(matrix), points),
    toJSON: () => ({ type: 'linear', matrix: [...matrix] }),
  };
}

function project([a, b, c, d, e, f, g, h, k]: readonly number[], points: ArrayLike<number>): Float64Array {
  checkWholePoints(points, 2);
  const mapped = new Float64Array(points.length);
  for (let i = 0; i < points.length; i += 2) {
    const x = points[i];
    const y = points[i + 1];
    const depth = g * x + h * y + k;
    // Beyond the horizon the formula would give a mirrored ghost of the plane.
    mapped[i] = depth > 0 ? (a * x + b * y + c) / depth : NaN;
    mapped[i + 1] = depth > 0 ? (d * x + e * y + f) / depth : NaN;
  }
  return mapped;
}

function differentiate(matrix: readonly number[], points: ArrayLike<number>): Float64Array {
  const [a, b, , d, e, , g, h, k] = matrix;
  const mapped = project(matrix, points);
  const slopes = new Float64Array(2 * points.length);
  for (let i = 0; i < points.length; i += 2) {
    const depth = g * points[i] + h * points[i + 1] + k;
    slopes[2 * i] = (a - g * mapped[i]) / depth;
    slopes[2 * i + 1] = (b - h * mapped[i]) / depth;
    slopes[2 * i + 2] = (d - g * mapped[i + 1]) / depth;
    slopes[2 * i + 3] = (e - h * mapped[i + 1]) / depth;
  }
  return slopes;
}

/** The inverse of a 3x3 matrix. */
export function invert([a, b, c, d, e, f, g, h, k]: readonly number[]): number[] {
  // prettier-ignore
  const adjugate = [
    e * k - f * h, c * h - b * k, b * f - c * e,
    f * g - d * k, a * k - c * g, c * d - a * f,
    d * h - e * g, b * g - a * h, a * e - b * d,
  ];
  const determinant = a * adjugate[0] + b * adjugate[3] + c * adjugate[6];
  return adjugate.map((entry) => entry / determinant);
}

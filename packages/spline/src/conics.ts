import { type Axis, clampedAxis, controlSites } from './axis.ts';
import { createSpline, type Spline } from './spline.ts';

/** An exact circle, from four quadratic arcs. It runs once from +x towards +y as its parameter goes from 0 to 1. */
export function nurbsCircle(centre: readonly [number, number] = [0, 0], radius = 1): Spline {
  const square = [1, 0, 1, 1, 0, 1, -1, 1, -1, 0, -1, -1, 0, -1, 1, -1, 1, 0];
  return createSpline(
    [clampedAxis([0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1], 2)],
    square.map((offset, i) => centre[i % 2] + radius * offset),
    Array.from({ length: 9 }, (_, i) => (i % 2 === 0 ? 1 : Math.SQRT1_2)),
  );
}

/** The homography with this 3x3 matrix (row by row), exactly, as a NURBS surface on axes of degree 1 or more. */
export function nurbsHomography(matrix: ArrayLike<number>, axes: readonly [Axis, Axis]): Spline {
  if (matrix.length !== 9) throw new RangeError(`A homography has 9 numbers, not ${matrix.length}.`);
  if (axes.some((axis) => axis.degree < 1)) throw new RangeError('A homography needs axes of degree 1 or more.');
  const [xs, ys] = axes.map((axis) => Array.from(controlSites(axis)));
  const images = ys.flatMap((y) =>
    xs.map((x) => [0, 3, 6].map((r) => matrix[r] * x + matrix[r + 1] * y + matrix[r + 2])),
  );
  const sign = Math.sign(images[0][2]);
  if (images.some(([, , w]) => w * sign <= 0)) {
    throw new RangeError("The homography's horizon crosses the spline's domain. Use a smaller domain.");
  }
  return createSpline(
    axes,
    images.flatMap(([u, v, w]) => [u / w, v / w]),
    images.map(([, , w]) => w * sign),
  );
}

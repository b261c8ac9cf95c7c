// A camera that turns sees one sky, so its frames differ by three angles alone. Focus and refraction add small departures.
import type { Size } from '../image.ts';
import { halfDiagonal } from '../warps/distortion.ts';

/** Pan along x and y, roll, and then the departures: scale, two shears, and two terms of perspective. */
export const POSE_TERMS = 8;

/** A camera beside the reference's. Lengths are in half diagonals of each one's sensor. */
export interface Zoom {
  readonly zoom: number;
  readonly mirrored: boolean;
}

/**
 * The 3x3 matrix from the common plane to a frame's undistorted one. `curvature` is 1 / (focal length)². The pan is
 * Cayley's form of a rotation, which becomes a plain shift as the curvature goes to 0, so a telescope is no special case.
 */
export function poseMatrix(pose: ArrayLike<number>, curvature: number, { zoom, mirrored }: Zoom): number[] {
  const [x, y, roll, scale, stretch, shear, tiltX, tiltY] = Array.from(pose);
  const share = 1 / (1 + (curvature * (x * x + y * y)) / 4);
  const bend = (share * curvature) / 2;
  const [cos, sin, zoomY] = [Math.cos(roll), Math.sin(roll), mirrored ? -zoom : zoom];
  // prettier-ignore
  return product(
    [zoom, 0, 0, 0, zoomY, 0, 0, 0, 1],
    [1 + scale + stretch, shear, 0, shear, 1 + scale - stretch, 0, tiltX, tiltY, 1],
    [cos, -sin, 0, sin, cos, 0, 0, 0, 1],
    [
      1 - bend * x * x, -bend * x * y, share * x,
      -bend * x * y, 1 - bend * y * y, share * y,
      -2 * bend * x, -2 * bend * y, 1 - bend * (x * x + y * y),
    ],
  );
}

/** The 3x3 matrix from half diagonals about a sensor's centre to its pixels. */
export function toPixels(size: Size): number[] {
  const radius = halfDiagonal(size);
  return [radius, 0, (size.width - 1) / 2, 0, radius, (size.height - 1) / 2, 0, 0, 1];
}

/** Of 3x3 matrices. */
export function product(...matrices: (readonly number[])[]): number[] {
  let result = [...matrices[0]];
  for (let k = 1; k < matrices.length; k++) {
    const [a, b] = [result, matrices[k]];
    result = [];
    for (let i = 0; i < 9; i += 3) {
      for (let j = 0; j < 3; j++) result.push(a[i] * b[j] + a[i + 1] * b[3 + j] + a[i + 2] * b[6 + j]);
    }
  }
  return result;
}

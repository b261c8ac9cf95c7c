import { seededRandom } from './random.ts';

/** Where a camera points and how its lens bends the picture. Angles are in degrees. */
export interface Camera {
  readonly width: number;
  readonly height: number;
  /** Across the width. */
  readonly fieldOfView: number;
  /** How far it points from the middle of the sky, along x and y. */
  readonly pan: readonly [number, number];
  readonly roll: number;
  readonly mirrored: boolean;
  /** Equidistant in place of rectilinear projection. */
  readonly fisheye: boolean;
  /** The relative outward shift at a corner, growing with the square of the radius. */
  readonly distortion: number;
  /** The distance of the lens's axis from the sensor's centre, in half diagonals. */
  readonly decentre: number;
  /** The rms, in pixels, of smooth waves that no lens formula describes. */
  readonly ripple: number;
}

const WAVES = 8;
/** Beyond this many half diagonals the distortion polynomial could turn back into the frame. */
const IMAGE_CIRCLE = 1.4;
const RADIANS = Math.PI / 180;

/** Takes unit vectors on the sky (x, y, z each; z is the middle of the sky) to pixels, or to NaN out of view. */
export function project(camera: Camera, directions: Float64Array): Float64Array {
  const { width, height, distortion, decentre, ripple } = camera;
  const corner = Math.hypot(width, height) / 2;
  const half = (camera.fieldOfView * RADIANS) / 2;
  const focal = width / 2 / (camera.fisheye ? half : Math.tan(half)) / corner;
  const random = seededRandom(Math.round(1000 * ripple));
  const waves = Array.from({ length: ripple ? WAVES : 0 }, () => Array.from({ length: 4 }, () => 5 * random.normal()));

  const pixels = new Float64Array((directions.length / 3) * 2);
  for (let i = 0; i < pixels.length / 2; i++) {
    const [east, ahead] = turn(directions[3 * i], directions[3 * i + 2], camera.pan[0]);
    const [north, depth] = turn(directions[3 * i + 1], ahead, camera.pan[1]);
    const [across, down] = turn(east, north, camera.roll);
    const aside = Math.hypot(across, down) || Number.MIN_VALUE;
    const radius = focal * (camera.fisheye ? Math.atan2(aside, depth) : depth > 0 ? aside / depth : NaN);
    const stretch = radius < IMAGE_CIRCLE ? radius / aside : NaN;
    const [u, v] = [across * stretch - decentre, down * stretch];
    const bend = 1 + distortion * (u * u + v * v);
    let [x, y] = [corner * (u * bend + decentre), corner * v * bend];
    for (const [alongU, alongV, phaseX, phaseY] of waves) {
      x += (ripple / Math.sqrt(WAVES)) * Math.sin(alongU * u + alongV * v + phaseX);
      y += (ripple / Math.sqrt(WAVES)) * Math.sin(alongU * u + alongV * v + phaseY);
    }
    pixels[2 * i] = (camera.mirrored ? -x : x) + (width - 1) / 2;
    pixels[2 * i + 1] = y + (height - 1) / 2;
  }
  return pixels;
}

function turn(a: number, b: number, degrees: number): [number, number] {
  const [cos, sin] = [Math.cos(degrees * RADIANS), Math.sin(degrees * RADIANS)];
  return [cos * a - sin * b, sin * a + cos * b];
}

export function isInside({ width, height }: Camera, x: number, y: number, margin = 0): boolean {
  return x >= margin && y >= margin && x <= width - 1 - margin && y <= height - 1 - margin;
}

/** The angle from the middle of the sky within which everything that the camera sees lies. */
export function reachOf(camera: Camera): number {
  const toCorner = (0.55 * camera.fieldOfView * Math.hypot(camera.width, camera.height)) / camera.width;
  return Math.min(Math.PI, (toCorner + Math.hypot(...camera.pan)) * RADIANS);
}

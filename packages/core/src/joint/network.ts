import type { Size } from '../image.ts';
import { fitLinear } from '../linear-fit.ts';
import type { Pairs } from '../pairs.ts';
import type { DistortionJson } from '../warp.ts';
import { invert, linearWarp } from '../warps/linear-warp.ts';
import { blankDistortion, type Lens, termsOf, withTerms } from './lens.ts';
import { POSE_TERMS, poseMatrix, product, toPixels, type Zoom } from './pose.ts';

export interface JointFrame extends Size {
  /** Frames share a lens if they agree in this name, in size, in handedness and roughly in scale. */
  readonly camera?: string;
  /** What is known of its lens already. The fit improves on it. */
  readonly lens?: Lens;
}

/** The stars that two frames share: `source` in the frame with the index `first`, and `target` in the `second`. */
export interface Overlap extends Required<Pairs> {
  readonly first: number;
  readonly second: number;
}

export interface Camera extends JointFrame, Zoom {
  /** It gives the centres; the values are among the unknowns. */
  readonly distortion: DistortionJson;
}

export interface Network {
  /** The reference's comes first. */
  readonly cameras: readonly Camera[];
  /** For each frame, or −1 if nothing joins it to the reference. */
  readonly cameraOf: readonly number[];
  /** The frames that are joined, each after the one through which it was reached. */
  readonly reached: readonly number[];
  /** The unknowns, in blocks: the terms of each camera's lens, and then each frame's pose. */
  readonly values: readonly Float64Array[];
}

/** Scales that differ by more than this share come from other optics, and not from a change of focus. */
const SAME_SCALE = 0.04;

/** Sorts the frames into cameras, and places each roughly by the shortest chain of overlaps from the first. */
export function startNetwork(frames: readonly JointFrame[], overlaps: readonly Overlap[], centres: number): Network {
  const cameras: Camera[] = [];
  const cameraFor = (frame: JointFrame, zoom: number, mirrored: boolean): number => {
    const { width, height, camera, lens } = frame;
    const isSame = (other: Camera): boolean =>
      other.camera === camera &&
      other.lens === lens &&
      other.width === width &&
      other.height === height &&
      other.mirrored === mirrored &&
      Math.abs(Math.log(other.zoom / zoom)) < SAME_SCALE;
    const distortion = lens?.distortion ?? blankDistortion(frame, centres);
    if (!cameras.some(isSame)) cameras.push({ width, height, camera, lens, zoom, mirrored, distortion });
    return cameras.findIndex(isSame);
  };

  const cameraOf = frames.map((frame, index) => (index === 0 ? cameraFor(frame, 1, false) : -1));
  const poses = frames.map(() => new Float64Array(POSE_TERMS));
  const touching = frames.map((): Overlap[] => []);
  for (const overlap of overlaps) for (const end of [overlap.first, overlap.second]) touching[end].push(overlap);
  const reached = [0];
  for (const known of reached) {
    for (const { first, second, source, target } of touching[known]) {
      const [next, ours, theirs] = first === known ? [second, source, target] : [first, target, source];
      if (cameraOf[next] >= 0) continue;
      const placed = product(toPixels(frames[known]), poseMatrix(poses[known], 0, cameras[cameraOf[known]]));
      const common = linearWarp(placed).inverse(ours);
      const own = linearWarp(toPixels(frames[next])).inverse(theirs);
      const [a, b, , c, d] = fitLinear('similarity', common, own, new Float64Array(own.length / 2).fill(1)).matrix;
      const mirrored = a * d < b * c;
      cameraOf[next] = cameraFor(frames[next], Math.hypot(a, c), mirrored);
      poses[next][2] = Math.atan2(mirrored ? -c : c, a);
      const turned = linearWarp(poseMatrix(poses[next], 0, cameras[cameraOf[next]])).inverse(own);
      turned.forEach((value, i) => (poses[next][i & 1] += (2 * (value - common[i])) / turned.length));
      reached.push(next);
    }
  }
  const lenses = cameras.map(({ lens, distortion }) => termsOf(lens ?? { curvature: 0, distortion }));
  return { cameras, cameraOf, reached, values: [...lenses, ...poses] };
}

export function distortionOf({ cameras, values }: Network, camera: number): DistortionJson {
  return withTerms(cameras[camera].distortion, values[camera]);
}

/** The 3x3 matrix from one frame's undistorted pixels to another's, given both poses and then the curvature. */
export function matrixBetween(from: Camera, to: Camera, terms: Float64Array): number[] {
  const curvature = terms[2 * POSE_TERMS];
  const first = product(toPixels(from), poseMatrix(terms.subarray(0, POSE_TERMS), curvature, from));
  return product(toPixels(to), poseMatrix(terms.subarray(POSE_TERMS), curvature, to), invert(first));
}

/** What `matrixBetween` takes, as the network has it now. */
export function termsBetween({ cameras, values }: Network, first: number, second: number): Float64Array {
  return Float64Array.of(...values[cameras.length + first], ...values[cameras.length + second], values[0][0]);
}

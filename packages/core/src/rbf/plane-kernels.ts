// The usual kernels in the Euclidean plane, in SIMD. Other kernels, norms and dimensions take the plain loops.
import { reserve } from '../algebra/engine.ts';
import { type Kernel, KERNELS } from '../kernels.ts';

/** In the order of assembly/kernels.ts. */
const IN_ENGINE = (['thin-plate', 'multiquadric', 'inverse-multiquadric', 'wendland-c2', 'wendland-c4'] as const).map(
  (name) => KERNELS[name],
);
/** So that the engine's memory, which never shrinks, stays small for any number of points. */
const POINTS_AT_ONCE = 4096;

export interface PlaneKernel {
  /** The engine's number for the kernel's value. The next is that of its slope. */
  readonly shape: number;
  readonly perSquare: number;
}

/** Undefined if the engine does not have this kernel. */
export function planeKernel(kernel: Kernel, width: number): PlaneKernel | undefined {
  const place = IN_ENGINE.indexOf(kernel);
  return place < 0 ? undefined : { shape: 2 * place, perSquare: 1 / width ** 2 };
}

/** Writes a row of `terms` for each point: x, y, 1, then the kernel's value at each centre. */
export function writePlaneTerms(
  { shape, perSquare }: PlaneKernel,
  points: Float64Array,
  centres: Float64Array,
  terms: Float64Array,
): void {
  const [rows, count] = [points.length / 2, centres.length / 2];
  const { engine, arrays } = reserve(centres.length, points.length, rows * (3 + count), 2);
  const [ownCentres, ownPoints, out] = arrays;
  ownCentres.set(centres);
  ownPoints.set(points);
  engine.planeTerms(shape, perSquare, ownPoints.byteOffset, rows, ownCentres.byteOffset, count, out.byteOffset);
  terms.set(out);
}

/** Adds a warp's sum of kernels to `sums`, two numbers for each point, or with `slopes` its four derivatives. */
export function addPlaneSums(
  { shape, perSquare }: PlaneKernel,
  { centres, weights }: { readonly centres: Float64Array; readonly weights: Float64Array },
  points: Float64Array,
  sums: Float64Array,
  slopes: boolean,
): void {
  const [count, each] = [centres.length / 2, slopes ? 4 : 2];
  const room = Math.min(points.length / 2, POINTS_AT_ONCE);
  const { engine, arrays } = reserve(4 * count, 2 * room, each * room, count + 1);
  const [sum, ownPoints, out, work] = arrays;
  sum.set(centres);
  sum.set(weights, centres.length);
  for (let first = 0; first < points.length / 2; first += room) {
    const rows = Math.min(room, points.length / 2 - first);
    // Callers in JavaScript may pass a plain array, which has no `subarray`.
    ownPoints.set(points.slice(2 * first, 2 * (first + rows)));
    out.set(sums.subarray(each * first, each * (first + rows)));
    // prettier-ignore
    engine.addPlaneSums(
      shape + Number(slopes), perSquare,
      ownPoints.byteOffset, rows,
      sum.byteOffset, count,
      out.byteOffset, work.byteOffset,
    );
    sums.set(out.subarray(0, each * rows), each * first);
  }
}

import { boundsOf } from '@rbf/spatial';
import type { JsonReader } from '../json-reader.ts';
import type { Kernel } from '../kernels.ts';
import { FitError } from '../pairs.ts';
import { isHardy, KERNEL_NAMES, type RbfKernelName, resolveKernel } from './kernel-choice.ts';
import { type NeighbourSearch, neighbourSearch } from './neighbours.ts';
import { isEuclideanPlane, type Metric } from './norms.ts';
import { addPlaneSums, planeKernel } from './plane-kernels.ts';

/** Σ weightᵢ · φ(‖p − centreᵢ‖ / width) */
export interface KernelSumJson {
  /** A `custom` kernel is code, so it must be handed in again on reading. */
  readonly kernel: RbfKernelName | 'custom';
  readonly width: number;
  /** Flat: in the plane, x0, y0, x1, y1, ... */
  readonly centres: readonly number[];
  /** For each centre, one for each coordinate of the result. */
  readonly weights: readonly number[];
  /** Where a truncated Gaussian ends, in widths. */
  readonly cutoff?: number;
  /** For Hardy's kernels, the radius of each centre. */
  readonly radii?: readonly number[];
}

export interface KernelSum {
  addValues(points: Float64Array, sums: Float64Array): void;
  /** For each point and each coordinate of the result, the derivative by each coordinate of the point. */
  addGradients(points: Float64Array, sums: Float64Array): void;
}

/** With fewer centres, visiting them all is faster than asking the k-d tree. */
const LEAST_CENTRES_FOR_TREE = 24;
/** What the engine could visit, in centres, in the time that the tree takes for a question, and for each answer. */
const COST_OF_TREE = { question: 300, answer: 15 };

export function kernelSum(json: KernelSumJson, metric: Metric, custom?: Kernel): KernelSum {
  const chosen = json.kernel === 'custom' ? custom : json.kernel;
  if (!chosen) throw new FitError('This fit has a kernel of your own, which JSON cannot hold. Pass it as { kernel }.');
  const kernel = resolveKernel(chosen, json.cutoff);
  const { dimension } = metric;
  const centres = Float64Array.from(json.centres);
  const weights = Float64Array.from(json.weights);
  const count = centres.length / dimension;
  const outputs = weights.length / count;
  const perSquare = 1 / json.width ** 2;
  const offsets = json.radii ? Float64Array.from(json.radii, (r) => r * r * perSquare) : new Float64Array(count);
  const reach = (kernel.support ?? Infinity) * json.width;
  const isWarp = isEuclideanPlane(metric) && outputs === 2;
  const plane = isWarp && !json.radii ? planeKernel(kernel, json.width) : undefined;
  if (plane && !treeRepays(centres, reach)) {
    return {
      addValues: (points, sums) => addPlaneSums(plane, { centres, weights }, points, sums, false),
      addGradients: (points, sums) => addPlaneSums(plane, { centres, weights }, points, sums, true),
    };
  }
  const near = centresNear(centres, metric, reach);

  function addValues(points: Float64Array, sums: Float64Array): void {
    for (let i = 0; i < points.length / dimension; i++) {
      for (const j of near(points, i)) {
        const value = kernel.value(metric.square(points, i, centres, j) * perSquare + offsets[j]);
        for (let c = 0; c < outputs; c++) sums[i * outputs + c] += weights[j * outputs + c] * value;
      }
    }
  }

  function addGradients(points: Float64Array, sums: Float64Array): void {
    for (let i = 0; i < points.length / dimension; i++) {
      for (const j of near(points, i)) {
        const slope = perSquare * kernel.slope(metric.square(points, i, centres, j) * perSquare + offsets[j]);
        const outwards = metric.squareGradient(points, i, centres, j);
        for (let c = 0, entry = i * outputs * dimension; c < outputs; c++) {
          for (let k = 0; k < dimension; k++) sums[entry++] += weights[j * outputs + c] * slope * outwards[k];
        }
      }
    }
  }

  // The same two for warps, with the sums in registers.
  function addPlaneValues(points: Float64Array, sums: Float64Array): void {
    for (let i = 0; i < points.length; i += 2) {
      const found = near(points, i >> 1);
      const x = points[i];
      const y = points[i + 1];
      let u = 0;
      let v = 0;
      for (let k = 0; k < found.length; k++) {
        const j = found[k];
        const dx = x - centres[2 * j];
        const dy = y - centres[2 * j + 1];
        const value = kernel.value((dx * dx + dy * dy) * perSquare + offsets[j]);
        u += weights[2 * j] * value;
        v += weights[2 * j + 1] * value;
      }
      sums[i] += u;
      sums[i + 1] += v;
    }
  }

  function addPlaneGradients(points: Float64Array, sums: Float64Array): void {
    for (let i = 0; i < points.length; i += 2) {
      const found = near(points, i >> 1);
      let ux = 0;
      let uy = 0;
      let vx = 0;
      let vy = 0;
      for (let k = 0; k < found.length; k++) {
        const j = found[k];
        const dx = points[i] - centres[2 * j];
        const dy = points[i + 1] - centres[2 * j + 1];
        const slope = 2 * perSquare * kernel.slope((dx * dx + dy * dy) * perSquare + offsets[j]);
        ux += weights[2 * j] * slope * dx;
        uy += weights[2 * j] * slope * dy;
        vx += weights[2 * j + 1] * slope * dx;
        vy += weights[2 * j + 1] * slope * dy;
      }
      sums[2 * i] += ux;
      sums[2 * i + 1] += uy;
      sums[2 * i + 2] += vx;
      sums[2 * i + 3] += vy;
    }
  }

  return isWarp ? { addValues: addPlaneValues, addGradients: addPlaneGradients } : { addValues, addGradients };
}

function treeRepays(centres: Float64Array, reach: number): boolean {
  const { left, top, right, bottom } = boundsOf(centres);
  const share = Math.min(1, (2 * reach) / (right - left)) * Math.min(1, (2 * reach) / (bottom - top));
  const count = centres.length / 2;
  return COST_OF_TREE.question + COST_OF_TREE.answer * share * count < count;
}

/** The centres that can matter at a point. The tree is built at the first question, since many fits are only stored. */
function centresNear(
  centres: Float64Array,
  metric: Metric,
  reach: number,
): (points: Float64Array, i: number) => readonly number[] {
  const count = centres.length / metric.dimension;
  if (reach === Infinity || count < LEAST_CENTRES_FOR_TREE) {
    const all = Array.from({ length: count }, (_, j) => j);
    return () => all;
  }
  let search: NeighbourSearch | undefined;
  return (points, i) => (search ??= neighbourSearch(centres, metric)).within(points, i, reach);
}

/** With any number of outputs, unless one is given. */
export function readKernelSum(reader: JsonReader, dimension: number, outputs?: number): KernelSumJson {
  const kernel = reader.choice('kernel', [...KERNEL_NAMES, 'custom']);
  const centres = reader.points('centres', dimension);
  const count = centres.length / dimension;
  return {
    kernel,
    width: reader.positive('width'),
    ...(kernel === 'truncated-gaussian' && { cutoff: reader.positive('cutoff') }),
    ...(isHardy(kernel) && { radii: reader.positives('radii', count) }),
    centres,
    weights: outputs ? reader.numbers('weights', outputs * count) : reader.points('weights', count),
  };
}

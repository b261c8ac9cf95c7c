import { pickPoints } from '@rbf/spatial';
import { warnOfUnknown } from '@rbf/spline/internal';
import { cholesky, whitener } from '../algebra/cholesky.ts';
import { multiply } from '../algebra/matrix.ts';
import { median } from '../median.ts';
import { checkPairs, FitError, toFloats } from '../pairs.ts';
import { neighbourAgreement, SIGNIFICANT_AGREEMENT } from '../selection/agreement.ts';
import { bestSpread } from '../selection/fit-warp.ts';
import type { WarpFit } from '../selection/warp-fit.ts';
import type { Warp } from '../warp.ts';
import { POLYNOMIAL_TERMS } from '../warps/lens-polynomial.ts';
import { lensWarp } from '../warps/lens-warp.ts';
import { linearWarp } from '../warps/linear-warp.ts';
import { adjust, type Adjusted, predictedVariances } from './adjust.ts';
import { blocksOf, predict } from './equations.ts';
import { type Lens, lowerTriangle } from './lens.ts';
import {
  distortionOf,
  type JointFrame,
  matrixBetween,
  type Network,
  type Overlap,
  startNetwork,
  termsBetween,
} from './network.ts';
import { type Priors, priorsOf } from './priors.ts';
import { noiseOf, perOverlap } from './weights.ts';

export interface JointOptions {
  /** The fit rests on this many of each overlap's pairs, the most exact of every neighbourhood. Default 200. */
  readonly pairsPerOverlap?: number;
}

/** Where a frame lies. The warp maps the first frame's pixels to this one's, also far beyond the first one's edges. */
export interface Placement extends Pick<WarpFit, 'warp' | 'variance'> {
  /** An index into the lenses. */
  readonly camera: number;
}

/** How well the two frames of an overlap meet, in the second one's pixels. */
export interface Seam extends Pick<WarpFit, 'heldOut' | 'inliers'> {
  /** The expected rms distance between the places that the two warps give one star. */
  readonly error: number;
}

export interface JointFit {
  /** One for each camera, with that of the first frame first. */
  readonly lenses: readonly Lens[];
  /** Whether the overlaps show distortion or perspective that chance cannot explain. */
  readonly distorted: boolean;
  /** For each frame. Undefined if no chain of overlaps joins it to the first. */
  readonly placements: readonly (Placement | undefined)[];
  /** For each overlap. Undefined if its frames have no place. */
  readonly seams: readonly (Seam | undefined)[];
  /** Minus the log-likelihood of the held-out residuals. Of two fits to the same overlaps, the lower is better. */
  readonly score: number;
}

/** The grids of centres that are tried for a lens, each only if the one before was used to the full and has missed something. */
const CENTRES = [24, 54, 117];
/** A grid is used to the full if this many of its terms' variances, for each term, lie in its weights. */
const FULL_USE = 3;
/** The log-likelihood that a finer grid must gain. */
const FINER_MARGIN = 10;
/** A lens is real if its terms lie this many variances from none. Their priors keep chance to about ten. */
const SIGNIFICANT = 60;

/**
 * Fits one distortion for each camera and a linear map for each frame, to all overlaps at once. The first frame is the
 * reference. The system is sparse, so the time grows about as the number of overlaps.
 */
export function fitJointly(
  frames: readonly JointFrame[],
  overlaps: readonly Overlap[],
  options: JointOptions = {},
): JointFit {
  warnOfUnknown('fitJointly', options, { pairsPerOverlap: true });
  const { pairsPerOverlap = 200 } = options;
  checkOverlaps(frames, overlaps);
  let best: JointFit | undefined;
  for (const centres of CENTRES) {
    const start = startNetwork(frames, overlaps, centres);
    const joined = overlaps.filter(({ first }) => start.cameraOf[first] >= 0);
    if (joined.length === 0) throw new FitError('No overlap joins a frame to the first one.');
    const chosen = joined.map(({ source, variances }) => bestSpread(source, variances, pairsPerOverlap));
    const priors = priorsOf(start);
    const adjusted = adjust(
      start,
      joined.map((overlap, k) => pickPairs(overlap, chosen[k])),
      priors,
    );
    const { seams, score } = judgeAll(adjusted, joined, chosen);
    if (best && !(score < best.score - FINER_MARGIN)) break;
    const unknown = [...start.cameras.keys()].filter((camera) => !start.cameras[camera].lens);
    best = {
      lenses: start.cameras.map((_, camera) => lensOf(adjusted, priors, camera)),
      distorted: start.cameras.some((_, camera) => significance(adjusted, camera, 0) > SIGNIFICANT),
      placements: start.cameraOf.map((camera, frame) => (camera < 0 ? undefined : placementOf(adjusted, frame))),
      seams: overlaps.map((overlap) => seams.get(overlap)),
      score,
    };
    const isFull = (camera: number): boolean =>
      significance(adjusted, camera, 1 + POLYNOMIAL_TERMS) > FULL_USE * 2 * centres;
    if (!unknown.some(isFull) || !showsMissedShape(seams)) break;
  }
  return best as JointFit;
}

function checkOverlaps(frames: readonly JointFrame[], overlaps: readonly Overlap[]): void {
  overlaps.forEach((overlap, index) => {
    const { first, second } = overlap;
    if (first === second || !frames[first] || !frames[second]) {
      throw new FitError(
        `Overlap ${index} joins ${first} and ${second}. It must join two of the ${frames.length} frames.`,
      );
    }
    checkPairs(overlap);
  });
}

function pickPairs(overlap: Overlap, indices: Uint32Array): Overlap {
  const [source, target] = [overlap.source, overlap.target].map((points) => pickPoints(points, indices));
  return { ...overlap, source, target, variances: Float64Array.from(indices, (i) => overlap.variances[i]) };
}

/** The pairs that the fit did not see are held out as they are. */
function judgeAll(
  { network, misses, noise }: Adjusted,
  overlaps: readonly Overlap[],
  chosen: readonly Uint32Array[],
): { seams: Map<Overlap, Seam>; score: number } {
  const all = overlaps.map((overlap, k) => {
    const [heldOut, doubts] = [predict(network, overlap).residuals, new Float64Array(overlap.variances.length)];
    chosen[k].forEach((pair, i) => {
      heldOut.set(misses[k].heldOut.subarray(2 * i, 2 * i + 2), 2 * pair);
      doubts[pair] = misses[k].doubts[i];
    });
    return { heldOut, doubts };
  });
  const { inliers, score } = noiseOf(overlaps, all, noise);
  const judged = perOverlap(overlaps, inliers).map((each, k) => ({
    heldOut: all[k].heldOut,
    inliers: each,
    error: Math.sqrt(2 * median(misses[k].doubts)),
  }));
  return { seams: new Map(overlaps.map((overlap, k) => [overlap, judged[k]])), score };
}

/** Whether the residuals are more than noise, in any one overlap or in all together. */
function showsMissedShape(seams: ReadonlyMap<Overlap, Seam>): boolean {
  const each = Array.from(seams, ([{ source }, { heldOut }]) => neighbourAgreement(source)(heldOut));
  const together = each.reduce((sum, agreement) => sum + agreement) / Math.sqrt(each.length);
  return Math.max(together, ...each) >= SIGNIFICANT_AGREEMENT;
}

function lensOf({ network, covariance }: Adjusted, { departures }: Priors, camera: number): Lens {
  return {
    distortion: distortionOf(network, camera),
    curvature: network.values[0][0] / network.cameras[camera].zoom ** 2,
    covariance: lowerTriangle(covariance.part([camera])),
    departures: departures.map(({ value }) => value),
  };
}

/** How many variances a lens's terms, from `first` on, lie from 0. */
function significance({ network, covariance }: Adjusted, camera: number, first: number): number {
  const { columns, data } = covariance.part([camera]);
  const size = columns - first;
  const part = data.filter((_, at) => at >= first * columns && at % columns >= first);
  const lower = cholesky({ rows: size, columns: size, data: part });
  const terms = { rows: 1, columns: size, data: network.values[camera].subarray(first) };
  return lower ? Math.hypot(...multiply(terms, whitener(lower)).data) ** 2 : 0;
}

function placementOf({ network, covariance, linearised }: Adjusted, frame: number): Placement {
  const camera = network.cameraOf[frame];
  if (frame === 0) return { camera, warp: linearWarp(), variance: (points) => new Float64Array(points.length / 2) };
  const warp = warpOf(network, frame);
  const ends = { first: 0, second: frame };
  return {
    camera,
    warp,
    variance(points) {
      const source = toFloats(points, 'points');
      const slopes = predict(linearised, { ...ends, source, target: warpOf(linearised, frame).map(source) }).slopes();
      return predictedVariances(slopes, covariance.part(blocksOf(network, ends)));
    },
  };
}

function warpOf(network: Network, frame: number): Warp {
  const { cameras, cameraOf } = network;
  const camera = cameraOf[frame];
  return lensWarp({
    type: 'lens',
    reference: distortionOf(network, 0),
    matrix: matrixBetween(cameras[0], cameras[camera], termsBetween(network, 0, frame)),
    ...(camera > 0 && { frame: distortionOf(network, camera) }),
  });
}

import { linearWarp, type Pairs, type Size, type WarpFit } from '@rbf/core';
import { distortionWarp, lensWarp } from '@rbf/core/internal';
import { cellCentres } from './grid.ts';
import { fitWithoutFolds } from './repair.ts';
import { supportOf, usedPoints } from './support.ts';

/** With fewer, cross-validation cannot tell what is left from noise. */
const LEAST_PAIRS = 30;
/** Along the longer side of the frame. */
const ANCHOR_CELLS = 8;

/**
 * Adds an RBF of the frame's own to a warp through a lens, if cross-validation finds a shape in what that leaves.
 * Far from the pairs it dies away, and the lens alone holds.
 */
export function withRemainder(fit: WarpFit, pairs: Required<Pairs>, frame: Size): WarpFit {
  const json = fit.warp.toJSON();
  const count = pairs.variances.length;
  if (json.type !== 'lens' || count < LEAST_PAIRS) return fit;
  const landed = (points: ArrayLike<number>): Float64Array =>
    linearWarp(json.matrix).map(distortionWarp(json.reference).map(points));
  const target = distortionWarp(json.frame ?? json.reference).map(pairs.target);
  const left = { source: landed(pairs.source), target, variances: pairs.variances };
  let rest = fitWithoutFolds(left, frame);
  if (!rest.choice.kernel) return fit;

  const used = usedPoints(left.source, rest);
  const support = supportOf(used, frame);
  const { points } = cellCentres(frame, ANCHOR_CELLS);
  const distances = support.distances(points);
  const anchors = points.filter((_, i) => distances[i >> 1] > support.reach);
  // What is left is presumably as large there as it is among the pairs.
  const usual = rest.warp.map(used).reduce((sum, value, i) => sum + (value - used[i]) ** 2, 0) / used.length;
  if (anchors.length > 0) {
    const variances = [...left.variances, ...Array<number>(anchors.length / 2).fill(usual)];
    rest = fitWithoutFolds({ source: [...left.source, ...anchors], target: [...target, ...anchors], variances }, frame);
  }
  return {
    warp: lensWarp(json, rest.warp),
    choice: { ...rest.choice, ...fit.choice },
    heldOut: rest.heldOut.slice(0, 2 * count),
    inliers: rest.inliers.slice(0, count),
    variance(at) {
      const places = landed(at);
      const [ofRest, gaps] = [rest.variance(places), support.distances(places)];
      return fit.variance(at).map((variance, i) => variance + ofRest[i] + (gaps[i] > support.reach ? usual : 0));
    },
  };
}

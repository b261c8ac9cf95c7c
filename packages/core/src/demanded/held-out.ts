import { pickPoints, PointIndex } from '@rbf/spatial';
import { FitError, type Pairs } from '../pairs.ts';
import type { Warp } from '../warp.ts';

export function pickPairs({ source, target, variances }: Required<Pairs>, indices: ArrayLike<number>): Required<Pairs> {
  return {
    source: pickPoints(source, indices),
    target: pickPoints(target, indices),
    variances: Float64Array.from(indices, (i) => variances[i]),
  };
}

/**
 * Each target minus its prediction by a fit that did not see it: K-fold cross-validation, which asks nothing of the
 * model. NaN for the pairs of a fold whose fit failed.
 */
export function heldOutByFolds(
  pairs: Required<Pairs>,
  folds: number,
  fit: (pairs: Required<Pairs>) => Warp,
): Float64Array {
  // Dealing the pairs out in the tree's order puts neighbours in different folds, so no fold leaves a hole.
  const order = Array.from(new PointIndex(pairs.source).order);
  const heldOut = new Float64Array(pairs.source.length).fill(NaN);
  for (let fold = 0; fold < Math.min(folds, order.length); fold++) {
    const left = order.filter((_, k) => k % folds === fold);
    try {
      const warp = fit(
        pickPairs(
          pairs,
          order.filter((_, k) => k % folds !== fold),
        ),
      );
      warp.map(pickPoints(pairs.source, left)).forEach((predicted, k) => {
        const at = 2 * left[k >> 1] + (k & 1);
        heldOut[at] = pairs.target[at] - predicted;
      });
    } catch (error) {
      if (!(error instanceof FitError)) throw error;
    }
  }
  return heldOut;
}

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

/** Dealing the pairs out in the tree's order puts neighbours in different folds, so no fold leaves a hole. */
export function dealFolds(points: Float64Array, count: number): number[][] {
  const order = Array.from(new PointIndex(points).order);
  return Array.from({ length: Math.min(count, order.length) }, (_, fold) => order.filter((_, k) => k % count === fold));
}

/**
 * Each target minus its prediction by a fit that did not see its fold: cross-validation that asks nothing of the model.
 * NaN for a pair in no fold, or in one whose fit failed.
 */
export function heldOutByFolds(
  pairs: Required<Pairs>,
  folds: readonly number[][],
  fit: (pairs: Required<Pairs>) => Warp,
): Float64Array {
  const heldOut = new Float64Array(pairs.source.length).fill(NaN);
  for (const fold of folds) {
    const left = new Set(fold);
    const others = [...pairs.variances.keys()].filter((i) => !left.has(i));
    try {
      const predictions = fit(pickPairs(pairs, others)).map(pickPoints(pairs.source, fold));
      predictions.forEach((predicted, k) => {
        const at = 2 * fold[k >> 1] + (k & 1);
        heldOut[at] = pairs.target[at] - predicted;
      });
    } catch (error) {
      if (!(error instanceof FitError)) throw error;
    }
  }
  return heldOut;
}

/** The mean square of the folds' held-out residuals, each over its variance. Infinite if a fit failed. */
export function foldScore(heldOut: Float64Array, variances: Float64Array, folds: readonly number[][]): number {
  const scored = folds.flat();
  const sum = scored.reduce((sum, i) => sum + (heldOut[2 * i] ** 2 + heldOut[2 * i + 1] ** 2) / variances[i], 0);
  return Number.isNaN(sum) ? Infinity : sum / scored.length;
}

import { fitLandmarks } from '@rbf/core';
import { checkFolds } from '@rbf/quality';

/** Halvings of the step that found a fold. */
const BISECTIONS = 7;

/** The landmarks after each has made `amount` times its move. */
export function movedBy({ source, moves }, amount) {
  return { source, target: source.map((value, i) => value + amount * moves[i]) };
}

/** The least multiple of the moves, up to `most`, at which det J has the wrong sign somewhere. */
export function firstFold(layout, options, most) {
  const folds = (amount) => {
    const check = checkFolds(fitLandmarks(movedBy(layout, amount), options), layout.size, { step: 2 });
    return check.mirrored || check.folds.length > 0;
  };
  // A warp can fold and unfold again as its linear part changes, so the search comes from below.
  let step = most / 8;
  let sound = 0;
  while (!folds(sound + step)) if ((sound += step) >= most) return undefined;
  for (let i = 0; i < BISECTIONS; i++) if (!folds(sound + (step /= 2))) sound += step;
  return sound + step / 2;
}

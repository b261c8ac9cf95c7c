import { type Engine, load } from './algebra/engine.ts';
import { FitError } from './pairs.ts';

export type LinearModel = 'similarity' | 'affine' | 'homography';

export const PAIRS_NEEDED: Readonly<Record<LinearModel, number>> = { similarity: 2, affine: 3, homography: 4 };

export interface LinearFit {
  /** 3x3, row by row. */
  readonly matrix: number[];
  /** At each point, the variance of a mapped coordinate, if each weight was one over its pair's variance. */
  variance(points: Float64Array): Float64Array;
}

/** The length of LINEAR_FIT in assembly/linear.ts. */
const FIT_NUMBERS = 6 + 8 + 64;

/** Weighted least squares in the target's plane. A similarity is mirrored if that fits better. */
export function fitLinear(
  model: LinearModel,
  source: Float64Array,
  target: Float64Array,
  weights: Float64Array,
): LinearFit {
  if (weights.length < PAIRS_NEEDED[model]) {
    throw new FitError(`The ${model} model needs ${PAIRS_NEEDED[model]} pairs, and there are ${weights.length}.`);
  }
  const { engine, starts } = load([source, target, weights]);
  if (!engine.fitLinear(2 * PAIRS_NEEDED[model], weights.length, starts[0], starts[1], starts[2]))
    throw new FitError(`The points lie on one line or coincide, so they do not fix the ${model} model.`);
  const fit = resultIn(engine).slice();
  return {
    matrix: inPixels(fit),
    variance(points) {
      const { engine, starts, arrays } = load([points], points.length / 2);
      resultIn(engine).set(fit);
      engine.linearVariances(points.length / 2, starts[0], starts[1]);
      return arrays[1].slice();
    },
  };
}

function resultIn({ memory, LINEAR_FIT }: Engine): Float64Array {
  return new Float64Array(memory.buffer, LINEAR_FIT.value, FIT_NUMBERS);
}

/** The matrix between the unit frames, with the way into the one and out of the other. */
function inPixels([fromX, fromY, fromSize, toX, toY, toSize, a, b, c, d, e, f, g, h]: Float64Array): number[] {
  const row = (byX: number, byY: number, constant: number): number[] => [
    byX / fromSize,
    byY / fromSize,
    constant - (byX * fromX + byY * fromY) / fromSize,
  ];
  return [
    ...row(toSize * a + toX * g, toSize * b + toX * h, toSize * c + toX),
    ...row(toSize * d + toY * g, toSize * e + toY * h, toSize * f + toY),
    ...row(g, h, 1),
  ];
}

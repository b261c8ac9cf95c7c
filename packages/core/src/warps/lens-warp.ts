import type { LensWarpJson, Warp } from '../warp.ts';
import { distortionWarp } from './distortion.ts';
import { linearWarp } from './linear-warp.ts';

export function lensWarp(json: Omit<LensWarpJson, 'remainder'>, remainder?: Warp): Warp {
  const reference = distortionWarp(json.reference);
  const frame = json.frame ? distortionWarp(json.frame) : reference;
  const steps = [reference, linearWarp(json.matrix), ...(remainder ? [remainder] : [])];

  function jacobian(points: ArrayLike<number>): Float64Array {
    let slopes = steps[0].jacobian(points);
    let places = steps[0].map(points);
    for (const step of steps.slice(1)) {
      slopes = chain(step.jacobian(places), slopes);
      places = step.map(places);
    }
    return chain(inverted(frame.jacobian(frame.inverse(places))), slopes);
  }

  return {
    map: (points) => frame.inverse(steps.reduce((places, step) => step.map(places), points)),
    jacobian,
    inverse: (points) => steps.reduceRight((places, step) => step.inverse(places), frame.map(points)),
    toJSON: () => (remainder ? { ...json, remainder: remainder.toJSON() } : json),
  };
}

/** The product of two 2x2 matrices, for each point. */
export function chain(outer: Float64Array, inner: Float64Array): Float64Array {
  const product = new Float64Array(inner.length);
  for (let at = 0; at < product.length; at++) {
    product[at] = outer[at & ~1] * inner[at & ~2] + outer[at | 1] * inner[at | 2];
  }
  return product;
}

/** The inverse of a 2x2 matrix, for each point. */
export function inverted(slopes: Float64Array): Float64Array {
  const inverse = new Float64Array(slopes.length);
  for (let at = 0; at < slopes.length; at += 4) {
    const determinant = slopes[at] * slopes[at + 3] - slopes[at + 1] * slopes[at + 2];
    inverse[at] = slopes[at + 3] / determinant;
    inverse[at + 1] = -slopes[at + 1] / determinant;
    inverse[at + 2] = -slopes[at + 2] / determinant;
    inverse[at + 3] = slopes[at] / determinant;
  }
  return inverse;
}

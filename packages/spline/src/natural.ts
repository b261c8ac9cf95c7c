import { clampedAxis } from './axis.ts';
import { checkFinite, createSpline, type Spline } from './spline.ts';

/**
 * The curve through (xᵢ, valueᵢ) with the least ∫ f″²: cubic between the points and straight beyond them.
 * The xs must rise. Each value may have several numbers.
 */
export function naturalSpline(xs: ArrayLike<number>, values: ArrayLike<number>): Spline {
  const count = xs.length;
  if (count < 2) throw new RangeError(`A natural spline needs at least 2 points, not ${count}.`);
  const dimension = values.length / count;
  if (!Number.isInteger(dimension) || dimension === 0) {
    throw new RangeError(`There are ${values.length} values for ${count} points. Give each point equally many.`);
  }
  checkFinite(xs, 1, 'Point');
  checkFinite(values, dimension, 'Value');
  const steps = Float64Array.from({ length: count - 1 }, (_, i) => xs[i + 1] - xs[i]);
  const bad = steps.findIndex((step) => step <= 0);
  if (bad >= 0) {
    throw new RangeError(
      `Points ${bad} and ${bad + 1} are at ${xs[bad]} and ${xs[bad + 1]}. Each x must exceed the last.`,
    );
  }

  const controls = new Float64Array((count + 2) * dimension);
  for (let c = 0; c < dimension; c++) {
    const ys = Float64Array.from({ length: count }, (_, i) => values[i * dimension + c]);
    const chords = steps.map((step, i) => (ys[i + 1] - ys[i]) / step);
    const bends = secondDerivatives(steps, chords);
    for (let i = 0; i < count; i++) {
      const before = steps[i - 1] ?? 0;
      const after = steps[i] ?? 0;
      const slope =
        after > 0
          ? chords[i] - (after * (2 * bends[i] + bends[i + 1])) / 6
          : chords[i - 1] + (before * (2 * bends[i] + bends[i - 1])) / 6;
      // The blossom of the cubic at xᵢ₋₁, xᵢ, xᵢ₊₁ is the control point between them.
      controls[(i + 1) * dimension + c] = ys[i] + (slope * (after - before)) / 3 - (bends[i] * before * after) / 6;
    }
    controls[c] = ys[0];
    controls[(count + 1) * dimension + c] = ys[count - 1];
  }
  return createSpline([{ ...clampedAxis(xs), extension: 'linear' }], controls);
}

/** Solves the tridiagonal equations that make the slope continuous, with f″ = 0 at both ends. */
function secondDerivatives(steps: Float64Array, chords: Float64Array): Float64Array {
  const bends = new Float64Array(steps.length + 1);
  const ratios = new Float64Array(steps.length);
  for (let i = 1; i < steps.length; i++) {
    const pivot = 2 * (steps[i - 1] + steps[i]) - steps[i - 1] * ratios[i - 1];
    ratios[i] = steps[i] / pivot;
    bends[i] = (6 * (chords[i] - chords[i - 1]) - steps[i - 1] * bends[i - 1]) / pivot;
  }
  for (let i = steps.length - 1; i > 0; i--) bends[i] -= ratios[i] * bends[i + 1];
  return bends;
}

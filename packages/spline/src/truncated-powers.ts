import { basisCount, clampedAxis } from './axis.ts';
import { evaluateSpline } from './evaluate.ts';
import { createSpline, type Spline, valueDimension } from './spline.ts';

/** f(x) = Σⱼ polynomial[j] xʲ + Σᵢ jumps[i] (x − breaks[i + 1])₊ᵈ, with d = polynomial.length − 1. */
export interface TruncatedPowers {
  /** The ends of the domain, with the knots between them. */
  readonly breaks: readonly number[];
  readonly polynomial: readonly number[];
  /** One coefficient for each inner break. */
  readonly jumps: readonly number[];
}

/** The same function as a B-spline. Truncated powers cancel each other badly, so nothing is computed in them. */
export function fromTruncatedPowers({ breaks, polynomial, jumps }: TruncatedPowers): Spline {
  const degree = polynomial.length - 1;
  const axis = clampedAxis(breaks, degree);
  if (jumps.length !== breaks.length - 2) {
    throw new RangeError(`${breaks.length} breaks need ${breaks.length - 2} jumps, not ${jumps.length}.`);
  }
  // Marsden's identity: a control point is the blossom of the function at the inner knots of its B-spline.
  const controls = Array.from({ length: basisCount(axis) }, (_, i) => {
    const inner = axis.knots.slice(i + 1, i + 1 + degree);
    const means = symmetricMeans(inner);
    let control = polynomial.reduce((sum, coefficient, power) => sum + coefficient * means[power], 0);
    for (let j = 0; j < jumps.length && j + 1 + degree <= i; j++) {
      control += inner.reduce((product, knot) => product * (knot - breaks[j + 1]), jumps[j]);
    }
    return control;
  });
  return createSpline([axis], controls);
}

/** The reverse, for a B-spline of one variable with one number as its value and no repeated inner knot. */
export function toTruncatedPowers(spline: Spline): TruncatedPowers {
  if (spline.axes.length !== 1 || spline.weights || valueDimension(spline) !== 1) {
    throw new RangeError('Only a B-spline from one number to one number can be written in truncated powers.');
  }
  const [{ degree, knots }] = spline.axes;
  const breaks = knots.slice(degree, knots.length - degree);
  const repeated = breaks.find((knot, i) => knot === breaks[i - 1]);
  if (repeated !== undefined) {
    throw new RangeError(`The knot ${repeated} is repeated, which truncated powers of one degree cannot express.`);
  }
  const continued = { axes: [{ degree, knots }], controls: spline.controls };
  const taylor = (xs: number[], order: number): number[] =>
    Array.from(evaluateSpline(continued, xs, { derivative: [order] }), (value) => value / factorial(order));

  // Horner's scheme turns the first piece's Taylor series into powers of x.
  let polynomial: number[] = [];
  for (let order = degree; order >= 0; order--) {
    const shifted = [...taylor([breaks[0]], order), ...polynomial];
    polynomial = shifted.map((coefficient, power) => coefficient - breaks[0] * (shifted[power + 1] ?? 0));
  }
  const leading = taylor(breaks.slice(0, -1), degree);
  return { breaks, polynomial, jumps: leading.slice(1).map((coefficient, i) => coefficient - leading[i]) };
}

/** For each k, the mean of all products of k of the numbers, which is the blossom of xᵏ. */
function symmetricMeans(numbers: readonly number[]): number[] {
  return numbers.reduce(
    (means, x, seen) =>
      [...means, 0].map((mean, k) => (mean * (seen + 1 - k) + k * x * (means[k - 1] ?? 0)) / (seen + 1)),
    [1],
  );
}

function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

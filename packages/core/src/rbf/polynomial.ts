import { type Matrix, multiply, multiplyTransposed, symmetricEigen, zeros } from '../algebra/matrix.ts';
import { describePoint, FitError } from '../pairs.ts';
import { rangesOf } from './neighbours.ts';

/** The monomials up to a degree, in the coordinates (x − origin) / scale, ordered 1, x, y, x², xy, y², ... */
export interface Monomials {
  readonly degree: number;
  readonly origin: readonly number[];
  readonly scales: readonly number[];
}

/** The polynomials that some points determine, as combinations of monomials that are orthonormal on those points. */
export interface Trend {
  readonly monomials: Monomials;
  /** A row for each point, a column for each combination. */
  readonly basis: Matrix;
  /** A row for each monomial, a column for each combination. */
  readonly mixture: Matrix;
}

/** A combination whose sum of squares is under this share of the largest is zero on the points, but for rounding. */
const VANISHING = 1e-13;
/** An axis along which the points spread less than this share of their extent is not stretched to hide that. */
const FLAT_AXIS = 1e-7;

/** Each monomial as the list of the axes that it multiplies. */
export function monomialFactors(dimension: number, degree: number): number[][] {
  const terms: number[][] = degree < 0 ? [] : [[]];
  for (const term of terms) {
    if (term.length < degree) for (let k = term.at(-1) ?? 0; k < dimension; k++) terms.push([...term, k]);
  }
  return terms;
}

/** A row for each point, a column for each monomial; or their derivatives along one axis. */
export function monomialMatrix({ degree, origin, scales }: Monomials, points: Float64Array, along?: number): Matrix {
  const dimension = origin.length;
  const terms = monomialFactors(dimension, degree);
  const matrix = zeros(points.length / dimension, terms.length);
  terms.forEach((term, column) => {
    const factors = along === undefined ? term : term.toSpliced(term.indexOf(along), 1);
    const lead = along === undefined ? 1 : term.filter((k) => k === along).length / scales[along];
    for (let i = 0; i < matrix.rows; i++) {
      let product = lead;
      for (const k of factors) product *= (points[i * dimension + k] - origin[k]) / scales[k];
      matrix.data[i * terms.length + column] = product;
    }
  });
  return matrix;
}

/**
 * Throws if the points do not determine every polynomial of the degree, unless `partial`: then those that vanish on
 * them are left out, so that one point gives a constant and a line of points a slope along that line.
 */
export function trendOf(points: Float64Array, dimension: number, degree: number, partial = false): Trend {
  const ranges = rangesOf(points, dimension);
  const extent = Math.max(...ranges.map(({ low, high }) => high - low)) || 1;
  const monomials = {
    degree,
    origin: ranges.map(({ low, high }) => (low + high) / 2),
    // Which polynomials are left out must not depend on the direction of the axes.
    scales: ranges.map(({ low, high }) => (partial || high - low < FLAT_AXIS * extent ? extent : high - low) / 2),
  };
  const design = monomialMatrix(monomials, points);
  if (degree < 0) return { monomials, basis: design, mixture: zeros(0, 0) };
  // The second pass removes the rounding error that the first one's sums of squares leave.
  const first = orthonormaliser(design);
  const rough = multiply(design, first);
  const second = orthonormaliser(rough);
  if (!partial && second.columns < design.columns) throw diagnose(points, dimension, degree, design);
  return { monomials, basis: multiply(rough, second), mixture: multiply(first, second) };
}

/** The combinations of a matrix's columns that are orthonormal. */
export function orthonormaliser(design: Matrix): Matrix {
  const { values, vectors } = symmetricEigen(multiplyTransposed(design, design));
  const floor = VANISHING * Math.max(...values);
  const kept = [...values.keys()].filter((k) => values[k] > floor);
  const mixture = zeros(design.columns, kept.length);
  kept.forEach((k, column) => {
    for (let j = 0; j < design.columns; j++) {
      mixture.data[j * kept.length + column] = vectors.data[k * design.columns + j] / Math.sqrt(values[k]);
    }
  });
  return mixture;
}

function diagnose(points: Float64Array, dimension: number, degree: number, { rows, columns }: Matrix): FitError {
  const wanted = `a polynomial of degree ${degree}`;
  if (rows < columns) {
    return new FitError(
      `Too few points: ${wanted} needs ${columns}, and there are ${rows}. Add some, or lower the degree.`,
    );
  }
  const spanned = trendOf(points, dimension, 1, true).basis.columns - 1;
  const flat = ['at one place', 'on one line', 'in one plane'][spanned] ?? `in one space of ${spanned} dimensions`;
  const place = spanned < dimension ? flat : `on one curve or surface of degree ${degree} or less`;
  return new FitError(
    `${describeAll(points, dimension)} lie ${place}, so they do not fix ${wanted}. Add one elsewhere, or lower the degree.`,
  );
}

export function describeAll(points: Float64Array, dimension: number): string {
  const count = points.length / dimension;
  return `All ${count} points, from ${describePoint(points, dimension, 0)} to ${describePoint(points, dimension, count - 1)},`;
}

// What most lenses do, in few terms: a change of scale, two shears, two terms for a decentred element and two for a
// tilted sensor, and barrel distortion in r³, r⁵, r⁷ and r⁹. Places are in half diagonals from the sensor's centre.
import type { Size } from '../image.ts';

interface LensPolynomial extends Size {
  readonly polynomial: readonly number[];
}

export const POLYNOMIAL_TERMS = 11;
/** The first few. They give the pixels' shape, which holds beyond the sensor too, so the functions here leave them out. */
const LINEAR_TERMS = 3;
const FIRST_RADIAL = 7;
/** About the mean of r² along a sensor's edge. Each term is taken less its value there, so that the edge moves little. */
const EDGE = 2 / 3;

/** The means of x² and y² along the edge, roughly. */
export function edgeSquares(size: Size): [number, number] {
  const perArea = EDGE / (size.width ** 2 + size.height ** 2);
  return [perArea * size.width ** 2, perArea * size.height ** 2];
}

/** Writes the shift of each polynomial term at one place: along x from `u` on, along y from `v` on. */
export function writeTerms(
  x: number,
  y: number,
  edge: readonly number[],
  out: Float64Array,
  u: number,
  v: number,
): void {
  out[u + 3] = out[v + 4] = x * x + y * y - EDGE;
  out[u + 5] = x * x - edge[0];
  out[v + 5] = out[u + 6] = x * y;
  out[v + 6] = y * y - edge[1];
  for (let k = FIRST_RADIAL, power = 1, atEdge = 1; k < POLYNOMIAL_TERMS; k++) {
    const excess = (power *= x * x + y * y) - (atEdge *= EDGE);
    out[u + k] = x * excess;
    out[v + k] = y * excess;
  }
}

export function polynomialShifts(json: LensPolynomial, places: Float64Array): Float64Array {
  const [edge, factors] = [edgeSquares(json), Float64Array.from(json.polynomial)];
  const terms = new Float64Array(2 * POLYNOMIAL_TERMS);
  const shifts = new Float64Array(places.length);
  for (let i = 0; i < places.length; i += 2) {
    writeTerms(places[i], places[i + 1], edge, terms, 0, POLYNOMIAL_TERMS);
    for (let k = LINEAR_TERMS; k < POLYNOMIAL_TERMS; k++) {
      shifts[i] += factors[k] * terms[k];
      shifts[i + 1] += factors[k] * terms[POLYNOMIAL_TERMS + k];
    }
  }
  return shifts;
}

export function polynomialSlopes({ polynomial }: LensPolynomial, places: Float64Array): Float64Array {
  const a = Float64Array.from(polynomial);
  const slopes = new Float64Array(2 * places.length);
  for (let i = 0; i < places.length; i += 2) {
    const x = places[i];
    const y = places[i + 1];
    let excess = 0;
    let growth = 0;
    for (let k = FIRST_RADIAL, power = 1, atEdge = 1; k < POLYNOMIAL_TERMS; k++) {
      growth += 2 * (k + 1 - FIRST_RADIAL) * a[k] * power;
      excess += a[k] * ((power *= x * x + y * y) - (atEdge *= EDGE));
    }
    slopes[2 * i] = 2 * (a[3] + a[5]) * x + a[6] * y + excess + growth * x * x;
    slopes[2 * i + 1] = 2 * a[3] * y + a[6] * x + growth * x * y;
    slopes[2 * i + 2] = 2 * a[4] * x + a[5] * y + growth * x * y;
    slopes[2 * i + 3] = 2 * (a[4] + a[6]) * y + a[5] * x + excess + growth * y * y;
  }
  return slopes;
}

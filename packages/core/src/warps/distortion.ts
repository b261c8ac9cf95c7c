import { type Matrix, zeros } from '../algebra/matrix.ts';
import type { Size } from '../image.ts';
import type { JsonReader } from '../json-reader.ts';
import { KERNELS } from '../kernels.ts';
import { checkWholePoints } from '../pairs.ts';
import { kernelSum, readKernelSum } from '../rbf/kernel-sum.ts';
import { EUCLIDEAN, resolveMetric } from '../rbf/norms.ts';
import type { DistortionJson, Warp } from '../warp.ts';
import { edgeSquares, POLYNOMIAL_TERMS, polynomialShifts, polynomialSlopes, writeTerms } from './lens-polynomial.ts';
import { invertByNewton } from './newton.ts';

export const LENS_KERNEL = 'inverse-multiquadric';
/** Past the sensor's edge nothing is known: the shift stops growing within this share of the distance in which it fades. */
const GROWTH = 0.3;

export function halfDiagonal({ width, height }: Size): number {
  return Math.hypot(width, height) / 2;
}

/** From a sensor's pixels to where a perfect lens would have put them. Far from the sensor it is linear. */
export function distortionWarp(json: DistortionJson): Omit<Warp, 'toJSON'> {
  const sum = kernelSum(json.rbf, resolveMetric(2, EUCLIDEAN));
  const radius = halfDiagonal(json);
  const [scale, stretch, shear] = json.polynomial;
  const linear = Float64Array.of(1 + scale + stretch, shear, shear, 1 + scale - stretch);
  const [middleX, middleY] = [(json.width - 1) / 2, (json.height - 1) / 2];
  const shiftsAt = (places: Float64Array): Float64Array => {
    const shifts = polynomialShifts(json, places);
    sum.addValues(places, shifts);
    return shifts;
  };

  function map(points: ArrayLike<number>): Float64Array {
    const { places, fades } = onSensor(json, points);
    const mapped = shiftsAt(places);
    for (let i = 0; i < mapped.length; i += 2) {
      const x = points[i] - middleX;
      const y = points[i + 1] - middleY;
      mapped[i] = middleX + linear[0] * x + linear[1] * y + radius * fades[i >> 1] * mapped[i];
      mapped[i + 1] = middleY + linear[2] * x + linear[3] * y + radius * fades[i >> 1] * mapped[i + 1];
    }
    return mapped;
  }

  function jacobian(points: ArrayLike<number>): Float64Array {
    const { places, fades, rates } = onSensor(json, points);
    const slopes = polynomialSlopes(json, places);
    sum.addGradients(places, slopes);
    const shifts = rates && shiftsAt(places);
    for (let at = 0; at < slopes.length; at++) {
      const axis = 2 * (at >> 2) + (at & 1);
      if (shifts)
        slopes[at] = fades[at >> 2] * (slopes[at] * (1 - rates[2 * axis]) + shifts[at >> 1] * rates[2 * axis + 1]);
      slopes[at] += linear[at & 3];
    }
    return slopes;
  }

  function inverse(points: ArrayLike<number>): Float64Array {
    checkWholePoints(points, 2);
    const goals = Float64Array.from(points);
    return invertByNewton({ map, jacobian }, goals, goals);
  }

  return { map, jacobian, inverse };
}

interface OnSensor {
  /** Where the shift is taken. */
  readonly places: Float64Array;
  /** The share of it that each point gets. */
  readonly fades: Float64Array;
  /** If any point is off the sensor, for each coordinate: 1 less the slope of its place, and the slope of ln fade. */
  readonly rates?: Float64Array;
}

function onSensor(json: DistortionJson, points: ArrayLike<number>): OnSensor {
  checkWholePoints(points, 2);
  const radius = halfDiagonal(json);
  const places = new Float64Array(points.length);
  const fades = new Float64Array(points.length / 2).fill(1);
  let rates: Float64Array | undefined;
  for (let i = 0; i < points.length; i++) {
    const side = i & 1 ? json.height : json.width;
    const place = (places[i] = (points[i] - (side - 1) / 2) / radius);
    const past = Math.abs(place) - side / 2 / radius;
    if (!(past > 0)) continue;
    // Fourth powers leave three derivatives unbroken at the edge, so a spline follows the warp across it.
    const brake = (1 + (past / (GROWTH * json.fade)) ** 4) ** -0.25;
    const exponent = (past / json.fade) ** 4;
    places[i] -= Math.sign(place) * past * (1 - brake);
    fades[i >> 1] *= Math.exp(-exponent);
    rates ??= new Float64Array(2 * points.length);
    rates[2 * i] = 1 - brake ** 5;
    rates[2 * i + 1] = (-4 * Math.sign(place) * exponent) / past;
  }
  return { places, fades, rates };
}

/** Two rows for each point: how its shift along x and y changes with each factor of the polynomial, then each weight. */
export function distortionTerms(json: DistortionJson, points: Float64Array): Matrix {
  const { places, fades, rates } = onSensor(json, points);
  const [edge, centres] = [edgeSquares(json), Float64Array.from(json.rbf.centres)];
  const kernel = KERNELS[LENS_KERNEL];
  const [perSquare, radius] = [1 / json.rbf.width ** 2, halfDiagonal(json)];
  const terms = zeros(points.length, POLYNOMIAL_TERMS + centres.length);
  const { columns, data } = terms;
  for (let i = 0; i < places.length; i += 2) {
    writeTerms(places[i], places[i + 1], edge, data, i * columns, (i + 1) * columns);
    for (let j = 0, at = i * columns + POLYNOMIAL_TERMS; j < centres.length; j += 2, at += 2) {
      const dx = places[i] - centres[j];
      const dy = places[i + 1] - centres[j + 1];
      data[at] = data[at + columns + 1] = kernel.value((dx * dx + dy * dy) * perSquare);
    }
    if (rates && fades[i >> 1] < 1) for (let at = i * columns; at < (i + 2) * columns; at++) data[at] *= fades[i >> 1];
    const [u, v] = [i * columns, (i + 1) * columns];
    data[u] = data[u + 1] = data[v + 2] = (points[i] - (json.width - 1) / 2) / radius;
    data[v] = data[u + 2] = (points[i + 1] - (json.height - 1) / 2) / radius;
    data[v + 1] = -data[v];
  }
  return terms;
}

export function readDistortion(reader: JsonReader): DistortionJson {
  const rbf = reader.object('rbf');
  rbf.choice('kernel', [LENS_KERNEL]);
  return {
    width: reader.positive('width'),
    height: reader.positive('height'),
    polynomial: reader.numbers('polynomial', POLYNOMIAL_TERMS),
    rbf: readKernelSum(rbf, 2, 2),
    fade: reader.positive('fade'),
  };
}

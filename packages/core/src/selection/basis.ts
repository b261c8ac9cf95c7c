import { farthestPoints, pickPoints } from '@rbf/spatial';
import { whitener } from '../algebra/cholesky.ts';
import { load } from '../algebra/engine.ts';
import { type Matrix, multiply, zeros } from '../algebra/matrix.ts';
import { workspace } from '../algebra/workspace.ts';
import type { Kernel } from '../kernels.ts';
import { FitError } from '../pairs.ts';
import { planeKernel, writePlaneTerms } from '../rbf/plane-kernels.ts';

/** Columns of a design matrix that hold the affine part, which is never penalised. */
export const AFFINE_TERMS = 3;

/** A centre whose kernel the others reproduce to this share of its variance would add only rounding error. */
const REDUNDANT_CENTRE = 1e-11;

/**
 * Functions that span the affine maps and a kernel's sums over some centres. Their coefficients are such that the
 * kernel's roughness penalty is simply the sum of squares of all but the first three.
 */
export interface Basis {
  readonly centres: Float64Array;
  /** A row for each point, a column for each function. */
  design(points: Float64Array): Matrix;
  /** Takes coefficients to plain terms: the factors of x, y and 1, then a weight for each centre. */
  readonly expansion: Matrix;
  /** The part of the kernel's own variance at each point that these centres cannot express. */
  shortfall(points: Float64Array, design: Matrix): Float64Array;
}

/** Evenly spread centres among the points, the first three of which make a wide triangle. */
export function chooseCentres(points: Float64Array, count: number): Float64Array {
  const [start, ...others] = farthestPoints(points, Math.max(count, AFFINE_TERMS));
  const order = [...others, start];
  const [ax, ay, bx, by] = pickPoints(points, order.slice(0, 2));
  const area = (i: number): number => Math.abs((bx - ax) * (points[2 * i + 1] - ay) - (by - ay) * (points[2 * i] - ax));
  const third = order.reduce((best, i) => (area(i) > area(best) ? i : best));
  if (!(area(third) > 0)) throw new FitError('The points lie on one line, so they do not fix a warp.');
  return pickPoints(points, [...new Set([order[0], order[1], third, ...order])]);
}

function cross([ax, ay, bx, by, cx, cy]: Float64Array): number {
  return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax);
}

/**
 * The first three centres are corners: the affine functions are their barycentric coordinates, and the kernel is taken
 * less its affine interpolant through them. That makes any kernel of degree up to 1 positive definite, so a pivoted
 * Cholesky factorisation can both drop the redundant centres and give well-conditioned functions.
 */
export function kernelBasis(kernel: Kernel, width: number, offered: Float64Array): Basis {
  const corners = offered.slice(0, 2 * AFFINE_TERMS);
  const barycentric = barycentricTerms(corners);
  const terms = (points: Float64Array, centres: Float64Array): Matrix =>
    fillTerms(kernel, width, points, centres, zeros(points.length / 2, AFFINE_TERMS + centres.length / 2));
  const sharesOf = (points: Float64Array): Float64Array =>
    multiply(terms(points, new Float64Array()), barycentric).data;

  const shares = sharesOf(offered);
  const { kept, factor } = pivotedCholesky(reducedGram(terms(offered, offered), shares));
  const centres = pickPoints(offered, [0, 1, 2, ...kept]);

  // Each kept centre's kernel comes with the corner weights that cancel its first moments.
  const size = AFFINE_TERMS + kept.length;
  const expansion = zeros(AFFINE_TERMS + size, size);
  const white = whitener(factor).data;
  for (let term = 0; term < AFFINE_TERMS; term++) {
    expansion.data.set(barycentric.data.subarray(3 * term, 3 * term + 3), term * size);
  }
  kept.forEach((centre, j) => {
    for (let k = j; k < kept.length; k++) {
      const weight = white[j * kept.length + k];
      expansion.data[(2 * AFFINE_TERMS + j) * size + AFFINE_TERMS + k] = weight;
      for (let corner = 0; corner < AFFINE_TERMS; corner++) {
        expansion.data[(AFFINE_TERMS + corner) * size + AFFINE_TERMS + k] -= shares[3 * centre + corner] * weight;
      }
    }
  });

  function design(points: Float64Array): Matrix {
    const space = workspace(points.length / 2, AFFINE_TERMS + size, size);
    const [plain, result] = space.matrices;
    fillTerms(kernel, width, points, centres, plain);
    return { ...result, data: space.multiply(plain, expansion, result).data.slice() };
  }
  return {
    centres,
    expansion,
    design,
    shortfall(points, { data: rows }) {
      const count = points.length / 2;
      const given = [rows, design(corners).data, terms(points, corners).data, terms(corners, corners).data];
      const { engine, starts, arrays } = load(given, count);
      engine.findShortfall(count, size, starts[0], starts[2], kernel.value(0), starts[4]);
      return arrays[4].slice();
    },
  };
}

/** For each point a row: x, y, 1, then the kernel's value at each centre. */
function fillTerms(kernel: Kernel, width: number, points: Float64Array, centres: Float64Array, terms: Matrix): Matrix {
  const { data } = terms;
  const plane = planeKernel(kernel, width);
  if (plane) {
    writePlaneTerms(plane, points, centres, data);
    return terms;
  }
  const perSquare = 1 / (width * width);
  for (let i = 0, entry = 0; i < points.length; i += 2) {
    const x = (data[entry++] = points[i]);
    const y = (data[entry++] = points[i + 1]);
    data[entry++] = 1;
    for (let j = 0; j < centres.length; j += 2) {
      const dx = x - centres[j];
      const dy = y - centres[j + 1];
      data[entry++] = kernel.value((dx * dx + dy * dy) * perSquare);
    }
  }
  return terms;
}

/** The matrix that takes a row (x, y, 1) to the point's barycentric coordinates in a triangle. */
function barycentricTerms(corners: Float64Array): Matrix {
  const terms = zeros(3, 3);
  const area = cross(corners);
  for (let corner = 0; corner < 3; corner++) {
    const [bx, by, cx, cy] = pickPoints(corners, [(corner + 1) % 3, (corner + 2) % 3]);
    terms.data[corner] = (by - cy) / area;
    terms.data[3 + corner] = (cx - bx) / area;
    terms.data[6 + corner] = (bx * cy - cx * by) / area;
  }
  return terms;
}

/** The Gram matrix of the centres, less its affine interpolant through the corners on both sides. */
function reducedGram({ rows: size, columns, data }: Matrix, shares: Float64Array): Matrix {
  const reduce = (source: Float64Array, stride: number, offset: number): Float64Array => {
    const transposed = new Float64Array(size * size);
    for (let i = 0; i < size; i++) {
      const row = i * stride + offset;
      for (let j = 0; j < size; j++) {
        const through =
          shares[3 * j] * source[row] + shares[3 * j + 1] * source[row + 1] + shares[3 * j + 2] * source[row + 2];
        transposed[j * size + i] = source[row + j] - through;
      }
    }
    return transposed;
  };
  return { rows: size, columns: size, data: reduce(reduce(data, columns, AFFINE_TERMS), size, 0) };
}

/** The rows that matter, most informative first, and the Cholesky factor of their part of the matrix. */
function pivotedCholesky({ rows: size, data }: Matrix): { kept: number[]; factor: Matrix } {
  const left = Float64Array.from({ length: size }, (_, i) => (i < AFFINE_TERMS ? 0 : data[i * size + i]));
  const least = REDUNDANT_CENTRE * Math.max(1, ...left);
  const { engine, starts, arrays } = load([data, left], size, size * size);
  const count = engine.pivotedCholesky(starts[0], size, starts[1], least, starts[2], starts[3]);
  const [kept, lower] = [[...arrays[2].subarray(0, count)], arrays[3]];
  const factor = zeros(kept.length, kept.length);
  kept.forEach((row, i) => factor.data.set(lower.subarray(row * size, row * size + i + 1), i * kept.length));
  return { kept, factor };
}

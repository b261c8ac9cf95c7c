import { cholesky, whitener } from '../algebra/cholesky.ts';
import { type Matrix, multiply, multiplyTransposed, subtract, zeros } from '../algebra/matrix.ts';
import { TriangleBuilder } from '../algebra/sparse-triangle.ts';
import { sparseSolver } from '../algebra/sparse.ts';
import { neighbourSearch } from './neighbours.ts';
import { MOST_NUMBERS, type Solution, type System } from './system.ts';

/** Points whose neighbours are counted to estimate how full the matrix is. */
const SAMPLE_SIZE = 32;
/** A matrix fuller than this is solved faster as a dense one. */
const FULLEST = 0.1;
/** The numbers held for each entry of the matrix, with its factor and their indices. */
const NUMBERS_PER_ENTRY = 8;

/** Undefined if the kernel has no bounded support, or the matrix is too full or is not positive definite. */
export function solveSparse(system: System, sides: Matrix): Solution | undefined {
  const { points, count, metric, kernel, ridge, basis } = system;
  if (kernel.support === undefined) return undefined;
  const reach = kernel.support * system.width;
  const search = neighbourSearch(points, metric);

  let sampled = 0;
  for (let k = 0; k < SAMPLE_SIZE; k++) {
    const i = Math.floor((k * count) / SAMPLE_SIZE);
    sampled += search
      .within(points, i, reach)
      .filter((j) => metric.square(points, i, points, j) <= reach * reach).length;
  }
  const entries = Math.ceil((sampled / SAMPLE_SIZE / 2) * count);
  if (2 * entries > FULLEST * count * count || entries * NUMBERS_PER_ENTRY > MOST_NUMBERS) return undefined;

  // Rows follow the tree's order, so that neighbours in space are neighbours in memory.
  const { order } = search;
  const rowOf = new Int32Array(count);
  for (let row = 0; row < count; row++) rowOf[order[row]] = row;
  const matrix = new TriangleBuilder(count, entries);
  const perSquare = 1 / system.width ** 2;
  for (let row = 0; row < count; row++) {
    const i = order[row];
    for (const j of search.within(points, i, reach)) {
      const value = rowOf[j] > row ? kernel.value(metric.square(points, i, points, j) * perSquare) : 0;
      if (value !== 0) matrix.add(rowOf[j], value);
    }
    matrix.endRow(row, kernel.value(0) + ridge[i]);
  }

  const solve = sparseSolver(matrix);
  const plain = solve && solveColumns(solve, sides, order);
  const lifted = plain && solveColumns(solve, basis, order);
  // The trend is what makes the weights orthogonal to the basis: (QᵀK⁻¹Q) · trend = QᵀK⁻¹ · sides.
  const factor = lifted && cholesky(multiplyTransposed(basis, lifted));
  if (!factor) return undefined;
  const white = whitener(factor);
  const trend = multiply(white, multiplyTransposed(white, multiplyTransposed(basis, plain)));
  return { weights: subtract(plain, multiply(lifted, trend)), trend };
}

function solveColumns(
  solve: (side: Float64Array) => Float64Array | undefined,
  { rows, columns, data }: Matrix,
  order: ArrayLike<number>,
): Matrix | undefined {
  const result = zeros(rows, columns);
  const side = new Float64Array(rows);
  for (let c = 0; c < columns; c++) {
    for (let row = 0; row < rows; row++) side[row] = data[order[row] * columns + c];
    const solved = solve(side);
    if (!solved) return undefined;
    for (let row = 0; row < rows; row++) result.data[order[row] * columns + c] = solved[row];
  }
  return result;
}

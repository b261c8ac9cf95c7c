/** A diagonal, and for each row i the entries (i, j) with j > i, which are at `starts[i]` up to `starts[i + 1]`. */
export interface SparseTriangle {
  readonly diagonal: Float64Array;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** Collects a triangle's entries row by row. */
export class TriangleBuilder implements SparseTriangle {
  readonly diagonal: Float64Array;
  readonly starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  length = 0;

  constructor(size: number, expectedEntries: number) {
    this.diagonal = new Float64Array(size);
    this.starts = new Int32Array(size + 1);
    this.columns = new Int32Array(expectedEntries + 1);
    this.values = new Float64Array(expectedEntries + 1);
  }

  add(column: number, value: number): void {
    if (this.length === this.values.length) {
      const { columns, values } = this;
      (this.columns = new Int32Array(2 * columns.length)).set(columns);
      (this.values = new Float64Array(2 * values.length)).set(values);
    }
    this.columns[this.length] = column;
    this.values[this.length++] = value;
  }

  endRow(row: number, diagonal: number): void {
    this.diagonal[row] = diagonal;
    this.starts[row + 1] = this.length;
  }
}

/** An entry of the factor under this share of its two pivots' mean is dropped. Less fills memory; more costs steps. */
const DROP_TOLERANCE = 1e-6;
/** The iteration ends when the residual's length has fallen to this share. */
const SETTLED = 1e-13;
/** A few steps are usual. A matrix that needs this many is singular for all purposes. */
const MOST_STEPS = 1000;

/**
 * A solver for the symmetric matrix with this upper triangle: conjugate gradients, preconditioned by an incomplete
 * Cholesky factor. Time and memory grow linearly. It, or its answer, is undefined if the matrix is not positive definite.
 */
export function sparseSolver(matrix: SparseTriangle): ((side: Float64Array) => Float64Array | undefined) | undefined {
  const factor = incompleteFactor(matrix);
  if (!factor) return undefined;
  const size = matrix.diagonal.length;
  const [residual, guess, direction, image] = Array.from({ length: 4 }, () => new Float64Array(size));

  return (side) => {
    const solution = new Float64Array(size);
    residual.set(side);
    direction.fill(0);
    const goal = SETTLED * SETTLED * dot(side, side);
    for (let step = 0, before = Infinity; dot(residual, residual) > goal; step++) {
      guess.set(residual);
      substitute(factor, guess);
      const agreement = dot(residual, guess);
      combine(direction, agreement / before, guess, 1);
      multiplySymmetric(matrix, direction, image);
      const length = agreement / dot(direction, image);
      if (!(length > 0) || step === MOST_STEPS) return undefined;
      combine(solution, 1, direction, length);
      combine(residual, 1, image, -length);
      before = agreement;
    }
    return solution;
  };
}

/**
 * UᵀDU ≈ A, with a unit diagonal in U. What is dropped is added to the two pivots concerned (Ajiz and Jennings), so
 * the factor of a positive definite matrix exists whatever is dropped.
 */
function incompleteFactor({ diagonal, starts, columns, values }: SparseTriangle): SparseTriangle | undefined {
  const size = diagonal.length;
  const factor = new TriangleBuilder(size, 2 * starts[size]);
  const pivots = diagonal.slice();
  // Each finished row waits in a linked list under the column of its next unused entry.
  const waiting = new Int32Array(size).fill(-1);
  const links = new Int32Array(size);
  const cursors = new Int32Array(size);
  const sums = new Float64Array(size);
  const seenIn = new Int32Array(size).fill(-1);
  const touched = new Int32Array(size);

  function wait(row: number, cursor: number): void {
    if (cursor === factor.starts[row + 1]) return;
    cursors[row] = cursor;
    links[row] = waiting[factor.columns[cursor]];
    waiting[factor.columns[cursor]] = row;
  }

  for (let i = 0; i < size; i++) {
    let count = 0;
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      touched[count++] = columns[at];
      seenIn[columns[at]] = i;
      sums[columns[at]] = values[at];
    }
    for (let row = waiting[i], next = 0; row >= 0; row = next) {
      next = links[row];
      const share = factor.values[cursors[row]] * pivots[row];
      for (let at = cursors[row] + 1; at < factor.starts[row + 1]; at++) {
        const j = factor.columns[at];
        if (seenIn[j] !== i) {
          touched[count++] = j;
          seenIn[j] = i;
          sums[j] = 0;
        }
        sums[j] -= share * factor.values[at];
      }
      wait(row, cursors[row] + 1);
    }

    const pivot = pivots[i];
    if (!(pivot > 0)) return undefined;
    let kept = 0;
    for (let k = 0; k < count; k++) {
      const j = touched[k];
      const strength = Math.abs(sums[j]) / Math.sqrt(pivot * pivots[j]);
      if (strength < DROP_TOLERANCE) {
        pivots[i] += strength * pivot;
        pivots[j] += strength * pivots[j];
      } else {
        let place = kept++;
        for (; place > 0 && touched[place - 1] > j; place--) touched[place] = touched[place - 1];
        touched[place] = j;
      }
    }
    for (let k = 0; k < kept; k++) {
      const j = touched[k];
      factor.add(j, sums[j] / pivots[i]);
      pivots[j] -= (sums[j] * sums[j]) / pivots[i];
    }
    factor.endRow(i, pivots[i]);
    wait(i, factor.starts[i]);
  }
  return factor;
}

/** Solves UᵀDU x = vector in place. */
function substitute({ diagonal, starts, columns, values }: SparseTriangle, vector: Float64Array): void {
  for (let i = 0; i < vector.length; i++) {
    const solved = vector[i];
    for (let at = starts[i], end = starts[i + 1]; at < end; at++) vector[columns[at]] -= values[at] * solved;
  }
  for (let i = vector.length - 1; i >= 0; i--) {
    let sum = vector[i] / diagonal[i];
    for (let at = starts[i], end = starts[i + 1]; at < end; at++) sum -= values[at] * vector[columns[at]];
    vector[i] = sum;
  }
}

function multiplySymmetric(
  { diagonal, starts, columns, values }: SparseTriangle,
  vector: Float64Array,
  out: Float64Array,
): void {
  for (let i = vector.length - 1; i >= 0; i--) {
    const own = vector[i];
    let sum = diagonal[i] * own;
    for (let at = starts[i], end = starts[i + 1]; at < end; at++) {
      sum += values[at] * vector[columns[at]];
      out[columns[at]] += values[at] * own;
    }
    out[i] = sum;
  }
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** target = keep · target + factor · source */
function combine(target: Float64Array, keep: number, source: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] = keep * target[i] + factor * source[i];
}

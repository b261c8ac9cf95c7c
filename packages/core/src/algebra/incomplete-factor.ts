import { type SparseTriangle, TriangleBuilder } from './sparse-triangle.ts';

/** An entry of the factor under this share of its two pivots' mean is dropped. Less fills memory; more costs steps. */
const DROP_TOLERANCE = 1e-6;

/**
 * UᵀDU ≈ A, with a unit diagonal in U. What is dropped is added to the two pivots concerned (Ajiz and Jennings), so
 * the factor of a positive definite matrix exists whatever is dropped.
 */
export function incompleteFactor({ diagonal, starts, columns, values }: SparseTriangle): SparseTriangle | undefined {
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
export function substitute({ diagonal, starts, columns, values }: SparseTriangle, vector: Float64Array): void {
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

/** The lower half of a symmetric matrix that is zero more than `reach` places from its diagonal. */
export interface Band {
  readonly size: number;
  readonly reach: number;
  /** Entry (i, j), for i − reach ≤ j ≤ i, is at (i + 1) · reach + j. */
  readonly entries: Float64Array;
}

/** A pivot this small beside its diagonal entry is rounding error: the matrix is singular. */
const SINGULAR_PIVOT = 1e-13;

export function createBand(size: number, reach: number): Band {
  return { size, reach, entries: new Float64Array(size * (reach + 1)) };
}

/** Replaces the matrix by its Cholesky factor, or returns false if it is not positive definite. */
export function factorBand({ size, reach, entries }: Band): boolean {
  for (let i = 0; i < size; i++) {
    const row = (i + 1) * reach;
    const first = Math.max(0, i - reach);
    for (let j = first; j <= i; j++) {
      const other = (j + 1) * reach;
      let rest = entries[row + j];
      for (let k = first; k < j; k++) rest -= entries[row + k] * entries[other + k];
      if (j < i) entries[row + j] = rest / entries[other + j];
      else if (rest > SINGULAR_PIVOT * entries[row + i]) entries[row + i] = Math.sqrt(rest);
      else return false;
    }
  }
  return true;
}

/** Solves in place with a factored matrix. `sides` has a row of equally many numbers for each unknown. */
export function solveBand({ size, reach, entries }: Band, sides: Float64Array): void {
  const columns = sides.length / size;
  for (let c = 0; c < columns; c++) {
    for (let i = 0; i < size; i++) {
      const row = (i + 1) * reach;
      let rest = sides[i * columns + c];
      for (let j = Math.max(0, i - reach); j < i; j++) rest -= entries[row + j] * sides[j * columns + c];
      sides[i * columns + c] = rest / entries[row + i];
    }
    for (let i = size - 1; i >= 0; i--) {
      const row = (i + 1) * reach;
      const solved = (sides[i * columns + c] /= entries[row + i]);
      for (let j = Math.max(0, i - reach); j < i; j++) sides[j * columns + c] -= entries[row + j] * solved;
    }
  }
}

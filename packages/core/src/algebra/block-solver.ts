import { BlockMatrix } from './block-matrix.ts';
import { cholesky, whitener } from './cholesky.ts';
import { type Matrix, multiply, multiplyTransposed, subtract, transpose } from './matrix.ts';

/** A block to eliminate, and those not yet eliminated that it is coupled with by then. */
export interface Elimination {
  readonly block: number;
  readonly coupled: readonly number[];
}

export interface BlockSolution {
  readonly values: Float64Array[];
  /** The inverse matrix, but only among blocks that are coupled. */
  readonly inverse: BlockMatrix;
}

/** The block with the fewest couplings goes first, which keeps the factor sparse. Each group couples all its blocks. */
export function minimumDegreeOrder(count: number, groups: readonly (readonly number[])[]): Elimination[] {
  const open = new Map(Array.from({ length: count }, (_, block) => [block, new Set<number>()]));
  const couple = (group: readonly number[]): void => {
    for (const i of group) for (const j of group) if (i !== j) open.get(i)?.add(j);
  };
  groups.forEach(couple);
  return Array.from({ length: count }, () => {
    // Among equals the later block goes first, so that the large ones, which are listed first, stay to the end.
    let [block, others] = [-1, new Set<number>()];
    for (const [each, set] of open) if (block < 0 || set.size <= others.size) [block, others] = [each, set];
    const coupled = [...others];
    open.delete(block);
    for (const other of coupled) open.get(other)?.delete(block);
    couple(coupled);
    return { block, coupled };
  });
}

/**
 * Solves a positive definite system by Cholesky's method, and finds the inverse where the factor has entries, by
 * Takahashi's recurrence. It uses up `matrix`. Undefined if that is singular.
 */
export function solveBlocks(
  matrix: BlockMatrix,
  side: readonly Float64Array[],
  order: readonly Elimination[],
): BlockSolution | undefined {
  const values: Float64Array[] = side.map((part) => part.slice());
  const factors: { own: Matrix; shares: Matrix }[] = [];
  for (const { block, coupled } of order) {
    const lower = cholesky(matrix.part([block]));
    if (!lower) return undefined;
    const white = whitener(lower);
    const back = transpose(white);
    const panel = multiply(back, matrix.part([block], coupled));
    const shares = multiply(white, panel);
    matrix.add(coupled, coupled, multiplyTransposed(panel, panel), -1);
    const passed = multiplyTransposed(shares, column(values, [block])).data;
    let at = 0;
    for (const other of coupled) for (let k = 0; k < values[other].length; k++) values[other][k] -= passed[at++];
    factors.push({ own: multiply(white, back), shares });
  }

  const inverse = new BlockMatrix(matrix.sizes);
  for (let step = order.length - 1; step >= 0; step--) {
    const [{ block, coupled }, { own, shares }] = [order[step], factors[step]];
    const self = [block];
    values[block] = subtract(multiply(own, column(values, self)), multiply(shares, column(values, coupled))).data;
    const across = multiply(shares, inverse.part(coupled));
    inverse.add(self, coupled, across, -1);
    inverse.add(self, self, own);
    inverse.add(self, self, multiply(across, transpose(shares)));
  }
  return { values, inverse };
}

function column(values: readonly Float64Array[], blocks: readonly number[]): Matrix {
  const data = joined(blocks.map((block) => values[block]));
  return { rows: data.length, columns: 1, data };
}

/** Lists of numbers, one after the other. */
export function joined(parts: readonly Float64Array[]): Float64Array {
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

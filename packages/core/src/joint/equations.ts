import { type Matrix, zeros } from '../algebra/matrix.ts';
import { distortionTerms, distortionWarp, halfDiagonal } from '../warps/distortion.ts';
import { chain, inverted } from '../warps/lens-warp.ts';
import { linearWarp } from '../warps/linear-warp.ts';
import { distortionOf, matrixBetween, type Network, type Overlap, termsBetween } from './network.ts';
import { POSE_TERMS } from './pose.ts';

type Places = Omit<Overlap, 'variances'>;

/** For the derivatives of a 3x3 matrix by its terms, which are all of size 1 or less. */
const NUDGE = 1e-7;
/** In pixels. A prediction that misses by more says nothing of where on the sensor the star belongs. */
const NEAR_MISS = 3;

/** The blocks of unknowns on which an overlap depends. The reference's lens is always one, since it holds the curvature. */
export function blocksOf(
  { cameras, cameraOf }: Network,
  { first, second }: Pick<Overlap, 'first' | 'second'>,
): number[] {
  return [cameras.length + first, cameras.length + second, ...new Set([0, cameraOf[first], cameraOf[second]])];
}

export interface Prediction {
  /** Each target minus its prediction, in the second frame's pixels. */
  readonly residuals: Float64Array;
  /** Two rows for each pair: the derivatives of its prediction by the unknowns of `blocksOf`. */
  readonly slopes: () => Matrix;
}

/** With `keep`, the slopes are worked out only once. */
export function predict(network: Network, overlap: Places, keep = false): Prediction {
  const { first, second, source, target } = overlap;
  const ends = [network.cameraOf[first], network.cameraOf[second]];
  const [from, to] = ends.map((camera) => network.cameras[camera]);
  const distortions = ends.map((camera) => distortionOf(network, camera));
  const [ours, theirs] = distortions.map(distortionWarp);
  const terms = termsBetween(network, first, second);
  const matrix = matrixBetween(from, to, terms);
  const ideal = ours.map(source);
  const landed = linearWarp(matrix).map(ideal);
  // Misses are measured on the sensor. In the undistorted plane, a lens could lessen them by shrinking the picture.
  const toSensor = inverted(theirs.jacobian(target));
  const residuals = theirs.map(target);
  for (let i = 0; i < residuals.length; i += 2) {
    const du = residuals[i] - landed[i];
    const dv = residuals[i + 1] - landed[i + 1];
    residuals[i] = toSensor[2 * i] * du + toSensor[2 * i + 1] * dv;
    residuals[i + 1] = toSensor[2 * i + 2] * du + toSensor[2 * i + 3] * dv;
  }

  function slopes(): Matrix {
    const blocks = blocksOf(network, overlap);
    const columnOf = (place: number): number =>
      blocks.slice(0, place).reduce((at, b) => at + network.values[b].length, 0);
    const rows = zeros(source.length, columnOf(blocks.length));
    const changes = new Float64Array(9 * terms.length);
    terms.forEach((term, k) => {
      const nudged = matrixBetween(from, to, terms.with(k, term + NUDGE));
      nudged.forEach((entry, j) => (changes[9 * k + j] = (entry - matrix[j]) / NUDGE));
    });
    writePoseSlopes(rows, matrix, changes, ideal, landed, toSensor);
    const predicted = target.map((value, i) => (Math.abs(residuals[i]) < NEAR_MISS ? value - residuals[i] : value));
    const [sourceColumn, targetColumn] = ends.map((camera) => columnOf(blocks.indexOf(camera)) + 1);
    const carried = chain(toSensor, linearWarp(matrix).jacobian(ideal));
    addLensSlopes(rows, sourceColumn, distortionTerms(distortions[0], source), carried, halfDiagonal(from));
    addLensSlopes(rows, targetColumn, distortionTerms(distortions[1], predicted), toSensor, -halfDiagonal(to));
    // A pair beyond the horizon has no prediction, and must not spoil the sums of the others.
    for (let row = 0; row < rows.rows; row++) {
      if (Number.isNaN(residuals[row])) rows.data.fill(0, row * rows.columns, (row + 1) * rows.columns);
    }
    return rows;
  }
  let kept: Matrix | undefined;
  return { residuals, slopes: keep ? () => (kept ??= slopes()) : slopes };
}

/** Both poses and the curvature, which are the first columns. `changes` holds the matrix's derivative by each. */
function writePoseSlopes(
  { columns, data }: Matrix,
  matrix: readonly number[],
  changes: Float64Array,
  ideal: Float64Array,
  landed: Float64Array,
  toSensor: Float64Array,
): void {
  for (let i = 0; i < ideal.length; i += 2) {
    const x = ideal[i];
    const y = ideal[i + 1];
    const perDepth = 1 / (matrix[6] * x + matrix[7] * y + matrix[8]);
    for (let k = 0, at = 0; k <= 2 * POSE_TERMS; k++, at += 9) {
      const deeper = changes[at + 6] * x + changes[at + 7] * y + changes[at + 8];
      const du = (changes[at] * x + changes[at + 1] * y + changes[at + 2] - landed[i] * deeper) * perDepth;
      const dv = (changes[at + 3] * x + changes[at + 4] * y + changes[at + 5] - landed[i + 1] * deeper) * perDepth;
      data[i * columns + k] = toSensor[2 * i] * du + toSensor[2 * i + 1] * dv;
      data[(i + 1) * columns + k] = toSensor[2 * i + 2] * du + toSensor[2 * i + 3] * dv;
    }
  }
}

/** Adds a lens's terms from column `first` on, turned by a 2x2 matrix for each pair. */
function addLensSlopes(
  { columns, data }: Matrix,
  first: number,
  terms: Matrix,
  turns: Float64Array,
  factor: number,
): void {
  const { columns: count, data: shifts } = terms;
  for (let row = 0; row < terms.rows; row++) {
    const byX = factor * turns[2 * row];
    const byY = factor * turns[2 * row + 1];
    for (let at = row * columns + first, k = (row & ~1) * count, end = k + count; k < end; k++) {
      data[at++] += byX * shifts[k] + byY * shifts[k + count];
    }
  }
}

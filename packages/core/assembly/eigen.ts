// Householder reduction to a tridiagonal matrix, then implicit QR steps with Wilkinson's shift. Eigenvectors are kept
// as rows, so that every reflection and rotation runs along memory.
import { addScaled, at, dot, put, rotate } from './vectors';

/** Two or three steps find an eigenvalue. The limit only ends the loop for a matrix that holds NaN. */
const MOST_STEPS_PER_VALUE = 50;

function tridiagonalise(matrix: usize, n: i32, vectors: usize, diagonal: usize, beside: usize, work: usize): void {
  const stride = n * 8;
  for (let k = 0; k < n; k++) {
    put(diagonal, k, at(matrix + k * stride, k));
    const count = n - k - 1;
    if (count === 0) break;
    // The rest of row k becomes the unit normal of the mirror that leaves only its first entry.
    const normal = matrix + k * stride + (k + 1) * 8;
    const length = -copysign(sqrt(dot(normal, normal, count)), at(normal, 0));
    put(beside, k, length);
    put(normal, 0, at(normal, 0) - length);
    const norm = sqrt(dot(normal, normal, count));
    if (norm === 0) continue;
    for (let i = 0; i < count; i++) put(normal, i, at(normal, i) / norm);

    const block = normal + stride;
    for (let i = 0; i < count; i++) put(work, i, dot(block + i * stride, normal, count));
    addScaled(work, normal, -dot(work, normal, count), count);
    for (let i = 0; i < count; i++) {
      addScaled(block + i * stride, work, -2 * at(normal, i), count);
      addScaled(block + i * stride, normal, -2 * at(work, i), count);
    }

    const rows = vectors + (k + 1) * stride;
    memory.fill(work, 0, stride);
    for (let i = 0; i < count; i++) addScaled(work, rows + i * stride, at(normal, i), n);
    for (let i = 0; i < count; i++) addScaled(rows + i * stride, work, -2 * at(normal, i), n);
  }
}

/** One shifted step on rows `first` to `last`: a rotation makes a bulge, and the next ones chase it off the end. */
function chaseBulge(diagonal: usize, beside: usize, vectors: usize, n: i32, first: i32, last: i32): void {
  const half = (at(diagonal, last - 1) - at(diagonal, last)) / 2;
  const square = at(beside, last - 1) * at(beside, last - 1);
  const shift = at(diagonal, last) - square / (half + copysign(sqrt(half * half + square), half));
  let lead = at(diagonal, first) - shift;
  let bulge = at(beside, first);
  for (let k = first; k < last; k++) {
    const length = sqrt(lead * lead + bulge * bulge);
    const cos = length === 0 ? 1 : lead / length;
    const sin = length === 0 ? 0 : bulge / length;
    if (k > first) put(beside, k - 1, length);
    const upper = at(diagonal, k);
    const lower = at(diagonal, k + 1);
    const off = at(beside, k);
    const moved = sin * (sin * (lower - upper) + 2 * cos * off);
    put(diagonal, k, upper + moved);
    put(diagonal, k + 1, lower - moved);
    lead = cos * sin * (lower - upper) + (cos * cos - sin * sin) * off;
    put(beside, k, lead);
    if (k + 1 < last) {
      bulge = sin * at(beside, k + 1);
      put(beside, k + 1, cos * at(beside, k + 1));
    }
    rotate(vectors + k * n * 8, vectors + (k + 1) * n * 8, cos, sin, n);
  }
}

function isNegligible(diagonal: usize, beside: usize, k: i32): bool {
  return abs(at(beside, k)) <= f64.EPSILON * (abs(at(diagonal, k)) + abs(at(diagonal, k + 1)));
}

/** Destroys `matrix`. `vectors` must be zero on entry, and `work` holds 2n numbers. */
export function symmetricEigen(matrix: usize, n: i32, values: usize, vectors: usize, work: usize): void {
  const beside = work + n * 8;
  for (let i = 0; i < n; i++) put(vectors, i * n + i, 1);
  tridiagonalise(matrix, n, vectors, values, beside, work);
  for (let last = n - 1; last > 0; last--) {
    for (let step = 0; step < MOST_STEPS_PER_VALUE && !isNegligible(values, beside, last - 1); step++) {
      let first = last - 1;
      while (first > 0 && !isNegligible(values, beside, first - 1)) first--;
      chaseBulge(values, beside, vectors, n, first, last);
    }
  }
}

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cholesky, whitener } from '../src/algebra/cholesky.ts';
import { multiply, multiplyTransposed, symmetricEigen, transpose, zeros } from '../src/algebra/matrix.ts';

function filled(rows, columns) {
  return { rows, columns, data: zeros(rows, columns).data.map((_, i) => Math.sin(i * i + rows)) };
}

function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  expect(actual.reduce((most, value, i) => Math.max(most, Math.abs(value - expected[i])), 0)).toBeLessThan(tolerance);
}

test('the SIMD product equals the plain sum, at every shape of edge', () => {
  const side = (max) => fc.integer({ min: 1, max });
  fc.assert(
    fc.property(side(140), side(300), side(11), (rows, depth, columns) => {
      const [a, b] = [filled(rows, depth), filled(depth, columns)];
      const plain = zeros(rows, columns).data.map((_, entry) => {
        let sum = 0;
        for (let k = 0; k < depth; k++) {
          sum += a.data[Math.floor(entry / columns) * depth + k] * b.data[k * columns + (entry % columns)];
        }
        return sum;
      });
      expectClose(multiply(a, b).data, plain, 1e-11);
      expectClose(multiplyTransposed(transpose(a), b).data, plain, 1e-11);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test.each([
  [1, 1],
  [2, 5],
  [31, 50],
  [60, 7],
])('eigenvectors of a %i-square matrix of rank up to %i rebuild it', (size, rank) => {
  const matrix = multiplyTransposed(filled(rank, size), filled(rank, size));
  const { values, vectors } = symmetricEigen(matrix);
  const scaled = { ...vectors, data: vectors.data.map((value, i) => value * values[Math.floor(i / size)]) };
  expectClose(multiplyTransposed(vectors, scaled).data, matrix.data, 1e-11);
  const identity = matrix.data.map((_, i) => Number(i % (size + 1) === 0));
  expectClose(multiplyTransposed(vectors, vectors).data, identity, 1e-12);
});

test('the whitener makes columns orthonormal, and dependent columns have none', () => {
  const design = filled(20, 3);
  const white = multiply(design, whitener(cholesky(multiplyTransposed(design, design))));
  expectClose(multiplyTransposed(white, white).data, [1, 0, 0, 0, 1, 0, 0, 0, 1], 1e-12);
  expect(cholesky(multiplyTransposed(filled(2, 3), filled(2, 3)))).toBeUndefined();
});

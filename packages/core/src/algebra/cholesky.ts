import { type Matrix, zeros } from './matrix.ts';

/** A pivot under this share of its diagonal entry is rounding error: the column depends on the earlier ones. */
const SINGULAR_PIVOT = 1e-12;

/** For a small positive definite matrix A, the lower triangle L with L · Lᵀ = A; undefined if A is singular. */
export function cholesky({ rows: size, data }: Matrix): Matrix | undefined {
  const factor = zeros(size, size);
  const lower = factor.data;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = data[i * size + j];
      for (let k = 0; k < j; k++) sum -= lower[i * size + k] * lower[j * size + k];
      if (j < i) lower[i * size + j] = sum / lower[j * size + j];
      else if (sum > SINGULAR_PIVOT * data[i * size + i]) lower[i * size + i] = Math.sqrt(sum);
      else return undefined;
    }
  }
  return factor;
}

/** For a lower triangle L, the upper triangle L⁻ᵀ. If L · Lᵀ = DᵀD, the columns of D · L⁻ᵀ are orthonormal. */
export function whitener({ rows: size, data: lower }: Matrix): Matrix {
  const result = zeros(size, size);
  const upper = result.data;
  for (let j = 0; j < size; j++) {
    for (let i = j; i < size; i++) {
      let sum = i === j ? 1 : 0;
      for (let k = j; k < i; k++) sum -= lower[i * size + k] * upper[j * size + k];
      upper[j * size + i] = sum / lower[i * size + i];
    }
  }
  return result;
}

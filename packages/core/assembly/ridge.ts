// The loops of src/selection that run over every pair. Matrices lie row by row with no padding.
import { at, put } from './vectors';

/** The least share of a pair's residual that the others must determine; under it, leaving out is rounding error. */
const LEAST_FREEDOM: f64 = 1e-9;
/** A fit that spends more than this share of the pairs on parameters can no longer tell noise from shape. */
const MOST_PARAMETERS_PER_PAIR = 0.7;

/** diag(weights) · A, or with no weights the squares of A's entries. */
export function weighRows(a: usize, rows: i32, columns: i32, weights: usize, into: usize): void {
  for (let i = 0, entry = 0; i < rows; i++) {
    for (const end = entry + columns; entry < end; entry++) {
      put(into, entry, (weights ? at(weights, i) : at(a, entry)) * at(a, entry));
    }
  }
}

/**
 * Minus the log-likelihood of every pair as predicted from the others. Unlike a plain sum of squares it allows for the
 * larger doubt at the edge of the points, so a few corner pairs do not decide everything. `fitted` and `variances` have
 * `steps` fits side by side, of which the first is judged.
 */
export function scoreFit(count: i32, values: usize, weights: usize, fitted: usize, variances: usize, steps: i32): f64 {
  let score = 0.0;
  let sum = 0.0;
  let parameters = 0.0;
  let freedoms = 1.0;
  for (let i = 0; i < count; i++) {
    const dx = at(values, 2 * i) - at(fitted, 2 * i * steps);
    const dy = at(values, 2 * i + 1) - at(fitted, 2 * i * steps + 1);
    const freedom = max(LEAST_FREEDOM, 1 - at(weights, i) * at(variances, i * steps));
    sum += (at(weights, i) * (dx * dx + dy * dy)) / freedom;
    parameters += 1 - freedom;
    // A product needs one logarithm for many pairs; it is taken before the product can underflow.
    freedoms *= freedom;
    if (freedoms > 1e-200) continue;
    score -= Math.log(freedoms);
    freedoms = 1;
  }
  return parameters > MOST_PARAMETERS_PER_PAIR * count ? Infinity : score + Math.log(sum) * count - Math.log(freedoms);
}

/** Leave-one-out with no refit: a pair with leverage h has pulled the fit by h of its held-out residual. In place. */
export function leaveOut(count: i32, residuals: usize, variances: usize, weights: usize): void {
  for (let i = 0; i < count; i++) {
    const freedom = max(LEAST_FREEDOM, 1 - at(weights, i) * at(variances, i));
    v128.store(residuals + 16 * i, f64x2.div(v128.load(residuals + 16 * i), f64x2.splat(freedom)));
    put(variances, i, at(variances, i) / freedom);
  }
}

/**
 * Writes the part of a kernel's own variance, `peak`, that a basis of `size` functions cannot express at each point.
 * `design` and `terms` have a row for each point and then for each of the three corners. See src/selection/basis.ts.
 */
export function findShortfall(count: i32, size: i32, design: usize, terms: usize, peak: f64, out: usize): void {
  const corners = design + 8 * count * size;
  for (let i = 0, row = design; i < count; i++, row += 8 * size) {
    let left = peak;
    for (let a = 0; a < 3; a++) {
      left -= 2 * at(row, a) * at(terms, 6 * i + 3 + a);
      for (let b = 0; b < 3; b++) left += at(row, a) * at(row, b) * at(terms, 6 * (count + a) + 3 + b);
    }
    for (let k = 3; k < size; k++) {
      const through =
        at(row, 0) * at(corners, k) + at(row, 1) * at(corners, size + k) + at(row, 2) * at(corners, 2 * size + k);
      left -= (at(row, k) - through) * (at(row, k) - through);
    }
    put(out, i, max(0, left));
  }
}

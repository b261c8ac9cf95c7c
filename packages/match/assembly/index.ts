// Recursive least squares for a polynomial map of the plane, of degree up to 7. All numbers are f64.

const MOST_TERMS = 36;
const VECTOR_BYTES = 8 * MOST_TERMS;

/** One fit, which src/pairing/polynomial-fit.ts moves in and out. It starts with the latest place that was predicted. */
export const STATE: usize = memory.data(8 * (146 + 648), 16);
const ALONG_X = STATE + 16;
const ALONG_Y = ALONG_X + VECTOR_BYTES;
/**
 * The coefficients' covariance, the same for x and y, as U · D · Uᵀ: half the work of the matrix itself, and never
 * negative. FACTOR holds the columns of U above its diagonal of ones, each filled up to whole vectors with a 0.
 * PARTS is Uᵀ times the latest terms.
 */
const DIAGONAL = ALONG_Y + VECTOR_BYTES;
const PARTS = DIAGONAL + VECTOR_BYTES;
const FACTOR = PARTS + VECTOR_BYTES;

const TERMS = memory.data(VECTOR_BYTES, 16);
const GAIN = memory.data(VECTOR_BYTES, 16);

/** The length of a vector with a number for each term. */
function bytesFor(degree: i32): usize {
  return 4 * (degree + 1) * (degree + 2);
}

/** Over the first `bytes` of the terms. The other vector must have a 0 after an odd number. */
function timesTerms(vector: usize, bytes: usize): f64 {
  let sums = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16)
    sums = f64x2.add(sums, f64x2.mul(v128.load(vector + at), v128.load(TERMS + at)));
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/** Finds the place of (u, v), which lie between −1 and 1. */
export function locate(degree: i32, u: f64, v: f64): void {
  store<f64>(TERMS, 1);
  let term = TERMS + 8;
  for (let order = 1; order <= degree; order++, term += 8) {
    for (let i = 0; i < order; i++, term += 8) store<f64>(term, u * load<f64>(term - 8 * order));
    store<f64>(term, v * load<f64>(term - 8 * order - 8));
  }
  if (term < TERMS + VECTOR_BYTES) store<f64>(term, 0);
  store<f64>(STATE, timesTerms(ALONG_X, bytesFor(degree)));
  store<f64>(STATE, timesTerms(ALONG_Y, bytesFor(degree)), 8);
}

/** As `locate`, and returns the variance of either coordinate. */
export function predict(degree: i32, u: f64, v: f64): f64 {
  locate(degree, u, v);
  let variance = 0.0;
  for (let j: usize = 0, column = FACTOR; j < bytesFor(degree); column += (j + 8) & ~15, j += 8) {
    const part = load<f64>(TERMS + j) + inline.always(timesTerms(column, j));
    store<f64>(PARTS + j, part);
    variance += load<f64>(DIAGONAL + j) * part * part;
  }
  return variance;
}

/** Learns that the latest predicted place was missed by (dx, dy), with variance `noise`. This is Bierman's update (1977). */
export function learn(degree: i32, dx: f64, dy: f64, noise: f64): void {
  const bytes = bytesFor(degree);
  memory.fill(GAIN, 0, VECTOR_BYTES);
  let total = noise;
  for (let j: usize = 0, column = FACTOR; j < bytes; column += (j + 8) & ~15, j += 8) {
    const part = load<f64>(PARTS + j);
    const pull = load<f64>(DIAGONAL + j) * part;
    const shares = f64x2.splat(part / total);
    const weighted = load<f64>(DIAGONAL + j) * total;
    total += pull * part;
    store<f64>(DIAGONAL + j, weighted / total);
    for (let at: usize = 0; at < j; at += 16) {
      const old = v128.load(column + at);
      const gains = v128.load(GAIN + at);
      v128.store(column + at, f64x2.sub(old, f64x2.mul(shares, gains)));
      v128.store(GAIN + at, f64x2.add(gains, f64x2.mul(old, f64x2.splat(pull))));
    }
    store<f64>(GAIN + j, pull);
  }
  for (let at: usize = 0; at < bytes; at += 8) {
    const gain = load<f64>(GAIN + at) / total;
    store<f64>(ALONG_X + at, load<f64>(ALONG_X + at) + gain * dx);
    store<f64>(ALONG_Y + at, load<f64>(ALONG_Y + at) + gain * dy);
  }
}

// Weighted least squares for a similarity, an affine map or a homography, by Gauss-Newton steps.
import { mappedVariances, normalEquations } from './homography';
import { multiplyAdd } from './multiply';
import { smallCholesky, whiten } from './small';
import { at, dot, put } from './vectors';

/** A homography starts from the affine fit, and even a strong perspective settles within this many steps. */
const MOST_STEPS = 12;
/** A step this small, in units of the points' extent, changes nothing that matters. */
const SETTLED_STEP = 1e-9;

/**
 * The result, as f64. First the unit frames of the source and the target, each as its centre and its size. Then, between
 * those frames, the 3x3 matrix's first 8 entries (the ninth is 1), and their 8x8 covariance.
 */
export const LINEAR_FIT: usize = memory.data(8 * (6 + 8 + 64), 16);
const ENTRIES = LINEAR_FIT + 48;
const COVARIANCE = ENTRIES + 64;

/** The entries are a sum of its columns, one for each parameter. Like all these it has room for 8x8, with no padding. */
const BASIS = memory.data(512, 16);
const NORMAL = memory.data(512, 16);
const PULLS = memory.data(64, 16);
const FIRST = memory.data(512, 16);
const SECOND = memory.data(512, 16);
/** Times its own transpose, it is the covariance. */
const SPREAD = memory.data(512, 16);

/** A · B, or with `isTurned` Aᵀ · B. */
function multiply(a: usize, isTurned: bool, b: usize, rows: i32, depth: i32, columns: i32, into: usize): void {
  memory.fill(into, 0, 8 * rows * columns);
  const stride = 8 * columns;
  multiplyAdd(a, isTurned ? 8 : 8 * depth, isTurned ? 8 * rows : 8, b, stride, into, stride, rows, columns, depth, 1);
}

function applyFrame(frame: usize, points: usize, count: i32): void {
  const size = f64x2.splat(at(frame, 2));
  for (let point = points; point < points + 16 * count; point += 16)
    v128.store(point, f64x2.div(f64x2.sub(v128.load(point), v128.load(frame)), size));
}

/** Coordinates centred on the points and of size about 1 keep the normal equations well conditioned. */
function toUnitFrame(frame: usize, points: usize, count: i32): void {
  let low = f64x2.splat(Infinity);
  let high = f64x2.splat(-Infinity);
  for (let point = points; point < points + 16 * count; point += 16) {
    low = f64x2.pmin(low, v128.load(point));
    high = f64x2.pmax(high, v128.load(point));
  }
  const sides = f64x2.sub(high, low);
  const size = max(f64x2.extract_lane(sides, 0), f64x2.extract_lane(sides, 1)) / 2;
  v128.store(frame, f64x2.div(f64x2.add(low, high), f64x2.splat(2)));
  put(frame, 2, size > 0 ? size : 1);
  applyFrame(frame, points, count);
}

/** The sign of the determinant of the cross-covariance says which handedness fits better. It needs a step from zero. */
function isMirrored(): bool {
  const total = at(NORMAL, 18);
  const xu = at(PULLS, 0) - (at(NORMAL, 2) * at(PULLS, 2)) / total;
  const xv = at(PULLS, 3) - (at(NORMAL, 2) * at(PULLS, 5)) / total;
  const yu = at(PULLS, 1) - (at(NORMAL, 10) * at(PULLS, 2)) / total;
  const yv = at(PULLS, 4) - (at(NORMAL, 10) * at(PULLS, 5)) / total;
  // Points on one line fit both ways, and rounding must not choose the mirror.
  return xu * yv - xv * yu < -1e-12 * (xu * xu + xv * xv + yu * yu + yv * yv);
}

function setBasis(parameters: i32): void {
  memory.fill(BASIS, 0, 512);
  if (parameters > 4) {
    for (let entry = 0; entry < parameters; entry++) put(BASIS, entry * parameters + entry, 1);
    return;
  }
  const flip: f64 = isMirrored() ? -1 : 1;
  put(BASIS, 4 * 0, 1);
  put(BASIS, 4 * 4, flip);
  put(BASIS, 4 * 1 + 1, -flip);
  put(BASIS, 4 * 3 + 1, 1);
  put(BASIS, 4 * 2 + 2, 1);
  put(BASIS, 4 * 5 + 3, 1);
}

/** Solves the normal equations for so many parameters, and returns the length of the step. −1 if they are singular. */
function improve(parameters: i32): f64 {
  setBasis(parameters);
  multiply(NORMAL, false, BASIS, 8, 8, parameters, FIRST);
  multiply(BASIS, true, FIRST, parameters, 8, parameters, SECOND);
  if (!smallCholesky(SECOND, parameters, FIRST)) return -1;
  whiten(FIRST, parameters, SECOND);
  multiply(BASIS, false, SECOND, 8, parameters, parameters, SPREAD);
  multiply(SPREAD, true, PULLS, parameters, 8, 1, FIRST);
  multiply(SPREAD, false, FIRST, 8, parameters, 1, SECOND);
  for (let entry = 0; entry < 8; entry++) put(ENTRIES, entry, at(ENTRIES, entry) + at(SECOND, entry));
  return sqrt(dot(SECOND, SECOND, 8));
}

/** Fits 4, 6 or 8 parameters into LINEAR_FIT, and overwrites the points. False if those do not fix them. */
export function fitLinear(parameters: i32, count: i32, source: usize, target: usize, weights: usize): bool {
  toUnitFrame(LINEAR_FIT, source, count);
  toUnitFrame(LINEAR_FIT + 24, target, count);
  memory.fill(ENTRIES, 0, 64);
  for (let step = 0; step <= (parameters === 8 ? MOST_STEPS : 0); step++) {
    normalEquations(ENTRIES, count, source, target, weights, NORMAL, PULLS);
    // The first step starts from zero, where perspective has no effect, so it is the affine fit.
    const length = improve(step === 0 ? min(6, parameters) : parameters);
    if (length < 0) return false;
    if (step > 0 && !(length > SETTLED_STEP)) break;
  }
  const row = 8 * parameters;
  for (let entry = 0; entry < 64; entry++)
    put(COVARIANCE, entry, dot(SPREAD + (entry >> 3) * row, SPREAD + (entry & 7) * row, parameters));
  return true;
}

/** The variances of LINEAR_FIT at the points, which are overwritten. */
export function linearVariances(count: i32, points: usize, out: usize): void {
  applyFrame(LINEAR_FIT, points, count);
  mappedVariances(ENTRIES, COVARIANCE, count, points, out);
}

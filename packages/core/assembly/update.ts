// The update that takes nearly all the time of a large Cholesky factorisation. Both factors are first copied into
// panels, so the innermost loop reads two runs of memory and nothing else.
import { packPanels, unpackPanels } from './panels';

/** Columns of B in one pass, so that their panels stay in the second-level cache. */
const COLUMN_BLOCK = 128;

function subtractRow(c: usize, columns: i32, low: v128, high: v128): void {
  if (columns >= 2) v128.store(c, f64x2.sub(v128.load(c), low));
  if (columns >= 4) v128.store(c, f64x2.sub(v128.load(c, 16), high), 16);
  if (columns === 1) store<f64>(c, load<f64>(c) - f64x2.extract_lane(low, 0));
  if (columns === 3) store<f64>(c, load<f64>(c, 16) - f64x2.extract_lane(high, 0), 16);
}

/** A 4x4 block of C loses the product of two panels. The 16 sums live in 8 registers. */
function subtractBlock(a: usize, b: usize, depth: i32, c: usize, stride: usize, rows: i32, columns: i32): void {
  const zero = f64x2.splat(0);
  // prettier-ignore
  let low0 = zero, high0 = zero, low1 = zero, high1 = zero, low2 = zero, high2 = zero, low3 = zero, high3 = zero;
  const end = a + depth * 32;
  if (depth === 0) return;
  // V8 unrolls this form of loop, which makes it a seventh faster.
  do {
    const low = v128.load(b);
    const high = v128.load(b, 16);
    let term = v128.load64_splat(a);
    low0 = f64x2.add(low0, f64x2.mul(term, low));
    high0 = f64x2.add(high0, f64x2.mul(term, high));
    term = v128.load64_splat(a, 8);
    low1 = f64x2.add(low1, f64x2.mul(term, low));
    high1 = f64x2.add(high1, f64x2.mul(term, high));
    term = v128.load64_splat(a, 16);
    low2 = f64x2.add(low2, f64x2.mul(term, low));
    high2 = f64x2.add(high2, f64x2.mul(term, high));
    term = v128.load64_splat(a, 24);
    low3 = f64x2.add(low3, f64x2.mul(term, low));
    high3 = f64x2.add(high3, f64x2.mul(term, high));
    a += 32;
    b += 32;
  } while (a < end);
  subtractRow(c, columns, low0, high0);
  if (rows > 1) subtractRow(c + stride, columns, low1, high1);
  if (rows > 2) subtractRow(c + 2 * stride, columns, low2, high2);
  if (rows > 3) subtractRow(c + 3 * stride, columns, low3, high3);
}

/**
 * The upper triangle of C loses that of Aᵀ · B, both `depth` x `size`. Entries just under the diagonal are overwritten.
 * `work` holds (size + 3) · depth numbers, or twice that unless A is B.
 */
export function subtractProduct(a: usize, b: usize, c: usize, stride: usize, size: i32, depth: i32, work: usize): void {
  const right = a === b ? work : work + (size + 3) * depth * 8;
  packPanels(a, stride, size, depth, work);
  if (a !== b) packPanels(b, stride, size, depth, right);
  subtractPanels(work, right, c, stride, size, depth);
}

/** Solves Uᵀ · X = B in place for four rows of a panel, with `u` at the diagonal block of U's own panel. */
function solveBlock(u: usize, b: usize): void {
  for (let i = 0; i < 4; i++) {
    let low = v128.load(b + i * 32);
    let high = v128.load(b + i * 32, 16);
    for (let k = 0; k < i; k++) {
      const term = v128.load64_splat(u + k * 32 + i * 8);
      low = f64x2.sub(low, f64x2.mul(term, v128.load(b + k * 32)));
      high = f64x2.sub(high, f64x2.mul(term, v128.load(b + k * 32, 16)));
    }
    const pivot = v128.load64_splat(u + i * 40);
    v128.store(b + i * 32, f64x2.div(low, pivot));
    v128.store(b + i * 32, f64x2.div(high, pivot), 16);
  }
}

/**
 * One step of Cholesky's method on [U B; 0 C], where U is `depth` square and finished: B becomes U⁻ᵀ · B, and C loses
 * Bᵀ · B. `depth` is a multiple of 4, and `work` holds (size + 3 + depth) · depth numbers.
 */
export function eliminate(u: usize, stride: usize, size: i32, depth: i32, work: usize): void {
  const panels = work + depth * depth * 8;
  packPanels(u, stride, depth, depth, work);
  for (let first = 0; first < size; first += 32) {
    const columns = min(32, size - first);
    const group = panels + first * depth * 8;
    packPanels(u + (depth + first) * 8, stride, columns, depth, group);
    for (let i = 0; i < depth; i += 4) {
      for (let panel = group; panel < group + columns * depth * 8; panel += depth * 32) {
        subtractBlock(work + i * depth * 8, panel, i, panel + i * 32, 32, 4, 4);
        solveBlock(work + i * depth * 8 + i * 32, panel + i * 32);
      }
    }
    unpackPanels(group, columns, depth, u + (depth + first) * 8, stride);
  }
  subtractPanels(panels, panels, u + depth * (stride + 8), stride, size, depth);
}

function subtractPanels(left: usize, right: usize, c: usize, stride: usize, size: i32, depth: i32): void {
  for (let first = 0; first < size; first += COLUMN_BLOCK) {
    const end = min(size, first + COLUMN_BLOCK);
    for (let i = 0; i < end; i += 4) {
      for (let j = max(first, i); j < end; j += 4) {
        subtractBlock(
          left + i * depth * 8,
          right + j * depth * 8,
          depth,
          c + i * stride + j * 8,
          stride,
          size - i,
          size - j,
        );
      }
    }
  }
}

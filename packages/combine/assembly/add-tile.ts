import { PLANE_BYTES, ROW_BYTES } from './layout';

/** Adds the first `columns` of a plane's rows, rounded up to whole vectors, to rows that lie `stride` bytes apart. */
export function addPlane(plane: usize, columns: i32, to: usize, stride: usize): void {
  for (let row = plane; row < plane + PLANE_BYTES; row += ROW_BYTES, to += stride) {
    for (let at: usize = 0; at < <usize>columns * 4; at += 16) {
      v128.store(to + at, f32x4.add(v128.load(to + at), v128.load(row + at)));
    }
  }
}

/** Writes to `found`, as i32, the places of a plane's samples that are not 0, and returns how many there are. */
export function findNonZero(plane: usize, found: usize): i32 {
  let count = 0;
  for (let at = 0; at < PLANE_BYTES; at += 16) {
    for (let lanes = i32x4.bitmask(f32x4.ne(v128.load(plane + at), f32x4.splat(0))); lanes; lanes &= lanes - 1) {
      store<i32>(found + 4 * count++, (at >> 2) + ctz(lanes));
    }
  }
  return count;
}

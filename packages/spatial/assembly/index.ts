// A k-d tree of `count` slots, each a point's x and y as f64 and its index as i32. The middle slot of a range splits it.

const SLOT_BYTES: usize = 20;
/** Points in a leaf. Small, because most queries want only a handful of neighbours. */
const LEAF_BYTES: usize = 8 * SLOT_BYTES;

/** Memory from here up belongs to the caller. */
export function heapBase(): usize {
  return (__heap_base + 15) & ~15;
}

function middleOf(first: usize, last: usize): usize {
  return first + ((last - first) / (2 * SLOT_BYTES)) * SLOT_BYTES;
}

function swap(a: usize, b: usize): void {
  const point = v128.load(a);
  const index = load<i32>(a, 16);
  v128.store(a, v128.load(b));
  store<i32>(a, load<i32>(b, 16), 16);
  v128.store(b, point);
  store<i32>(b, index, 16);
}

/** Puts the right point into the slot `wanted`, with none greater along the axis before it, and none less after it. */
function select(first: usize, last: usize, wanted: usize, axis: usize): void {
  // Pivots are drawn by lot, since points often come in the order of a lattice.
  for (let lot: u32 = 1; first < last; lot = lot * 1664525 + 1013904223) {
    const pivot = load<f64>(first + ((lot >> 8) % ((last - first) / SLOT_BYTES + 1)) * SLOT_BYTES + axis);
    let low = first;
    let high = last;
    for (; low <= high; low += SLOT_BYTES, high -= SLOT_BYTES) {
      while (load<f64>(low + axis) < pivot) low += SLOT_BYTES;
      while (load<f64>(high + axis) > pivot) high -= SLOT_BYTES;
      if (low > high) break;
      inline.always(swap(low, high));
    }
    if (high < wanted) first = low;
    if (wanted < low) last = high;
  }
}

function split(first: usize, last: usize, axis: usize): void {
  if (last <= first + LEAF_BYTES) return;
  const middle = middleOf(first, last);
  select(first, last, middle, axis);
  split(first, middle - SLOT_BYTES, 8 - axis);
  split(middle + SLOT_BYTES, last, 8 - axis);
}

/** Builds the tree in the place of its flat points, and writes the indices in their new order as i32. */
export function build(tree: usize, count: i32, order: usize): void {
  for (let i = count - 1; i >= 0; i--) {
    v128.store(tree + SLOT_BYTES * i, v128.load(tree + 16 * i));
    store<i32>(tree + SLOT_BYTES * i, i, 16);
  }
  split(tree, tree + SLOT_BYTES * (count - 1), 0);
  for (let i = 0; i < count; i++) store<i32>(order + 4 * i, load<i32>(tree + SLOT_BYTES * i, 16));
}

// The search in hand.
let x: f64 = 0;
let y: f64 = 0;
let limit: f64 = 0;
let most: i32 = 0;
let found: usize = 0;
let squares: usize = 0;
let length: i32 = 0;

function offer(slot: usize): void {
  const dx = load<f64>(slot) - x;
  const dy = load<f64>(slot, 8) - y;
  const square = dx * dx + dy * dy;
  if (most === 0) {
    if (square <= limit) store<i32>(found + 4 * length++, load<i32>(slot, 16));
    return;
  }
  if (!(square < limit)) return;
  length = min(most, length + 1);
  let place = length - 1;
  for (; place > 0 && load<f64>(squares + 8 * (place - 1)) > square; place--) {
    store<i32>(found + 4 * place, load<i32>(found + 4 * (place - 1)));
    store<f64>(squares + 8 * place, load<f64>(squares + 8 * (place - 1)));
  }
  store<i32>(found + 4 * place, load<i32>(slot, 16));
  store<f64>(squares + 8 * place, square);
  if (length === most) limit = load<f64>(squares + 8 * (most - 1));
}

function visit(first: usize, last: usize, axis: usize): void {
  if (last <= first + LEAF_BYTES) {
    for (let slot = first; slot <= last; slot += SLOT_BYTES) inline.always(offer(slot));
    return;
  }
  const middle = middleOf(first, last);
  const gap = (axis ? y : x) - load<f64>(middle + axis);
  visit(gap < 0 ? first : middle + SLOT_BYTES, gap < 0 ? middle - SLOT_BYTES : last, 8 - axis);
  if (!(gap * gap <= limit)) return;
  offer(middle);
  visit(gap < 0 ? middle + SLOT_BYTES : first, gap < 0 ? last : middle - SLOT_BYTES, 8 - axis);
}

/**
 * Writes to `out`, as i32, the points within the square root of `square`, and returns how many there are. Unless `nearest`
 * is 0, only so many are taken, nearest first. `out` has room for 12 bytes for each of the tree's points.
 */
export function search(tree: usize, count: i32, atX: f64, atY: f64, nearest: i32, square: f64, out: usize): i32 {
  x = atX;
  y = atY;
  limit = square;
  most = nearest;
  found = out;
  squares = out + 4 * count;
  length = 0;
  visit(tree, tree + SLOT_BYTES * (count - 1), 0);
  return length;
}

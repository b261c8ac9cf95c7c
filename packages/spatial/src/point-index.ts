import KDBush from 'kdbush';

/** Points in a leaf. Small, because most queries want only a handful of neighbours. */
const LEAF_SIZE = 8;

// What a search has put aside, by depth: a range's ends, its axis and the slot before it; and the square of its distance.
const ranges = new Int32Array(4 * 32);
const gaps = new Float64Array(32);
/** The squared distances of the nearest points so far. */
let squares = new Float64Array(16);

/** A static k-d tree over flat points (x0, y0, x1, y1, ...). Queries give indices into those points. */
export class PointIndex {
  readonly #tree: KDBush;

  constructor(points: ArrayLike<number>) {
    if (points.length % 2 !== 0) throw new RangeError(`${points.length} numbers do not make whole x, y pairs.`);
    this.#tree = new KDBush(points.length / 2, LEAF_SIZE);
    for (let i = 0; i < points.length; i += 2) this.#tree.add(points[i], points[i + 1]);
    this.#tree.finish();
  }

  /** All the points, with neighbours mostly close together. Queries made in this order stay in the cache. */
  get order(): ArrayLike<number> {
    return this.#tree.ids;
  }

  /** The points no further than `radius` from (x, y), in no particular order. */
  within(x: number, y: number, radius: number): number[] {
    return this.#search(x, y, Infinity, radius * radius);
  }

  /** The `count` points nearest to (x, y), nearest first; all of them if there are fewer. */
  nearest(x: number, y: number, count = 1): number[] {
    return count > 0 ? this.#search(x, y, Math.min(count, this.#tree.ids.length), Infinity) : [];
  }

  /**
   * The points within the square root of `limit`; with a finite `count`, the nearest of them in order. KDBush has no query
   * for the nearest, so this walks its layout: the middle slot of a range splits it.
   */
  #search(x: number, y: number, count: number, limit: number): number[] {
    const { ids, coords } = this.#tree;
    const found: number[] = [];
    if (count < Infinity && count > squares.length) squares = new Float64Array(2 * count);
    let left = 0;
    let right = ids.length - 1;
    let axis = 0;
    for (let depth = 0; ;) {
      while (right - left > LEAF_SIZE) {
        const middle = (left + right) >> 1;
        const gap = (axis === 0 ? x : y) - coords[2 * middle + axis];
        axis = 1 - axis;
        gaps[depth] = gap * gap;
        ranges[4 * depth] = gap < 0 ? middle + 1 : left;
        ranges[4 * depth + 1] = gap < 0 ? right : middle - 1;
        ranges[4 * depth + 2] = axis;
        ranges[4 * depth++ + 3] = middle;
        if (gap < 0) right = middle - 1;
        else left = middle + 1;
      }
      for (let slot = left; slot <= right; slot++) limit = offer(ids, coords, slot, x, y, found, count, limit);
      do if (--depth < 0) return found;
      while (!(gaps[depth] <= limit));
      limit = offer(ids, coords, ranges[4 * depth + 3], x, y, found, count, limit);
      left = ranges[4 * depth];
      right = ranges[4 * depth + 1];
      axis = ranges[4 * depth + 2];
    }
  }
}

/** Adds a slot's point to `found` if it belongs there, and returns the limit from now on. */
function offer(
  ids: ArrayLike<number>,
  coords: ArrayLike<number>,
  slot: number,
  x: number,
  y: number,
  found: number[],
  count: number,
  limit: number,
): number {
  const dx = coords[2 * slot] - x;
  const dy = coords[2 * slot + 1] - y;
  const square = dx * dx + dy * dy;
  if (count === Infinity) {
    if (square <= limit) found.push(ids[slot]);
    return limit;
  }
  if (!(square < limit)) return limit;
  if (found.length < count) found.push(0);
  let place = found.length - 1;
  for (; place > 0 && squares[place - 1] > square; place--) {
    found[place] = found[place - 1];
    squares[place] = squares[place - 1];
  }
  found[place] = ids[slot];
  squares[place] = square;
  return found.length === count ? squares[count - 1] : limit;
}

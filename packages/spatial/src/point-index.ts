import KDBush from 'kdbush';

/** Points in a leaf. Small, because most queries want only a handful of neighbours. */
const LEAF_SIZE = 8;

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
    return this.#tree.within(x, y, radius);
  }

  /** The `count` points nearest to (x, y), nearest first; all of them if there are fewer. */
  nearest(x: number, y: number, count = 1): number[] {
    const { ids, coords } = this.#tree;
    const found: number[] = [];
    const squares: number[] = [];
    let worst = count > 0 ? Infinity : -1;

    const offer = (slot: number): void => {
      const dx = coords[2 * slot] - x;
      const dy = coords[2 * slot + 1] - y;
      const square = dx * dx + dy * dy;
      if (!(square < worst)) return;
      let place = Math.min(found.length, count - 1);
      for (; place > 0 && squares[place - 1] > square; place--) {
        found[place] = found[place - 1];
        squares[place] = squares[place - 1];
      }
      found[place] = ids[slot];
      squares[place] = square;
      if (found.length === count) worst = squares[count - 1];
    };

    // KDBush has no nearest-neighbour query, so this walks its layout: the middle slot of a range splits it.
    const visit = (left: number, right: number, axis: number): void => {
      if (right - left <= LEAF_SIZE) {
        for (let slot = left; slot <= right; slot++) offer(slot);
        return;
      }
      const middle = (left + right) >> 1;
      const gap = (axis === 0 ? x : y) - coords[2 * middle + axis];
      if (gap < 0) visit(left, middle - 1, 1 - axis);
      else visit(middle + 1, right, 1 - axis);
      if (gap * gap >= worst) return;
      offer(middle);
      if (gap < 0) visit(middle + 1, right, 1 - axis);
      else visit(left, middle - 1, 1 - axis);
    };

    visit(0, ids.length - 1, 0);
    return found;
  }
}

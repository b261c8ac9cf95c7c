import { type Arena, isCurrent, place, POINT_BYTES } from './arena.ts';

/** A static k-d tree over flat points (x0, y0, x1, y1, ...). Queries give indices into those points. */
export class PointIndex {
  readonly #order: Int32Array;
  /** The tree's bytes, and where the engine has a copy of them. */
  readonly #slots: Uint8Array;
  #home: { readonly arena: Arena; readonly tree: number };

  constructor(points: ArrayLike<number>) {
    if (points.length % 2 !== 0) throw new RangeError(`${points.length} numbers do not make whole x, y pairs.`);
    const count = points.length / 2;
    const { arena, tree } = (this.#home = place(count));
    const { buffer, byteOffset } = arena.found;
    new Float64Array(buffer, tree, points.length).set(points);
    arena.kernels.build(tree, count, byteOffset);
    this.#order = arena.found.slice(0, count);
    this.#slots = new Uint8Array(buffer, tree, POINT_BYTES.tree * count).slice();
  }

  /** All the points, with neighbours mostly close together. Queries made in this order stay in the cache. */
  get order(): ArrayLike<number> {
    return this.#order;
  }

  /** The points no further than `radius` from (x, y), in no particular order. */
  within(x: number, y: number, radius: number): number[] {
    return this.#search(x, y, 0, radius * radius);
  }

  /** The `count` points nearest to (x, y), nearest first; all of them if there are fewer. */
  nearest(x: number, y: number, count = 1): number[] {
    return count > 0 ? this.#search(x, y, Math.min(Math.ceil(count), this.#order.length), Infinity) : [];
  }

  #search(x: number, y: number, nearest: number, square: number): number[] {
    if (!isCurrent(this.#home.arena)) {
      this.#home = place(this.#order.length);
      new Uint8Array(this.#home.arena.found.buffer).set(this.#slots, this.#home.tree);
    }
    const { arena, tree } = this.#home;
    const { kernels, found } = arena;
    const length = kernels.search(tree, this.#order.length, x, y, nearest, square, found.byteOffset);
    const indices: number[] = [];
    for (let i = 0; i < length; i++) indices.push(found[i]);
    return indices;
  }
}

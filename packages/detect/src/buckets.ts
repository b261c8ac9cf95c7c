import type { Size } from '@rbf/core';

/** In pixels. Most searches then look into one to four cells, which hold one place or none. */
const CELL = 32;

/** Places that are added one by one and sought within a few pixels. For that it is several times faster than a tree. */
export class Buckets {
  /** The results of the latest `seek`. */
  readonly found: number[] = [];
  readonly #columns: number;
  readonly #rows: number;
  /** The last place added to each cell, and for each place the one before it; −1 for none. */
  readonly #last: Int32Array;
  readonly #before: Int32Array;
  readonly #places: Float64Array;
  #count = 0;

  constructor({ width, height }: Size, capacity: number) {
    this.#columns = Math.floor(width / CELL) + 1;
    this.#rows = Math.floor(height / CELL) + 1;
    this.#last = new Int32Array(this.#columns * this.#rows).fill(-1);
    this.#before = new Int32Array(capacity);
    this.#places = new Float64Array(2 * capacity);
  }

  get count(): number {
    return this.#count;
  }

  /** x0, y0, x1, y1, ... */
  get places(): Float64Array {
    return this.#places.subarray(0, 2 * this.#count);
  }

  /** Places are numbered from 0 as they come, and must lie in the image. */
  add(x: number, y: number): void {
    const cell = Math.floor(y / CELL) * this.#columns + Math.floor(x / CELL);
    this.#places[2 * this.#count] = x;
    this.#places[2 * this.#count + 1] = y;
    this.#before[this.#count] = this.#last[cell];
    this.#last[cell] = this.#count++;
  }

  /** Puts the places within `radius` at the start of `found`, and returns how many there are. */
  seek(x: number, y: number, radius: number): number {
    const lastRow = Math.min(this.#rows - 1, Math.floor((y + radius) / CELL));
    const lastColumn = Math.min(this.#columns - 1, Math.floor((x + radius) / CELL));
    let count = 0;
    for (let row = Math.max(0, Math.floor((y - radius) / CELL)); row <= lastRow; row++) {
      for (let column = Math.max(0, Math.floor((x - radius) / CELL)); column <= lastColumn; column++) {
        for (let i = this.#last[row * this.#columns + column]; i >= 0; i = this.#before[i]) {
          const dx = this.#places[2 * i] - x;
          const dy = this.#places[2 * i + 1] - y;
          if (dx * dx + dy * dy <= radius * radius) this.found[count++] = i;
        }
      }
    }
    return count;
  }
}

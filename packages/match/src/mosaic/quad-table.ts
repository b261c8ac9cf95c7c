// Every frame is looked up among all the others, which is the one part of a mosaic's time that grows as the square of
// its panels. So the table is small, flat and quick to scan.
import type { Quads } from './quads.ts';

/** Shapes are kept as whole numbers, in steps of 1 / STEPS. */
const STEPS = 10_000;
/** Shapes are alike if no number differs by more. It allows for centroids, and for a lens's stretch at the edge. */
const TOLERANCE = 0.01 * STEPS;
/** A shape is filed in one cell, and sought in all that its tolerance reaches. */
const CELL = 4 * TOLERANCE;
/** Cells are folded into buckets, of which shapes fill about a quarter. Cells that touch never share one. */
const BUCKETS = 2 ** 18;
const STRIDE = 29;
/** A shape, its frame, and its index there. */
const ENTRY = 6;

/** The quads of many frames, filed by shape. */
export class QuadTable {
  /** For each bucket, where its entries start and how many they are. They have room up to the next power of two. */
  readonly #buckets = new Int32Array(2 * BUCKETS);
  #entries = new Int16Array(0);
  #end = 0;

  add(frame: number, { shapes }: Quads): void {
    for (let quad = 0; quad < shapes.length / 4; quad++) {
      let key = 0;
      for (let k = 0; k < 4; k++) key = key * STRIDE + cellOf(Math.round(STEPS * shapes[4 * quad + k]));
      const at = this.#newEntry(2 * (key % BUCKETS));
      for (let k = 0; k < 4; k++) this.#entries[at + k] = Math.round(STEPS * shapes[4 * quad + k]);
      this.#entries[at + 4] = frame;
      this.#entries[at + 5] = quad;
    }
  }

  /** Calls `found` with each filed quad that is like one of these. */
  forEachAlike({ shapes }: Quads, found: (quad: number, frame: number, theirs: number) => void): void {
    const [buckets, entries] = [this.#buckets, this.#entries];
    const [shape, keys] = [new Int32Array(4), new Int32Array(2 ** 4)];
    for (let quad = 0; quad < shapes.length / 4; quad++) {
      for (let k = 0; k < 4; k++) shape[k] = Math.round(STEPS * shapes[4 * quad + k]);
      for (let i = writeKeys(shape, keys) - 1; i >= 0; i--) {
        const bucket = 2 * (keys[i] % BUCKETS);
        for (let at = buckets[bucket], end = at + ENTRY * buckets[bucket + 1]; at < end; at += ENTRY) {
          const spare =
            slack(entries[at] - shape[0]) |
            slack(entries[at + 1] - shape[1]) |
            slack(entries[at + 2] - shape[2]) |
            slack(entries[at + 3] - shape[3]);
          if (spare >= 0) found(quad, entries[at + 4], entries[at + 5]);
        }
      }
    }
  }

  /** Where a bucket's next entry goes. A full bucket first moves to the end, where it gets twice the room. */
  #newEntry(bucket: number): number {
    const buckets = this.#buckets;
    const count = buckets[bucket + 1]++;
    if ((count & (count - 1)) === 0) {
      const start = this.#end;
      this.#end += ENTRY * Math.max(1, 2 * count);
      if (this.#end > this.#entries.length) {
        const larger = new Int16Array(2 * this.#end);
        larger.set(this.#entries);
        this.#entries = larger;
      }
      this.#entries.copyWithin(start, buckets[bucket], buckets[bucket] + ENTRY * count);
      buckets[bucket] = start;
    }
    return buckets[bucket] + ENTRY * count;
  }
}

/** Writes the keys of the cells within the tolerance of a shape, and returns their number. */
function writeKeys(shape: Int32Array, keys: Int32Array): number {
  let count = 1;
  keys[0] = 0;
  for (let k = 0; k < 4; k++) {
    const first = cellOf(shape[k] - TOLERANCE);
    for (let i = 0; i < count; i++) keys[i] = keys[i] * STRIDE + first;
    if (cellOf(shape[k] + TOLERANCE) === first) continue;
    for (let i = 0; i < count; i++) keys[count + i] = keys[i] + 1;
    count *= 2;
  }
  return count;
}

/** Negative if a difference is beyond the tolerance. It has no branch, which the processor would guess wrong. */
function slack(difference: number): number {
  return (TOLERANCE - difference) | (TOLERANCE + difference);
}

function cellOf(value: number): number {
  return Math.floor((value + STEPS) / CELL);
}

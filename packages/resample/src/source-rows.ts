import type { Samples, Size } from '@rbf/core';
import { copyBytes } from '@rbf/spline/internal';
import type { Engine } from './engine.ts';
import type { Rectangle } from './rectangle.ts';

/** For each channel. At 24 megapixels it holds the rows under a band of a frame that is turned by up to 2 degrees. */
export const RING_BYTES: number = 3 * 2 ** 20;

/**
 * The latest whole rows of one channel, in a ring in the engine's memory. While tiles sweep across an upright frame, one
 * long copy for each band is three times as fast as a short one for each row of each tile.
 */
export class SourceRows {
  readonly stride: number;
  readonly #memory: Uint8Array;
  readonly #bytes: Uint8Array;
  readonly #start: number;
  readonly #width: number;
  /** The row in each place of the ring. */
  readonly #held: Int32Array;
  /** In pixels: how much more may be copied. Tiles earn it, and a turned frame soon spends it. */
  #credit: number;

  constructor({ bytes }: Engine, start: number, samples: Samples, { width }: Size) {
    this.stride = width * samples.BYTES_PER_ELEMENT;
    this.#memory = bytes;
    this.#bytes = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
    this.#start = start;
    this.#width = width;
    this.#held = new Int32Array(Math.floor(RING_BYTES / this.stride)).fill(-1);
    this.#credit = this.#held.length * width;
  }

  /** Brings in the rows of `part`. False from when that no longer pays. */
  fetch({ top, width, height }: Rectangle): boolean {
    const held = this.#held;
    if (this.#credit < 0 || height > held.length) return false;
    this.#credit = Math.min(this.#credit + 1.5 * width * height, held.length * this.#width);
    for (let y = top; y < top + height; y++) {
      if (held[y % held.length] === y) continue;
      const [first, end] = [y, y + this.runFrom(y, top + height)];
      for (; y < end && held[y % held.length] !== y; y++) held[y % held.length] = y;
      copyBytes(this.#bytes.subarray(first * this.stride, y * this.stride), this.#memory, this.addressOf(first));
      this.#credit -= (y-- - first) * this.#width;
    }
    return true;
  }

  addressOf(y: number): number {
    return this.#start + (y % this.#held.length) * this.stride;
  }

  /** How many of the rows from `y` up to `end` follow each other in the ring. */
  runFrom(y: number, end: number): number {
    return Math.min(end - y, this.#held.length - (y % this.#held.length));
  }
}

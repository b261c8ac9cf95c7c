import type { Size } from '@rbf/core';
import { type Engine, reserve } from './engine.ts';

export interface Buckets {
  /** Its `addPlace` and `seek` serve these buckets, until its memory is reserved again. */
  readonly engine: Engine;
  /** The addresses of the places, of the results of `seek`, and of the caller's own blocks. */
  readonly places: number;
  readonly found: number;
  readonly starts: readonly number[];
}

/** Empty buckets for `capacity` places, and after them blocks of the given `sizes`. */
export function startBuckets({ width, height }: Size, capacity: number, ...sizes: number[]): Buckets {
  const { engine } = reserve();
  const cells = engine.cellsAlong(width) * engine.cellsAlong(height);
  const [links, places, found, ...starts] = reserve(
    4 * (cells + capacity),
    16 * capacity,
    4 * capacity,
    ...sizes,
  ).starts;
  engine.startBuckets(width, height, links, places, found);
  return { engine, places, found, starts };
}

// A shard saves the sums of each of its batches. Added in the batches' order, they give the same bytes as one run.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { addRectangle, type Sums } from '@rbf/combine/internal';
import { writeFileAtomic } from '@rbf/io/internal';
import type { Rectangle } from '@rbf/resample';

type Plane = Float32Array | Uint16Array | Uint8ClampedArray;

function planesOf({ channels, weights, otherWeights = [], rejected, kept }: Sums): Plane[] {
  return [...channels, weights, ...otherWeights, rejected, ...(kept ? [kept] : [])];
}

/** Saves how many pixels each frame lost, then the rows of `area` in each plane, and clears those for the next batch. */
export function savePart(path: string, sums: Sums, area: Rectangle, rejected: readonly number[]): Promise<void> {
  function* chunks(): Generator<Uint8Array> {
    yield new Uint8Array(Float64Array.from(rejected).buffer);
    for (const plane of planesOf(sums)) {
      for (let y = area.top; y < area.top + area.height; y++) {
        const row = plane.subarray(y * sums.width + area.left, y * sums.width + area.left + area.width);
        yield new Uint8Array(row.buffer, row.byteOffset, row.byteLength);
        row.fill(0);
      }
    }
  }
  return writeFileAtomic(path, chunks());
}

/** Adds a saved batch of `frames` to the sums, and returns how many pixels each lost. Undefined if there is none whole. */
export function addPart(path: string, sums: Sums, area: Rectangle, frames: number): number[] | undefined {
  let file: number;
  try {
    file = openSync(path, 'r');
  } catch {
    return undefined;
  }
  try {
    const rejected = new Float64Array(frames);
    const pixelBytes = planesOf(sums).reduce((sum, plane) => sum + plane.BYTES_PER_ELEMENT, 0);
    if (fstatSync(file).size !== rejected.byteLength + pixelBytes * area.width * area.height) return undefined;
    readSync(file, rejected);
    for (const plane of planesOf(sums)) {
      const row = plane.slice(0, area.width);
      for (let top = area.top; top < area.top + area.height; top++) {
        readSync(file, row);
        addRectangle(plane, sums.width, { ...area, top, height: 1 }, row, area.width);
      }
    }
    return [...rejected];
  } finally {
    closeSync(file);
  }
}

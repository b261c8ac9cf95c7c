import { copyBytes } from '@rbf/spline/internal';
import type { Samples } from './image.ts';

/** Copies `count` samples from `start` in `source` to `at` in `target`, whose type may differ. */
export function copySamples(source: Samples, start: number, count: number, target: Samples, at = 0): void {
  if (source.constructor !== target.constructor) return target.set(source.subarray(start, start + count), at);
  const size = source.BYTES_PER_ELEMENT;
  const bytes = (samples: Samples, first: number): Uint8Array =>
    new Uint8Array(samples.buffer, samples.byteOffset + first * size, count * size);
  copyBytes(bytes(source, start), bytes(target, at));
}

import type { Samples } from '@rbf/core';

/** V8 copies shared memory a word at a time. Node's own `fill` of a buffer from another is a memcpy, and twice as fast. */
// eslint-disable-next-line @typescript-eslint/unbound-method
const fill = globalThis.process?.versions?.node ? (Buffer.prototype as Buffer).fill : undefined;

/** Copies `count` samples from `start` in `source` to `at` in `target`, whose type may differ. */
export function copySamples(source: Samples, start: number, count: number, target: Samples, at = 0): void {
  const size = source.BYTES_PER_ELEMENT;
  if (!fill || count === 0 || source.constructor !== target.constructor) {
    return target.set(source.subarray(start, start + count), at);
  }
  const bytes = (samples: Samples, first: number): Uint8Array =>
    new Uint8Array(samples.buffer, samples.byteOffset + first * size, count * size);
  (fill as (this: Uint8Array, value: Uint8Array) => void).call(bytes(target, at), bytes(source, start));
}

/** V8 copies shared memory a word at a time. Node's own `fill` of a buffer from another is a memcpy, and twice as fast. */
// eslint-disable-next-line @typescript-eslint/unbound-method
const fill = globalThis.process?.versions?.node ? (Buffer.prototype as Buffer).fill : undefined;

/** `target.set(source, at)`, for long runs of bytes that do not overlap. */
export function copyBytes(source: Uint8Array, target: Uint8Array, at = 0): void {
  if (!fill || source.length === 0) return target.set(source, at);
  const place = new Uint8Array(target.buffer, target.byteOffset + at, source.length);
  (fill as (this: Uint8Array, value: Uint8Array) => void).call(place, source);
}

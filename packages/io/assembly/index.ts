/** Small enough to stay in the processor's cache between the system call and the conversion. */
export const CHUNK_BYTES: i32 = 256 * 1024;
/** The address of the only buffer. */
export const CHUNK: usize = memory.data(CHUNK_BYTES, 16);

/** Toggles `bits` in every 32-bit word of the chunk's first `length` bytes, rounded up to a whole vector. */
export function toggleBits(length: i32, bits: i32): void {
  const mask = i32x4.splat(bits);
  for (let at = CHUNK; at < CHUNK + length; at += 16) v128.store(at, v128.xor(v128.load(at), mask));
}

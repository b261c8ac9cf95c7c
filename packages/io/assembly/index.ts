/** Small enough to stay in the processor's cache between the system call and the conversion. */
export const CHUNK_BYTES: i32 = 256 * 1024;
export const CHUNK: usize = memory.data(CHUNK_BYTES, 16);
/** Memory that starts on a page, for src/cache-bypass.ts. */
export const BLOCK_BYTES: i32 = 1024 * 1024;
export const BLOCK: usize = memory.data(BLOCK_BYTES, 4096);

/**
 * Reverses the bytes of each sample in the chunk's first `length` bytes, rounded up to at most 64, and then toggles
 * `bits` in every 32-bit word.
 */
export function swapAndToggle(length: i32, sampleBytes: i32, bits: i32): void {
  const mask = i32x4.splat(bits);
  if (sampleBytes === 2) return swapPairs(length, mask);
  const order = v128.xor(
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
    i8x16.splat(<i8>(sampleBytes - 1)),
  );
  for (let at = CHUNK; at < CHUNK + length; at += 16)
    v128.store(at, v128.xor(i8x16.swizzle(v128.load(at), order), mask));
}

function swapPairsAt(at: usize, mask: v128): void {
  const words = v128.load(at);
  v128.store(at, v128.xor(v128.or(i16x8.shl(words, 8), i16x8.shr_u(words, 8)), mask));
}

/** The usual case, a cache line at a time. */
function swapPairs(length: i32, mask: v128): void {
  let at = CHUNK;
  do {
    inline.always(swapPairsAt(at, mask));
    inline.always(swapPairsAt(at + 16, mask));
    inline.always(swapPairsAt(at + 32, mask));
    inline.always(swapPairsAt(at + 48, mask));
    at += 64;
  } while (at < CHUNK + length);
}

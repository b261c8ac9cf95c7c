import { corrupt } from '../errors.ts';

/** For each width of sample in bytes: the bits of a block's code, and the code for "not compressed". */
const CODES: Record<number, readonly [number, number] | undefined> = { 1: [3, 7], 2: [4, 15], 4: [5, 26] };
/** Four bytes hold at least this many bits from any bit of the first. */
const WINDOW_BITS = 25;

/** Decodes one tile of the FITS standard's RICE_1. Samples are signed, except those of one byte. */
export function decodeRice(stored: Uint8Array, samples: Int32Array, sampleBytes: number, blockSize: number): void {
  const codes = CODES[sampleBytes];
  if (!codes || !Number.isInteger(blockSize) || blockSize < 1) throw corrupt('its Rice parameters are not valid');
  const [codeBits, escape] = codes;
  const rawBits = 8 * sampleBytes;
  const unusedBits = 32 - rawBits;
  const mask = sampleBytes === 1 ? 0xff : -1;
  let byte = 0;
  let bit = 0;

  // Past the end of the tile this sees zeros, which the check after each block catches.
  const peek = (): number =>
    ((stored[byte] << 24) | (stored[byte + 1] << 16) | (stored[byte + 2] << 8) | stored[byte + 3]) << bit;
  const skip = (count: number): void => {
    byte += (bit + count) >> 3;
    bit = (bit + count) & 7;
  };
  const take = (count: number): number => {
    const value = count === 0 ? 0 : peek() >>> (32 - count);
    skip(count);
    return value;
  };
  const takeRaw = (): number => (rawBits === 32 ? (take(16) << 16) | take(16) : take(rawBits));
  const countZeros = (): number => {
    for (let zeros = 0; byte < stored.length; zeros += WINDOW_BITS) {
      const run = Math.clz32(peek());
      skip(Math.min(run + 1, WINDOW_BITS));
      if (run < WINDOW_BITS) return zeros + run;
    }
    throw corrupt('a Rice tile ends early');
  };

  let previous = takeRaw();
  for (let first = 0; first < samples.length; first += blockSize) {
    const code = take(codeBits);
    if (code > escape) throw corrupt('a Rice tile holds an impossible code');
    for (let i = first, end = Math.min(first + blockSize, samples.length); i < end; i++) {
      const folded = code === 0 ? 0 : code === escape ? takeRaw() : (countZeros() << (code - 1)) | take(code - 1);
      previous = ((previous + ((folded >>> 1) ^ -(folded & 1))) << unusedBits) >> unusedBits;
      samples[i] = previous & mask;
    }
    if (byte + Math.sign(bit) > stored.length) throw corrupt('a Rice tile ends early');
  }
}

import { corrupt } from '../errors.ts';

/** For each width of sample in bytes: the bits of a block's code, and the code for "not compressed". */
export const RICE_CODES: Record<number, readonly [number, number] | undefined> = { 1: [3, 7], 2: [4, 15], 4: [5, 26] };
/** Four bytes hold at least this many bits from any bit of the first. */
const WINDOW_BITS = 25;

/** Decodes one tile of the FITS standard's RICE_1. Samples are signed, except those of one byte. */
export function decodeRice(stored: Uint8Array, samples: Int32Array, sampleBytes: number, blockSize: number): void {
  const codes = RICE_CODES[sampleBytes];
  if (!codes || !Number.isInteger(blockSize) || blockSize < 1) throw corrupt('its Rice parameters are not valid');
  const [codeBits, escape] = codes;
  const rawBits = 8 * sampleBytes;
  const bits = new BitReader(stored);
  const start = bits.take(rawBits);
  for (let first = 0; first < samples.length; first += blockSize) {
    const end = Math.min(first + blockSize, samples.length);
    const code = bits.take(codeBits);
    if (code > escape) throw corrupt('a Rice tile holds an impossible code');
    if (code === 0) samples.fill(0, first, end);
    else if (code === escape) for (let i = first; i < end; i++) samples[i] = bits.take(rawBits);
    else for (let i = first; i < end; i++) samples[i] = bits.takeRice(code - 1);
    bits.checkInside();
  }
  sumDifferences(samples, start, rawBits);
}

/** Each difference was folded, so that 0, -1, 1, -2... became 0, 1, 2, 3... Sums wrap at the samples' width. */
function sumDifferences(samples: Int32Array, start: number, rawBits: number): void {
  const unusedBits = 32 - rawBits;
  const mask = rawBits === 8 ? 0xff : -1;
  for (let i = 0, sum = start | 0; i < samples.length; i++) {
    sum = (sum + ((samples[i] >>> 1) ^ -(samples[i] & 1))) | 0;
    samples[i] = ((sum << unusedBits) >> unusedBits) & mask;
  }
}

/** Reads bits, the most significant first. Past the end it sees zeros, until `checkInside` is called. */
class BitReader {
  readonly #view: DataView;
  readonly #length: number;
  #byte = 0;
  #bit = 0;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#length = bytes.length;
  }

  take(count: number): number {
    if (count > WINDOW_BITS) return (this.take(count - 16) << 16) | this.take(16);
    const value = count === 0 ? 0 : this.#peek() >>> (32 - count);
    this.#skip(count);
    return value;
  }

  /** As many zeros as the high part of the number, a one, and then its low bits. */
  takeRice(lowBits: number): number {
    const window = this.#peek();
    const zeros = Math.clz32(window);
    const length = zeros + 1 + lowBits;
    if (length > WINDOW_BITS) return (this.#takeZeros() << lowBits) | this.take(lowBits);
    this.#skip(length);
    // The one is read with the low bits, so it is taken off the high part.
    return (((zeros - 1) << lowBits) + (window >>> (32 - length))) | 0;
  }

  checkInside(): void {
    if (this.#byte + Math.sign(this.#bit) > this.#length) throw corrupt('a Rice tile ends early');
  }

  #takeZeros(): number {
    for (let zeros = 0; ; zeros += WINDOW_BITS) {
      const run = Math.clz32(this.#peek());
      this.#skip(Math.min(run + 1, WINDOW_BITS));
      this.checkInside();
      if (run < WINDOW_BITS) return zeros + run;
    }
  }

  #peek(): number {
    return (this.#byte + 4 <= this.#length ? this.#view.getInt32(this.#byte) : this.#lastBytes()) << this.#bit;
  }

  #lastBytes(): number {
    let word = 0;
    for (let at = this.#byte; at < this.#length; at++) word |= this.#view.getUint8(at) << (24 - 8 * (at - this.#byte));
    return word;
  }

  #skip(count: number): void {
    this.#byte += (this.#bit + count) >> 3;
    this.#bit = (this.#bit + count) & 7;
  }
}

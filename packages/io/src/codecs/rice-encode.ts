import { RICE_CODES } from './rice.ts';

/** Samples that share one code. Every writer uses this, and it is the standard's default. */
export const RICE_BLOCK = 32;

/** Encodes one tile as the FITS standard's RICE_1. Samples wrap at `sampleBytes`, which is 1, 2 or 4. */
export function encodeRice(samples: Int32Array, sampleBytes: number): Uint8Array {
  const [codeBits, escape] = RICE_CODES[sampleBytes] as readonly [number, number];
  const rawBits = 8 * sampleBytes;
  const unusedBits = 32 - rawBits;
  // A block that is coded takes at most three bits a sample more than one that is not.
  const bits = new BitWriter((samples.length + RICE_BLOCK) * (sampleBytes + 1));
  const folded = new Uint32Array(RICE_BLOCK);
  bits.put(samples[0], rawBits);
  for (let first = 0, last = samples[0]; first < samples.length; first += RICE_BLOCK) {
    const count = Math.min(RICE_BLOCK, samples.length - first);
    let sum = 0;
    for (let i = 0; i < count; i++) {
      const difference = ((samples[first + i] - last) << unusedBits) >> unusedBits;
      last = samples[first + i];
      folded[i] = (difference << 1) ^ (difference >> 31);
      sum += folded[i];
    }
    // The code is shortest when the low bits hold about the mean.
    const lowBits = 32 - Math.clz32(sum / count / 2);
    const code = sum === 0 ? 0 : Math.min(lowBits + 1, escape);
    bits.put(code, codeBits);
    if (code === escape) for (let i = 0; i < count; i++) bits.put(folded[i], rawBits);
    else if (code > 0) for (let i = 0; i < count; i++) bits.putRice(folded[i], lowBits);
  }
  return bits.finish();
}

/** Writes bits, the most significant first, into memory that starts as zeros. */
class BitWriter {
  readonly #bytes: Uint8Array;
  #position = 0;

  constructor(byteLength: number) {
    this.#bytes = new Uint8Array(byteLength);
  }

  /** The lowest `count` bits of `value`. */
  put(value: number, count: number): void {
    for (let left = count; left > 0;) {
      const room = 8 - (this.#position & 7);
      const taken = Math.min(room, left);
      left -= taken;
      this.#bytes[this.#position >>> 3] |= ((value >>> left) & ((1 << taken) - 1)) << (room - taken);
      this.#position += taken;
    }
  }

  /** As many zeros as the high part of the number, a one, and then its low bits. */
  putRice(value: number, lowBits: number): void {
    this.#position += value >>> lowBits;
    this.put(value | (1 << lowBits), lowBits + 1);
  }

  finish(): Uint8Array {
    return this.#bytes.slice(0, Math.ceil(this.#position / 8));
  }
}

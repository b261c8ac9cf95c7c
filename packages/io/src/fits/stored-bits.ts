import type { Samples } from '@rbf/core';
import instantiate from '../../assembly/index.ts?wasm';
import { bytesOf } from '../samples.ts';

/** The exports of assembly/index.ts. */
interface Engine {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly CHUNK: { readonly value: number };
  readonly CHUNK_BYTES: { readonly value: number };
  swapAndToggle(length: number, sampleBytes: number, bits: number): void;
}

let instance: Engine | undefined;
const engine = (): Engine => (instance ??= instantiate() as Engine);

/** The most samples of this width that the functions below take at once. */
export function chunkLength(sampleBytes: number): number {
  return engine().CHUNK_BYTES.value / sampleBytes;
}

/** The samples as FITS stores them. The result is overwritten by the next call in this file. */
export function toStoredBits(samples: Samples): Buffer {
  const chunk = copyToChunk(samples);
  // Once swapped, a sample's top bit is in its first byte.
  const bits = signBits(samples) >>> (8 * (samples.BYTES_PER_ELEMENT - 1));
  engine().swapAndToggle(chunk.length, samples.BYTES_PER_ELEMENT, bits);
  return chunk;
}

/** Turns the bytes of a FITS file into samples, in place. */
export function fromStoredBits(samples: Samples): void {
  const chunk = copyToChunk(samples);
  engine().swapAndToggle(chunk.length, samples.BYTES_PER_ELEMENT, signBits(samples));
  bytesOf(samples).set(chunk);
}

function copyToChunk(samples: Samples): Buffer {
  const chunk = Buffer.from(engine().memory.buffer, engine().CHUNK.value, samples.byteLength);
  chunk.set(bytesOf(samples));
  return chunk;
}

/** FITS stores unsigned samples less half their range, which toggles the top bit of each in a 32-bit word. */
function signBits(samples: Samples): number {
  if (samples instanceof Uint16Array) return 0x80008000;
  return samples instanceof Uint32Array ? 0x80000000 : 0;
}

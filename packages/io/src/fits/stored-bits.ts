import type { Samples } from '@rbf/core';
import instantiate from '../../assembly/index.ts?wasm';
import { bytesOf, swapBytes } from '../samples.ts';

/** The exports of assembly/index.ts. */
interface Engine {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly CHUNK: { readonly value: number };
  readonly CHUNK_BYTES: { readonly value: number };
  toggleBits(length: number, bits: number): void;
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
  engine().toggleBits(chunk.length, signBits(samples));
  swapBytes(chunk, samples.BYTES_PER_ELEMENT);
  return chunk;
}

/** Turns the bytes of a FITS file into samples, in place. */
export function fromStoredBits(samples: Samples): void {
  swapBytes(bytesOf(samples), samples.BYTES_PER_ELEMENT);
  if (signBits(samples) === 0) return;
  const chunk = copyToChunk(samples);
  engine().toggleBits(chunk.length, signBits(samples));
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

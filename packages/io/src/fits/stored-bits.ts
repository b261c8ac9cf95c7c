import type { Samples } from '@rbf/core';
import { copyBytes } from '@rbf/core/internal';
import { engine } from '../engine.ts';
import { incomplete } from '../errors.ts';
import { bytesOf } from '../samples.ts';
import { readInto, type Source } from '../source.ts';

/** The most samples of this width that the functions below take at once. */
export function chunkLength(sampleBytes: number): number {
  return engine().CHUNK_BYTES.value / sampleBytes;
}

/** The samples as FITS stores them. The result is overwritten by the next call in this file. */
export function toStoredBits(samples: Samples): Buffer {
  const chunk = chunkFor(samples);
  copyBytes(bytesOf(samples), chunk);
  // Once swapped, a sample's top bit is in its first byte.
  const bits = signBits(samples) >>> (8 * (samples.BYTES_PER_ELEMENT - 1));
  engine().swapAndToggle(chunk.length, samples.BYTES_PER_ELEMENT, bits);
  return chunk;
}

/** Fills `samples` from the bytes of a FITS file. */
export async function readStoredBits(source: Source, position: number, samples: Samples): Promise<void> {
  const chunk = chunkFor(samples);
  if (!source.readNow) {
    await readInto(source, samples, position);
    chunk.set(bytesOf(samples));
  } else if (source.readNow(chunk, position) < chunk.length) {
    throw incomplete();
  }
  engine().swapAndToggle(chunk.length, samples.BYTES_PER_ELEMENT, signBits(samples));
  copyBytes(chunk, bytesOf(samples));
}

function chunkFor(samples: Samples): Buffer {
  return Buffer.from(engine().memory.buffer, engine().CHUNK.value, samples.byteLength);
}

/** FITS stores unsigned samples less half their range, which toggles the top bit of each in a 32-bit word. */
function signBits(samples: Samples): number {
  if (samples instanceof Uint16Array) return 0x80008000;
  return samples instanceof Uint32Array ? 0x80000000 : 0;
}

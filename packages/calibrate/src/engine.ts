import type { Samples } from '@rbf/core';
import instantiate from '../assembly/index.ts?wasm';

/** The functions of assembly/index.ts, which documents them. */
interface Kernels {
  readonly memory: WebAssembly.Memory;
  heapStart(): number;
  setLevels(offset: number, scale: number, saturation: number): void;
  correct(type: number, raw: number, dark: number, gain: number, to: number, count: number, found: number): number;
  gather(type: number, raw: number, dark: number, totals: number, count: number, isFirst: boolean): void;
  addAgreeing(totals: number, to: number, count: number, weight: number, span: number, found: number): number;
  invert(row: number, levels: number, count: number, most: number): void;
  findOutliers(
    above: number,
    row: number,
    below: number,
    step: number,
    limits: number,
    count: number,
    found: number,
  ): number;
}

export interface Engine {
  readonly kernels: Kernels;
  /** Buffers in the kernels' memory, one after another. A buffer's address is its `byteOffset`. */
  readonly buffers: readonly Float32Array[];
  /** Where kernels list the pixels that they find. */
  readonly found: Int32Array;
}

/** Samples that are worked on at a time: all buffers then stay in the processor's cache. */
export const CHUNK = 16384;
const PAGE_BYTES = 65536;
/** The kernels read these as they are. Wider types become float32 on the way in. */
const NARROW_TYPES = [Uint8Array, Uint16Array, Int16Array, Float32Array] as const;

let kernels: Kernels | undefined;

/** This thread's kernels, with `count` buffers of at least `length` samples. It is good until the next call. */
export function engineFor(count: number, length: number = CHUNK): Engine {
  kernels ??= instantiate() as Kernels;
  const { memory } = kernels;
  const start = kernels.heapStart();
  // A spare cache line takes what the kernels write past the end.
  const stride = 16 * Math.ceil(length / 16) + 16;
  const missing = start + 4 * stride * (count + 1) - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return {
    kernels,
    buffers: Array.from({ length: count }, (_, i) => new Float32Array(memory.buffer, start + 4 * stride * i, stride)),
    found: new Int32Array(memory.buffer, start + 4 * stride * count, stride),
  };
}

/** `buffer` as an array that takes `samples` by a plain copy if it can, and the kernels' number for its type. */
export function stagingFor(samples: Samples, buffer: Float32Array): { type: number; staging: Samples } {
  const type = NARROW_TYPES.findIndex((array) => samples instanceof array);
  if (type < 0) return { type: NARROW_TYPES.indexOf(Float32Array), staging: buffer };
  return { type, staging: new NARROW_TYPES[type](buffer.buffer as ArrayBuffer, buffer.byteOffset, buffer.length) };
}

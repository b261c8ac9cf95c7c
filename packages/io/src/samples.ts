import type { Image, Samples } from '@rbf/core';
import type { SampleType } from './types.ts';

interface SampleTraits {
  readonly array: new (buffer: ArrayBufferLike, byteOffset: number, length: number) => Samples;
  readonly bytes: number;
  readonly min: number;
  readonly max: number;
}

export const SAMPLE_TYPES: Record<SampleType, SampleTraits> = {
  uint8: { array: Uint8Array, bytes: 1, min: 0, max: 0xff },
  uint16: { array: Uint16Array, bytes: 2, min: 0, max: 0xffff },
  int16: { array: Int16Array, bytes: 2, min: -0x8000, max: 0x7fff },
  uint32: { array: Uint32Array, bytes: 4, min: 0, max: 0xffffffff },
  int32: { array: Int32Array, bytes: 4, min: -0x80000000, max: 0x7fffffff },
  float32: { array: Float32Array, bytes: 4, min: -Infinity, max: Infinity },
  float64: { array: Float64Array, bytes: 8, min: -Infinity, max: Infinity },
};

export function isFloat(type: SampleType): boolean {
  return type === 'float32' || type === 'float64';
}

export function sampleTypeOf(image: Image): SampleType {
  if (image.channels.length > 0 && image.channels.every((channel) => channel instanceof Uint8ClampedArray))
    return 'uint8';
  const types = Object.keys(SAMPLE_TYPES) as SampleType[];
  const type = types.find((name) => image.channels.every((channel) => channel instanceof SAMPLE_TYPES[name].array));
  if (!type || image.channels.length === 0) throw new TypeError('An image needs channels, all of one sample type.');
  return type;
}

export function newSamples(type: SampleType, length: number): Samples {
  const { array, bytes } = SAMPLE_TYPES[type];
  return new array(new ArrayBuffer(length * bytes), 0, length);
}

/** The same memory, as bytes. */
export function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

/** Turns big-endian samples into ours, or back, in place. Every platform that runs our WebAssembly is little-endian. */
export function swapBytes(bytes: Buffer, sampleBytes: number): void {
  if (sampleBytes === 2) bytes.swap16();
  else if (sampleBytes === 4) bytes.swap32();
  else if (sampleBytes === 8) bytes.swap64();
}

import type { Samples } from '@rbf/core';

const NOISE_LENGTH = 10000;
/** A tile starts somewhere among the first this many entries of the noise. */
const START_RANGE = 500;
/** What SUBTRACTIVE_DITHER_2 stores for an exact 0. */
const ZERO_CODE = -2147483646;
/** What we store for NaN, as CFITSIO does. */
export const BLANK_CODE = -2147483647;

let cachedNoise: Float32Array | undefined;

/** The FITS standard's fixed sequence, from Park and Miller's generator. */
function ditherNoise(): Float32Array {
  const modulus = 2 ** 31 - 1;
  let state = 1;
  return (cachedNoise ??= Float32Array.from({ length: NOISE_LENGTH }, () => {
    state = (16807 * state) % modulus;
    return state / modulus;
  }));
}

export interface Quantisation {
  /** The value of ZQUANTIZ. */
  readonly method: string;
  readonly scale: number;
  readonly zero: number;
  readonly blank?: number;
  /** The tile's 0-based index, plus ZDITHER0, less 1. */
  readonly seed: number;
}

/** The noise for each of a tile's samples. */
function tileNoise(seed: number, length: number): Float32Array {
  const noise = ditherNoise();
  const tile = new Float32Array(length);
  for (let filled = 0, run = seed + NOISE_LENGTH; filled < length; run++) {
    const part = noise.subarray(Math.floor(noise[run % NOISE_LENGTH] * START_RANGE)).subarray(0, length - filled);
    tile.set(part, filled);
    filled += part.length;
  }
  return tile;
}

/** Turns a tile's integers back into the floats they stand for. */
export function unquantise(stored: Samples, target: Samples, { method, scale, zero, blank, seed }: Quantisation): void {
  const noise = method.startsWith('SUBTRACTIVE_DITHER') ? tileNoise(seed, stored.length) : undefined;
  const zeroCode = method === 'SUBTRACTIVE_DITHER_2' ? ZERO_CODE : NaN;
  const blankCode = blank ?? NaN;
  for (let i = 0; i < stored.length; i++) {
    const code = stored[i];
    const level = noise ? code - noise[i] + 0.5 : code;
    target[i] = code === blankCode ? NaN : code === zeroCode ? 0 : level * scale + zero;
  }
}

/** The reverse, by SUBTRACTIVE_DITHER_2 with a zero of 0. */
export function quantise(floats: Samples, target: Int32Array, scale: number, seed: number): void {
  const noise = tileNoise(seed, floats.length);
  for (let i = 0; i < floats.length; i++) {
    const value = floats[i];
    target[i] = value === 0 ? ZERO_CODE : Number.isFinite(value) ? Math.floor(value / scale + noise[i]) : BLANK_CODE;
  }
}

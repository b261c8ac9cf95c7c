import type { Samples } from '@rbf/core';

const NOISE_LENGTH = 10000;
/** A tile starts somewhere among the first this many entries of the noise. */
const START_RANGE = 500;
/** What SUBTRACTIVE_DITHER_2 stores for an exact 0. */
const ZERO_CODE = -2147483646;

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

/** Turns a tile's integers back into the floats they stand for. */
export function unquantise(stored: Samples, target: Samples, { method, scale, zero, blank, seed }: Quantisation): void {
  const noise = ditherNoise();
  const isDithered = method.startsWith('SUBTRACTIVE_DITHER');
  const zeroCode = method === 'SUBTRACTIVE_DITHER_2' ? ZERO_CODE : NaN;
  const blankCode = blank ?? NaN;
  let run = (seed + NOISE_LENGTH) % NOISE_LENGTH;
  let next = Math.floor(noise[run] * START_RANGE);
  for (let i = 0; i < stored.length; i++) {
    const code = stored[i];
    const level = isDithered ? code - noise[next] + 0.5 : code;
    target[i] = code === blankCode ? NaN : code === zeroCode ? 0 : level * scale + zero;
    if (++next === NOISE_LENGTH) {
      run = (run + 1) % NOISE_LENGTH;
      next = Math.floor(noise[run] * START_RANGE);
    }
  }
}

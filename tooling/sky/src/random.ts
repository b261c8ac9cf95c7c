export interface Random {
  /** Evenly spread over [low, high). */
  uniform(low?: number, high?: number): number;
  /** Gaussian, with mean 0 and deviation 1. */
  normal(): number;
}

/** The same seeds always give the same numbers, and any change to one gives unrelated numbers. */
export function seededRandom(...seeds: number[]): Random {
  let state = seeds.reduce((mixed, seed) => scramble(mixed + scramble(seed + 1)), 0);
  // A counter that steps by the golden ratio, put through an integer hash.
  const next = (): number => (scramble((state = (state + 0x9e3779b9) | 0)) >>> 0) / 2 ** 32;
  return {
    uniform: (low = 0, high = 1) => low + (high - low) * next(),
    normal: () => Math.sqrt(-2 * Math.log(1 - next())) * Math.cos(2 * Math.PI * next()),
  };
}

function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}

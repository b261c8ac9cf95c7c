import type { Engine } from './engine.ts';
import { lanczos } from './lanczos.ts';

export type Interpolation = 'nearest' | 'bilinear' | 'bicubic' | 'bspline' | 'lanczos3' | 'lanczos4';

export interface Kernel {
  /** Pixels that it reads on each side of a point; 0 for the nearest alone. */
  readonly radius: number;
  readonly weight: (distance: number) => number;
}

const KERNELS: Record<Interpolation, Kernel> = {
  nearest: { radius: 0, weight: () => 1 },
  bilinear: { radius: 1, weight: (d) => 1 - d },
  bicubic: { radius: 2, weight: catmullRom },
  // Beyond 6 px the cardinal spline is under 0.0002.
  bspline: { radius: 6, weight: cardinalSpline },
  lanczos3: { radius: 3, weight: lanczos(3) },
  lanczos4: { radius: 4, weight: lanczos(4) },
};

/** The names that `resample` takes as its `interpolation`. */
export const INTERPOLATIONS: readonly Interpolation[] = Object.keys(KERNELS) as Interpolation[];

function catmullRom(d: number): number {
  return d < 1 ? 1 + d * d * (1.5 * d - 2.5) : -0.5 * (d - 1) * (d - 2) ** 2;
}

/** The cubic spline through one pixel of 1 among zeros. Its B-spline coefficients are √3 (√3 − 2)^|k|. */
function cardinalSpline(d: number): number {
  const cell = Math.floor(d);
  const coefficient = (k: number): number => Math.sqrt(3) * (Math.sqrt(3) - 2) ** Math.abs(cell + k);
  const half = (t: number, near: number, far: number): number =>
    (near * (4 + t * t * (3 * t - 6)) + far * (1 - t) ** 3) / 6;
  return half(d - cell, coefficient(0), coefficient(-1)) + half(cell + 1 - d, coefficient(1), coefficient(2));
}

let tabled: Kernel | undefined;

/** Puts the kernel's weights in the engine's table, unless they are there already. */
export function useKernel(engine: Engine, name: Interpolation): Kernel {
  if (!INTERPOLATIONS.includes(name)) {
    throw new RangeError(`Unknown interpolation "${name}". Use one of ${INTERPOLATIONS.join(', ')}.`);
  }
  const kernel = KERNELS[name];
  if (kernel === tabled) return kernel;
  const { PHASES, PROFILE, floats } = engine;
  for (let phase = 0; phase <= kernel.radius * PHASES; phase++) {
    // Exact at whole pixels, so that a shift by whole pixels copies them.
    floats[PROFILE / 4 + phase] = phase % PHASES === 0 ? Number(phase === 0) : kernel.weight(phase / PHASES);
  }
  engine.tabulateWeights(kernel.radius);
  if (kernel.radius === 3) engine.tabulateSlidingWeights();
  tabled = kernel;
  return kernel;
}

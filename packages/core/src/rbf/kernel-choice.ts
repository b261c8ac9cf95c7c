import { type Kernel, type KernelName, KERNELS } from '../kernels.ts';
import { FitError } from '../pairs.ts';

/** Hardy's kernels, (r² + rᵢ²)^(μ/2) for μ = 1, −1 and −2, where rᵢ is the distance from centre i to its neighbour. */
type HardyName = 'hardy' | 'hardy-inverse' | 'hardy-inverse-quadratic';

export type RbfKernelName = KernelName | 'truncated-gaussian' | HardyName;

/** A length in the points' units, or a number of typical spacings, as in `'3x'`. */
export type Width = number | `${number}x`;

/** These take s = (r² + rᵢ²) / width². The width only sets the scale against which smoothing is measured. */
const HARDY_KERNELS: Readonly<Record<HardyName, Kernel>> = {
  hardy: { value: (s) => -Math.sqrt(s), slope: (s) => -0.5 / Math.sqrt(s), degree: -1 },
  'hardy-inverse': { value: (s) => 1 / Math.sqrt(s), slope: (s) => -0.5 / (s * Math.sqrt(s)), degree: -1 },
  'hardy-inverse-quadratic': { value: (s) => 1 / s, slope: (s) => -1 / (s * s), degree: -1 },
};

/**
 * Default widths in typical spacings. Those of the multiquadrics and Wendland are the textbook's; the Gaussians and
 * the inverse quadratic fall to half their height at about one spacing. The thin plate has no scale of its own.
 */
const TEXTBOOK_SPACINGS: Readonly<Record<RbfKernelName, number | undefined>> = {
  'thin-plate': undefined,
  multiquadric: 2,
  'inverse-multiquadric': 0.5,
  'wendland-c2': 3,
  'wendland-c4': 3,
  gaussian: 1.25,
  'truncated-gaussian': 1.25,
  'inverse-quadratic': 1,
  hardy: 1,
  'hardy-inverse': 1,
  'hardy-inverse-quadratic': 1,
};

export const KERNEL_NAMES: readonly RbfKernelName[] = Object.keys(TEXTBOOK_SPACINGS) as RbfKernelName[];

/** In widths. The step there is 0.01% of the kernel's height. */
export const DEFAULT_CUTOFF = 3;

export function isHardy(kernel: unknown): kernel is HardyName {
  return typeof kernel === 'string' && Object.hasOwn(HARDY_KERNELS, kernel);
}

/** Whether a change of width changes more than the scale of the smoothing. */
export function hasWidth(kernel: unknown): boolean {
  return kernel !== 'thin-plate' && !isHardy(kernel);
}

export function resolveKernel(kernel: RbfKernelName | Kernel, cutoff: number = DEFAULT_CUTOFF): Kernel {
  if (typeof kernel !== 'string') {
    if (typeof kernel.value === 'function' && typeof kernel.slope === 'function' && kernel.degree >= -1) return kernel;
    throw new FitError(
      'A kernel of your own needs value(s) and slope(s), of s = (r / width)², and a degree (−1 for none).',
    );
  }
  if (!KERNEL_NAMES.includes(kernel)) {
    throw new FitError(`There is no kernel called "${kernel}". Choose from ${KERNEL_NAMES.join(', ')}.`);
  }
  if (isHardy(kernel)) return HARDY_KERNELS[kernel];
  if (kernel !== 'truncated-gaussian') return KERNELS[kernel];
  if (!(cutoff > 0 && cutoff < Infinity)) throw new FitError(`The cutoff must be positive, not ${cutoff}.`);
  const value = (s: number): number => (s > cutoff * cutoff ? 0 : Math.exp(-s));
  return { value, slope: (s) => -value(s), degree: -1, support: cutoff };
}

/** Undefined for the thin plate. A kernel of the caller's gets one spacing. */
export function textbookWidth(kernel: RbfKernelName | Kernel): Width | undefined {
  const spacings = typeof kernel === 'string' ? TEXTBOOK_SPACINGS[kernel] : 1;
  return spacings === undefined ? undefined : `${spacings}x`;
}

/** The width in the points' units. The spacing costs a search, so it is only asked for when needed. */
export function resolveWidth(width: Width, spacing: () => number): number {
  const relative = typeof width === 'string' && width.endsWith('x');
  const size = relative ? Number(width.slice(0, -1)) : width;
  if (typeof size !== 'number' || !(size > 0 && size < Infinity)) {
    throw new FitError(`The width must be positive: a length, or a number of spacings such as 3x, not ${width}.`);
  }
  return relative ? size * spacing() : size;
}

/**
 * A radial function of q = r / width. It takes s = q², which spares most kernels a square root. Signs are chosen so
 * that the Gram matrix is positive definite once the polynomial is taken out, which smoothing relies on.
 */
export interface Kernel {
  value(s: number): number;
  /** dφ/ds. Where that is infinite at s = 0 it is given as 0, the limit of the gradient 2 (x − centre) · dφ/ds. */
  slope(s: number): number;
  /** The lowest degree of polynomial that makes the system solvable; −1 for none. */
  readonly degree: number;
  /** The q beyond which the kernel is 0, if there is one. Its system is then solved as a sparse one. */
  readonly support?: number;
}

export type KernelName =
  | 'thin-plate'
  | 'multiquadric'
  | 'inverse-multiquadric'
  | 'wendland-c2'
  | 'wendland-c4'
  | 'gaussian'
  | 'inverse-quadratic';

export const KERNELS: Readonly<Record<KernelName, Kernel>> = {
  'thin-plate': {
    value: (s) => (s > 0 ? 0.5 * s * Math.log(s) : 0),
    slope: (s) => (s > 0 ? 0.5 * (Math.log(s) + 1) : 0),
    degree: 1,
  },
  multiquadric: {
    value: (s) => -Math.sqrt(1 + s),
    slope: (s) => -0.5 / Math.sqrt(1 + s),
    degree: 0,
  },
  'inverse-multiquadric': {
    value: (s) => 1 / Math.sqrt(1 + s),
    slope: (s) => -0.5 / ((1 + s) * Math.sqrt(1 + s)),
    degree: -1,
  },
  'wendland-c2': {
    value(s) {
      const q = Math.sqrt(s);
      const square = q < 1 ? (1 - q) * (1 - q) : 0;
      return square * square * (4 * q + 1);
    },
    slope(s) {
      const rest = Math.max(0, 1 - Math.sqrt(s));
      return -10 * rest * rest * rest;
    },
    degree: -1,
    support: 1,
  },
  'wendland-c4': {
    value(s) {
      const q = Math.sqrt(s);
      const cube = q < 1 ? (1 - q) * (1 - q) * (1 - q) : 0;
      return cube * cube * (35 * s + 18 * q + 3);
    },
    slope(s) {
      const q = Math.sqrt(s);
      const square = q < 1 ? (1 - q) * (1 - q) : 0;
      return -28 * square * square * (1 - q) * (5 * q + 1);
    },
    degree: -1,
    support: 1,
  },
  gaussian: {
    value: (s) => Math.exp(-s),
    slope: (s) => -Math.exp(-s),
    degree: -1,
  },
  'inverse-quadratic': {
    value: (s) => 1 / (1 + s),
    slope: (s) => -1 / ((1 + s) * (1 + s)),
    degree: -1,
  },
};

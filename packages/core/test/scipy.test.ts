import { describe, expect, test } from 'vitest';
import { relativeError } from '../../../tooling/config/numbers.js';
import { fitRbf } from '../src/index.ts';
import scipy from './scipy/expected.json';

const OWN_KERNELS = {
  cubic: { value: (s) => s ** 1.5, slope: (s) => 1.5 * s ** 0.5, degree: 1 },
  quintic: { value: (s) => -(s ** 2.5), slope: (s) => -2.5 * s ** 1.5, degree: 2 },
};

describe.each(scipy.problems)('RBFInterpolator in $dimension dimensions', ({ cases, at, each, ...data }) => {
  test.each(cases)('$kernel, degree $degree, smoothing $smoothing', ({ kernel, smoothing, expected, ...options }) => {
    const fit = fitRbf(data, {
      ...options,
      kernel: OWN_KERNELS[kernel] ?? kernel,
      smoothing: smoothing === 'each' ? each : smoothing,
    });
    expect(relativeError(fit.evaluate(at), expected)).toBeLessThan(1e-10);
  });
});

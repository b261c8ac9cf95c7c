import { expect, test } from 'vitest';
import { KERNELS } from '../src/kernels.ts';
import { kernelSum } from '../src/rbf/kernel-sum.ts';
import { EUCLIDEAN, resolveMetric } from '../src/rbf/norms.ts';
import { planeKernel, writePlaneTerms } from '../src/rbf/plane-kernels.ts';

const NAMES = ['thin-plate', 'multiquadric', 'inverse-multiquadric', 'wendland-c2', 'wendland-c4'];

test.each(NAMES)('the SIMD %s is the plain formula to rounding, from 0 to far away', (name) => {
  const distances = [0, 1, 1 - 1e-9, 1 + 1e-9, ...Array.from({ length: 2001 }, (_, i) => 1.0371 ** (i - 1000))];
  const centres = Float64Array.from(distances.flatMap((distance) => [0, 2 * distance]));
  const terms = new Float64Array(3 + distances.length);
  writePlaneTerms(planeKernel(KERNELS[name], 2), new Float64Array(2), centres, terms);
  expect([...terms.subarray(0, 3)]).toEqual([0, 0, 1]);
  distances.forEach((distance, i) => {
    const plain = KERNELS[name].value(distance * distance);
    expect(Math.abs(terms[3 + i] - plain)).toBeLessThanOrEqual(1e-15 * Math.abs(plain));
  });
});

test.each(NAMES)('sums of %s and their gradients equal the plain loops, for more points than go at once', (name) => {
  const wave = (length, step) => Array.from({ length }, (_, i) => 50 * Math.sin(step * i * i));
  const json = { width: 60, centres: wave(2 * 7, 1.3), weights: wave(2 * 7, 0.7) };
  const points = Float64Array.from([...json.centres, ...wave(2 * 5000, 2.1)]);
  const plane = resolveMetric(2, EUCLIDEAN);
  const fast = kernelSum({ ...json, kernel: name }, plane);
  const plain = kernelSum({ ...json, kernel: 'custom' }, plane, { ...KERNELS[name] });
  for (const [method, each] of Object.entries({ addValues: 1, addGradients: 2 })) {
    const [ours, theirs] = [fast, plain].map((sum) => {
      const sums = Float64Array.from(wave(each * points.length, 0.1));
      sum[method](points, sums);
      return sums;
    });
    expect(ours.reduce((most, value, i) => Math.max(most, Math.abs(value - theirs[i])), 0)).toBeLessThan(1e-11);
  }
});

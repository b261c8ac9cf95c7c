import { expect, test } from 'vitest';
import { largestError, relativeError } from '../../../tooling/config/numbers.js';
import { fitRbf, generalisedCrossValidation, leaveOneOut, rbfFromJson, tuneRbf } from '../src/index.ts';
import { forSamples, scatter, scatteredData } from './samples.ts';

const KERNELS = ['thin-plate', 'multiquadric', 'wendland-c2', 'gaussian'];
const weighted = (count, dimension, seed) => ({
  ...scatteredData(count, dimension, seed),
  variances: Array.from({ length: count }, (_, i) => 1 + (i % 3)),
});

test.each(KERNELS)('%s with every point as a centre is the square system', (kernel) => {
  forSamples(10, 30, (count, seed) => {
    const data = weighted(count, 2 + (seed % 2), seed);
    const probes = scatter(6, data.dimension, seed + 7);
    const options = { kernel, smoothing: 0.02, degree: count % 2 ? 1 : undefined };
    const all = { ...options, centres: count };
    expect(relativeError(fitRbf(data, all).evaluate(probes), fitRbf(data, options).evaluate(probes))).toBeLessThan(
      1e-8,
    );
    expect(generalisedCrossValidation(data, all) / generalisedCrossValidation(data, options)).toBeCloseTo(1, 8);
  });
});

test.each(KERNELS)('leave-one-out equals refitting for %s on a few centres', (kernel) => {
  forSamples(15, 25, (count, seed) => {
    const { points, values, variances } = weighted(count, 2, seed);
    const options = { kernel, centres: scatter(6, 2, seed + 3), smoothing: (count % 2) / 50 };
    const refitted = variances.flatMap((_, i) => {
      const [others, known] = [points, values].map((list) => [...list].toSpliced(2 * i, 2));
      const fit = fitRbf({ points: others, values: known, variances: variances.toSpliced(i, 1) }, options);
      return [...fit.evaluate(points.slice(2 * i, 2 * i + 2))].map((value, c) => values[2 * i + c] - value);
    });
    expect(relativeError(leaveOneOut({ points, values, variances }, options), refitted)).toBeLessThan(1e-8);
  });
});

test('a few centres, tuned, carry more points than a dense system could', () => {
  const points = Float64Array.from({ length: 40_000 }, (_, i) => (i * (i & 1 ? 0.6180339 : 0.3774389)) % 1);
  const truth = (at) => Array.from({ length: at.length / 2 }, (_, i) => Math.sin(3 * at[2 * i]) * at[2 * i + 1]);
  const data = { points, values: truth(points).map((value, i) => value + 0.1 * Math.sin(i * i)) };
  const options = { kernel: 'gaussian', centres: 30 };
  const tuning = tuneRbf(data, { ...options, widths: ['1x', '4x'], smoothings: [1e-4, 1e3] });
  expect(tuning.smoothing).toBe(1e-4);
  const json = JSON.parse(JSON.stringify(fitRbf(data, { ...options, ...tuning })));
  const probes = scatter(50, 2, 1);
  expect(json.centres).toHaveLength(60);
  expect(largestError(rbfFromJson(json).evaluate(probes), truth(probes))).toBeLessThan(0.02);
});

test('points that coincide are averaged, and centres too few to bend leave the polynomial', () => {
  const line = { points: [0, 1, 1, 2], values: [0, 1, 3, 0], dimension: 1 };
  expect(largestError(fitRbf(line, { centres: 9 }).evaluate([0, 1, 2]), [0, 2, 0])).toBeLessThan(1e-12);
  expect(largestError(fitRbf(line, { centres: 2 }).evaluate([0, 1, 2]), [1, 1, 1])).toBeLessThan(1e-12);
});

test.each([
  [{ centres: 0 }, /count from 1 up/],
  [{ centres: [1, 2, 3] }, /flat list of points of dimension 2/],
  [{ centres: [0, 0, NaN, 1] }, /Centre 1 holds NaN/],
  [{ centres: scatter(21, 2, 1) }, /21 centres but only 20 points/],
  [{ centres: 9, kernel: 'hardy' }, /on every point/],
  [{ centres: 9, degree: -1 }, /positive definite/],
  [{ centres: 9, smoothing: new Array(20).fill(1) }, /variances instead/],
])('bad centres are diagnosed: %#', (options, message) => {
  expect(() => fitRbf(scatteredData(20, 2, 1), options)).toThrow(message);
});

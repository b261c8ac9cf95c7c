import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { relativeError } from '../../../tooling/config/numbers.js';
import { fitRbf, generalisedCrossValidation, leaveOneOut, tuneRbf } from '../src/index.ts';
import { KERNEL_NAMES } from '../src/rbf/kernel-choice.ts';
import { forSamples, scatter, scatteredData } from './samples.ts';

const withVariances = (data) => ({
  ...data,
  variances: Array.from({ length: data.points.length / data.dimension }, (_, i) => 1 + (i % 3)),
});

// Leaving a point out would change Hardy's radii.
test.each(KERNEL_NAMES.filter((name) => !name.startsWith('hardy')))(
  'leave-one-out equals refitting for %s',
  (kernel) => {
    forSamples(8, 20, (count, seed) => {
      const dimension = 2 + (seed % 2);
      const data = withVariances(scatteredData(count, dimension, seed));
      const options = { kernel, width: 0.3, smoothing: (count % 2) / 50, degree: seed % 3 ? 1 : undefined };
      const refitted = data.variances.flatMap((_, i) => {
        const without = (list, size) => [...list].toSpliced(i * size, size);
        const rest = {
          dimension,
          points: without(data.points, dimension),
          values: without(data.values, 2),
          variances: without(data.variances, 1),
        };
        const predicted = fitRbf(rest, options).evaluate(data.points.slice(i * dimension, (i + 1) * dimension));
        return [...predicted].map((value, c) => data.values[2 * i + c] - value);
      });
      expect(relativeError(leaveOneOut(data, options), refitted)).toBeLessThan(1e-8);
    });
  },
);

test.each(['thin-plate', 'wendland-c2', 'hardy'])(
  'generalised cross-validation equals its definition for %s',
  (kernel) => {
    forSamples(8, 20, (count, seed) => {
      const { points, values } = scatteredData(count, 2, seed);
      const options = { kernel, smoothing: 0.03 };
      // Fitting the identity matrix gives the hat matrix.
      const identity = Array.from({ length: count * count }, (_, at) => Number(at % (count + 1) === 0));
      const hat = fitRbf({ points, values: identity }, options).evaluate(points);
      const trace = hat.reduce((sum, entry, at) => sum + entry * identity[at], 0);
      const fitted = fitRbf({ points, values }, options).evaluate(points);
      const misfit = fitted.reduce((sum, value, at) => sum + (value - values[at]) ** 2, 0);
      const expected = (count * misfit) / (count - trace) ** 2;
      expect(generalisedCrossValidation({ points, values }, options) / expected).toBeCloseTo(1, 8);
    });
  },
);

test.each(['thin-plate', 'multiquadric', 'wendland-c4', 'hardy'])(
  'the search scores %s as single fits do',
  (kernel) => {
    const data = withVariances(scatteredData(25, 2, 3));
    const grid = { kernel, widths: [0.2, '2x'], smoothings: [0, 1e-3, 1] };
    const { trials } = tuneRbf(data, grid);
    expect(trials).toHaveLength(6);
    for (const { score, ...settings } of trials) {
      const misses = leaveOneOut(data, { kernel, ...settings });
      expect(misses.reduce((sum, miss, at) => sum + miss ** 2 / data.variances[at >> 1], 0) / 25 / score).toBeCloseTo(
        1,
        7,
      );
    }
    for (const { score, ...settings } of tuneRbf(data, { ...grid, criterion: 'generalised' }).trials) {
      expect(generalisedCrossValidation(data, { kernel, ...settings }) / score).toBeCloseTo(1, 7);
    }
  },
);

test.each(['leave-one-out', 'generalised'])(
  'the %s search finds settings that remove most of the noise',
  (criterion) => {
    const truth = (points) =>
      Array.from({ length: points.length / 2 }, (_, i) => Math.sin(3 * points[2 * i]) * points[2 * i + 1]);
    const [random, points, probes] = [seededRandom(1), scatter(150, 2, 1), scatter(200, 2, 2)];
    const data = { points, values: truth(points).map((value) => value + 0.05 * random.normal()) };
    const expected = truth(probes);
    const error = (options) =>
      Math.hypot(
        ...fitRbf(data, options)
          .evaluate(probes)
          .map((value, i) => value - expected[i]),
      );
    const kernel = 'inverse-multiquadric';
    expect(error({ kernel, ...tuneRbf(data, { kernel, criterion }) })).toBeLessThan(error({ kernel }) / 2);
  },
);

test('a point that the polynomial cannot do without is named', () => {
  const data = { points: [0, 0, 1, 0, 2, 0, 3, 0, 1, 1], values: [1, 2, 3, 4, 5] };
  expect(() => leaveOneOut(data)).toThrow(/Without point 4 \(1, 1\)/);
});

import { describe, expect, test } from 'vitest';
import { largestError, relativeError } from '../../../tooling/config/numbers.js';
import { bendingEnergy, fitLandmarks, fitRbf, gramMatrix, rbfFromJson } from '../src/index.ts';
import { KERNEL_NAMES } from '../src/rbf/kernel-choice.ts';
import { solveDefinite, solveDense } from '../src/rbf/dense-solver.ts';
import { prepareProblem } from '../src/rbf/problem.ts';
import { solveSparse } from '../src/rbf/sparse-solver.ts';
import { finiteDifferences, forSamples, landmarks, scatter, scatteredData } from './samples.ts';

describe.each(KERNEL_NAMES)('%s', (kernel) => {
  test.each([1, 2, 3, 4])(
    'in %d dimensions passes through the data, has true derivatives and survives JSON',
    (dimension) => {
      forSamples(8, 30, (count, seed) => {
        const data = scatteredData(count, dimension, seed);
        const fit = fitRbf(data, { kernel, degree: 1 });
        const probes = scatter(5, dimension, seed + 7);
        expect(largestError(fit.evaluate(data.points), data.values)).toBeLessThan(1e-7);
        expect(
          relativeError(fit.gradient(probes), finiteDifferences(fit.evaluate, probes, dimension, 1e-6)),
        ).toBeLessThan(1e-5);
        expect(rbfFromJson(JSON.parse(JSON.stringify(fit))).evaluate(probes)).toEqual(fit.evaluate(probes));
      });
    },
  );

  test.each([1, 2, 3])('reproduces polynomials of degree %d, however it is smoothed', (degree) => {
    const polynomial = (points) =>
      Array.from({ length: points.length / 2 }, (_, i) => (0.3 + points[2 * i] - 2 * points[2 * i + 1]) ** degree);
    forSamples(15, 40, (count, seed) => {
      const [points, probes] = [scatter(count, 2, seed), scatter(5, 2, seed + 7)];
      const fit = fitRbf({ points, values: polynomial(points) }, { kernel, degree, smoothing: (seed % 3) / 10 });
      expect(largestError(fit.evaluate(probes), polynomial(probes))).toBeLessThan(1e-8);
    });
  });
});

// Point 0 has its neighbour 1 away, and point 2 has its neighbour 2 away.
test.each([
  ['thin-plate', (r) => (r / 4) ** 2 * Math.log(r / 4)],
  ['multiquadric', (r) => -Math.hypot(r, 4) / 4],
  ['inverse-multiquadric', (r) => 4 / Math.hypot(r, 4)],
  ['wendland-c2', (r) => (1 - r / 4) ** 4 * (r + 1)],
  ['wendland-c4', (r) => (1 - r / 4) ** 6 * (35 * (r / 4) ** 2 + 18 * (r / 4) + 3)],
  ['gaussian', (r) => Math.exp(-(r * r) / 16)],
  ['truncated-gaussian', (r) => (r <= 2 ? Math.exp(-(r * r) / 16) : 0)],
  ['inverse-quadratic', (r) => 16 / (r * r + 16)],
  ['hardy', (r, radius) => -Math.hypot(r, radius) / 4],
  ['hardy-inverse', (r, radius) => 4 / Math.hypot(r, radius)],
  ['hardy-inverse-quadratic', (r, radius) => 16 / (r * r + radius * radius)],
])('the Gram matrix of %s holds its formula', (kernel, formula) => {
  const gram = gramMatrix({ points: [0, 1, 3], dimension: 1 }, { kernel, width: 4, cutoff: 0.5 });
  expect(largestError([gram[1], gram[2], gram[6]], [formula(1, 1), formula(3, 2), formula(3, 1)])).toBeLessThan(1e-14);
});

describe('norms', () => {
  const stretched = {
    length: ([x, y]) => Math.hypot(3 * x, y),
    gradient: ([x, y]) => [(9 * x) / Math.hypot(3 * x, y), y / Math.hypot(3 * x, y)],
  };
  const data = scatteredData(40, 2, 1);
  const probes = scatter(8, 2, 2);

  test.each([
    [1, 7],
    [3, Math.cbrt(91)],
    [Infinity, 4],
    [stretched, Math.hypot(9, 4)],
  ])('%o measures distance, interpolates and has true derivatives', (norm, distance) => {
    const gram = gramMatrix({ points: [0, 0, 3, -4] }, { kernel: 'gaussian', width: 5, norm });
    expect(gram[1]).toBeCloseTo(Math.exp(-((distance / 5) ** 2)), 14);
    for (const kernel of ['inverse-multiquadric', 'wendland-c2']) {
      const fit = fitRbf(data, { kernel, norm });
      expect(largestError(fit.evaluate(data.points), data.values)).toBeLessThan(1e-8);
      expect(relativeError(fit.gradient(probes), finiteDifferences(fit.evaluate, probes, 2, 1e-7))).toBeLessThan(1e-5);
      expect(rbfFromJson(JSON.parse(JSON.stringify(fit)), { norm: stretched }).evaluate(probes)).toEqual(
        fit.evaluate(probes),
      );
    }
  });

  test('a norm or kernel of your own must be handed in again', () => {
    const kernel = { value: (s) => Math.exp(-s), slope: (s) => -Math.exp(-s), degree: -1 };
    const json = fitRbf(data, { kernel, norm: stretched }).toJSON();
    expect(() => rbfFromJson(json, { kernel })).toThrow(/norm of your own/);
    expect(() => rbfFromJson(json, { norm: stretched })).toThrow(/kernel of your own/);
  });
});

describe('the sparse solver', () => {
  test.each(['wendland-c2', 'wendland-c4', 'truncated-gaussian'])('equals the dense one for %s', (kernel) => {
    forSamples(350, 450, (count, seed) => {
      const options = { kernel, degree: (seed % 3) - 1, smoothing: (count % 2) / 100 };
      const problem = prepareProblem(scatteredData(count, 1 + (seed % 2), seed), options);
      const [sparse, dense] = [solveSparse, solveDense].map((solve) => solve(problem, problem.values));
      const terms = ({ weights, trend }) => [...weights.data, ...trend.data];
      expect(relativeError(terms(sparse), terms(dense))).toBeLessThan(1e-8);
    });
  });

  test('gives NaN at NaN, and 0 out of reach', () => {
    const fit = fitRbf(scatteredData(50, 2, 1), { kernel: 'wendland-c2' });
    expect([...fit.evaluate([9, 9, 0, NaN])]).toEqual([0, 0, NaN, NaN]);
    expect([...fit.gradient([NaN, 0, 9, 9])]).toEqual([NaN, NaN, NaN, NaN, 0, 0, 0, 0]);
  });

  test('takes what is refused as a dense problem', () => {
    const points = Float64Array.from(
      { length: 40_000 },
      (_, i) => (i & 1 ? Math.floor(i / 400) : (i >> 1) % 200) + Math.sin(i) / 3,
    );
    const data = { points, values: points.map(Math.cos) };
    expect(() => fitRbf(data)).toThrow(/20000 points needs 3.0 GB.*Wendland kernel, or fewer centres/);
    expect(largestError(fitRbf(data, { kernel: 'wendland-c2' }).evaluate(points), data.values)).toBeLessThan(1e-9);
  });
});

test('bending energy is the integral of the squared second derivatives', () => {
  const fit = fitRbf({ points: [-1, -1, 1, -1, 1, 1, -1, 1, 0.2, 0], values: [1, -1, 1, -1, 0.5] });
  // The midpoint rule, with x = 2 tan u to cover the whole plane.
  const steps = 300;
  const axis = Array.from({ length: steps }, (_, i) => 2 * Math.tan(Math.PI * ((i + 0.5) / steps - 0.5)));
  const points = Float64Array.from(axis.flatMap((y) => axis.flatMap((x) => [x, y])));
  const stretch = (x) => (Math.PI / steps) * (2 + (x * x) / 2);
  const integral = finiteDifferences(fit.gradient, points, 2, 1e-4).reduce(
    (sum, curvature, at) => sum + curvature ** 2 * stretch(points[2 * (at >> 2)]) * stretch(points[2 * (at >> 2) + 1]),
    0,
  );
  expect(bendingEnergy(fit) / integral).toBeCloseTo(1, 2);
});

test('a warp has the bending energy of its two coordinates, and an affine one has none', () => {
  const pairs = landmarks(12, 1);
  const expected = bendingEnergy(fitRbf({ points: pairs.source, values: pairs.target }));
  expect(bendingEnergy(fitLandmarks(pairs)) / expected).toBeCloseTo(1, 8);
  expect(bendingEnergy(fitLandmarks(pairs, { model: 'affine' }))).toBe(0);
  expect(() => bendingEnergy(fitLandmarks(pairs, { model: 'gaussian' }))).toThrow(/needs a thin-plate fit/);
});

test('JSON of another version is refused', () => {
  expect(() => rbfFromJson({ ...fitRbf(scatteredData(5, 2, 1)).toJSON(), version: 2 })).toThrow(/"version"/);
});

const square = { points: [0, 0, 1, 0, 0, 1, 1, 1], values: [1, 2, 3, 5] };
test.each([
  [{ points: [0, 0, 1, 0, 0, 1, 1, 0] }, {}, /Points 1 \(1, 0\) and 3 \(1, 0\) are duplicates/, [1, 3]],
  [{ points: [0, 0, 1, 0, 0, 1, 1, 0] }, { smoothing: [1, 0, 0, 0] }, /1 \(1, 0\) and 3 \(1, 0\)/, [1, 3]],
  [{ points: [0, 0, 1, 1, 2, 2, 4, 4] }, {}, /from 0 \(0, 0\) to 3 \(4, 4\), lie on one line/, []],
  [{ points: [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0], dimension: 3 }, {}, /lie in one plane/, []],
  [{ points: [0, 0, 1, 0, 0, NaN, 1, 1] }, {}, /Point 2 holds NaN/, [2]],
  [{ values: [1, Infinity, 3, 4] }, {}, /value of point 1 holds Infinity/, [1]],
  [{ values: [1, 2, 3] }, {}, /4 points but 3 values/, []],
  [{ variances: [1, 1, 0, 1] }, {}, /variance of point 2 is 0/, [2]],
  [{ dimension: 3 }, {}, /8 numbers do not make whole points of dimension 3/, []],
  [
    {
      points: [
        [0, 0],
        [1, 0],
        [0, 1],
        [1, 1],
      ],
    },
    {},
    /flat list of numbers/,
    [],
  ],
  [
    {
      values: [
        [1, 2],
        [2, 3],
        [3, 4],
        [5, 6],
      ],
    },
    {},
    /flat list of numbers/,
    [],
  ],
  [{ values: undefined }, {}, /values must be a flat list of numbers/, []],
  [{}, { degree: 2 }, /Too few points.*needs 6, and there are 4/, []],
  [{}, { degree: 4 }, /degree must be/, []],
  [{}, { smoothing: [0, 1] }, /4 points but 2 smoothings/, []],
  [{}, { kernel: 'cubic' }, /no kernel called "cubic"/, []],
  [{}, { kernel: { value: Math.exp, slope: Math.exp } }, /and a degree/, []],
  [{}, { norm: 0.5 }, /norm must be/, []],
  [
    { points: [0, 0, 1e-9, 0, 0, 1, 1, 1] },
    { kernel: 'gaussian' },
    /singular.*closest points are 0 \(0, 0\) and 1/,
    [0, 1],
  ],
])('bad data is diagnosed: %#', (data, options, message, points) => {
  expect(() => fitRbf({ ...square, ...data }, options)).toThrow(
    expect.objectContaining({ name: 'FitError', message: expect.stringMatching(message), points }),
  );
});

test.each([517, 531])('a dense fit of %i points, which spans several panels, needs no elimination', (count) => {
  const points = Float64Array.from({ length: 2 * count }, (_, i) => Math.sin(1.3 * i * i));
  const values = points.map((value, i) => value * points[i ^ 1]);
  // A fault in Cholesky's method would mostly show as a fall back to elimination, and so stay hidden.
  const problem = prepareProblem({ points, values }, {});
  expect(solveDefinite(problem, problem.values)).toBeDefined();
  const misses = fitRbf({ points, values })
    .evaluate(points)
    .map((value, i) => Math.abs(value - values[i]));
  expect(Math.max(...misses)).toBeLessThan(1e-9);
});

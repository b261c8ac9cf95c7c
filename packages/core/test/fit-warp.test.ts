import { rmsDistance, seededRandom, simulateScene } from '@rbf/sky';
import { describe, expect, test } from 'vitest';
import { fitWarp, linearWarp, warpFromJson } from '../src/index.ts';

/** Noisy pairs between two simulated shots, and other points with their true places. */
function measured(count, common, second, seed = 1) {
  const random = seededRandom(seed);
  const truth = simulateScene({ seed, common, shots: [{}, second] }).truth(0, 1);
  const variances = Float64Array.from({ length: count }, () => random.uniform(0.02, 0.2) ** 2);
  const target = truth.target
    .slice(0, 2 * count)
    .map((value, i) => value + Math.sqrt(variances[i >> 1]) * random.normal());
  return { pairs: { source: truth.source.slice(0, 2 * count), target, variances }, truth };
}
const errorOf = ({ warp }, truth) => rmsDistance(warp.map(truth.source), truth.target);
const LENS = { distortion: 0.02, decentre: 0.2 };

describe('linear models', () => {
  const source = Float64Array.of(10, 20, 900, 50, 870, 700, 40, 650, 500, 300, 200, 500);
  test.each([
    ['similarity', [0.6, -0.8, 5, 0.8, 0.6, -7, 0, 0, 1]],
    ['similarity', [-1.2, 1.6, 5, 1.6, 1.2, -7, 0, 0, 1]],
    ['affine', [1.1, 0.2, 5, -0.1, 0.9, -7, 0, 0, 1]],
    ['homography', [1.1, 0.2, 5, -0.1, 0.9, -7, 4e-4, -2e-4, 1]],
  ])('exact pairs give back their %s, and no richer model', (linear, matrix) => {
    const target = linearWarp(matrix).map(source);
    const fit = fitWarp({ source, target });
    expect(fit.choice).toEqual({ linear });
    expect(rmsDistance(fit.warp.map(source), target)).toBeLessThan(1e-7);
    expect(rmsDistance(fit.warp.inverse(target), source)).toBeLessThan(1e-7);
  });

  test('points on one line fix a similarity but not an affine map', () => {
    const line = Float64Array.from({ length: 40 }, (_, i) => (i >> 1) * (1 + (i & 1)));
    const pairs = { source: line, target: line.map((value) => value + 3) };
    expect(rmsDistance(fitWarp(pairs).warp.map(Float64Array.of(5, 0)), Float64Array.of(8, 3))).toBeLessThan(1e-9);
    expect(() => fitWarp(pairs, { model: 'affine' })).toThrow(/one line/);
  });
});

test('no RBF is chosen when the pairs do not call for one', () => {
  for (const count of [5, 15, 100, 1500]) {
    expect(fitWarp(measured(count, {}, { roll: 30, pan: [0.02, 0] }).pairs).choice.kernel).toBeUndefined();
  }
});

test.each([
  ['a flipped lens', LENS, { roll: 180 }, 0.03],
  ['a fisheye', { fisheye: true, fieldOfView: 140 }, { pan: [12, 4], roll: 8 }, 0.05],
  ['a ripple', {}, { ripple: 1 }, 0.06],
])('%s is followed far better than by a homography, and the fit knows its error', (_, common, second, limit) => {
  const { pairs, truth } = measured(1500, common, second);
  const fit = fitWarp(pairs);
  const error = errorOf(fit, truth);
  expect(error).toBeLessThan(limit);
  expect(errorOf(fitWarp(pairs, { model: 'homography' }), truth)).toBeGreaterThan(10 * error);
  const variances = fit.variance(truth.source);
  const expected = Math.sqrt((2 * variances.reduce((a, b) => a + b)) / variances.length);
  expect(Math.abs(Math.log2(error / expected))).toBeLessThan(1);
});

test('wrong pairs are found and do no harm', () => {
  const { pairs, truth } = measured(400, LENS, { roll: 180 });
  const clean = errorOf(fitWarp(pairs), truth);
  for (let i = 0; i < 400; i += 8) pairs.target[2 * i] += 3 + i / 4;
  const fit = fitWarp(pairs);
  expect([...fit.inliers.keys()].filter((i) => !fit.inliers[i])).toEqual(Array.from({ length: 50 }, (_, i) => 8 * i));
  expect(errorOf(fit, truth)).toBeLessThan(1.4 * clean);
});

test.each(['thin-plate', 'multiquadric', 'inverse-multiquadric', 'wendland-c2', 'wendland-c4'])(
  'the %s kernel can be requested, has a true inverse and survives JSON',
  (model) => {
    const { pairs, truth } = measured(600, LENS, { roll: 180 });
    const fit = fitWarp(pairs, { model });
    expect(fit.choice.kernel).toBe(model);
    expect(errorOf(fit, truth)).toBeLessThan(0.1);
    const copy = warpFromJson(JSON.parse(JSON.stringify(fit.warp)));
    expect(rmsDistance(copy.inverse(fit.warp.map(truth.source)), truth.source)).toBeLessThan(1e-6);
  },
);

test('a given width and smoothing are used', () => {
  const { pairs } = measured(200, LENS, { roll: 180 });
  const { choice } = fitWarp(pairs, { model: 'multiquadric', width: 321, smoothing: 0.01 });
  expect(choice.width).toBe(321);
  expect(choice.smoothing).toBeCloseTo(0.01, 12);
});

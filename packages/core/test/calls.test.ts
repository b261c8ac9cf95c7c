import {
  bendingEnergy,
  fitLandmarks,
  fitRbf,
  fitWarp,
  leaveOneOut,
  linearWarp,
  tuneRbf,
  warpFromJson,
} from '@rbf/core';
import { expect, test, vi } from 'vitest';
import { scatter } from './samples.ts';
import { largestError } from '../../../tooling/config/numbers.js';

const points = Array.from({ length: 30 }, (_, i) => i / 5);
const data = { dimension: 1, points, values: points.map((x, i) => Math.sin(x) + 0.1 * Math.sin(i * i)) };
const source = scatter(40, 2, 1).map((x) => 100 * x);
const pairs = { source, target: source.map((value, i) => value + Math.sin(source[i ^ 1] / 30)) };

function warningsOf(call) {
  const spy = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  call();
  const warnings = spy.mock.calls.flat();
  spy.mockRestore();
  return warnings;
}

test.each([
  ['kernal', () => fitRbf(data, { kernal: 'gaussian' })],
  ['gaussian', () => fitRbf(data, 'gaussian')],
  ['dimensions', () => fitRbf({ points: source, values: points.concat(points).slice(0, 40), dimensions: 2 })],
  ['width', () => tuneRbf(data, { width: 1, smoothings: [1] })],
  ['kernel', () => fitLandmarks(pairs, { kernel: 'gaussian' })],
  ['weights', () => fitLandmarks({ ...pairs, weights: [] })],
  ['modle', () => fitWarp(pairs, { modle: 'affine' })],
])('"%s" draws one warning that names it, however often it is given', (name, call) => {
  expect(warningsOf(() => [call(), call()])).toEqual([expect.stringContaining(`"${name}"`)]);
});

test('a tuning is the options of the fit that it found', () => {
  const tuning = tuneRbf(data, { kernel: 'gaussian', degree: 1, norm: 1 });
  const { width, smoothing, score } = tuning;
  expect(fitRbf(data, tuning).toJSON()).toEqual(
    fitRbf(data, { kernel: 'gaussian', degree: 1, norm: 1, width, smoothing }).toJSON(),
  );
  expect(leaveOneOut(data, tuning).reduce((sum, miss) => sum + miss ** 2, 0) / 30).toBeCloseTo(score, 8);
});

test('warps take plain arrays', () => {
  const fit = fitWarp(pairs);
  for (const warp of [fit.warp, fitLandmarks(pairs), linearWarp(Float32Array.of(2, 0, 1, 0, 2, 0, 0, 0, 1))]) {
    for (const way of ['map', 'jacobian', 'inverse'])
      expect(warp[way]([5, 7])).toEqual(warp[way](Float64Array.of(5, 7)));
  }
  expect(fit.variance([5, 7])).toEqual(fit.variance(Float64Array.of(5, 7)));
});

const norm = {
  length: ([x, y]) => Math.hypot(x, 3 * y),
  gradient: ([x, y]) => [x / Math.hypot(x, 3 * y), (9 * y) / Math.hypot(x, 3 * y)],
};

test.each(['gaussian', 'wendland-c2', 'thin-plate', 'shepard', 'shepard-affine'])(
  'under a stretched norm, %s is the Euclidean warp of the stretched plane',
  (model) => {
    const stretched = (list) => list.map((value, i) => (i & 1 ? 3 * value : value));
    const probes = scatter(20, 2, 9).map((x) => 100 * x);
    const options = { model, width: 40, linear: 'affine' };
    const warp = fitLandmarks(pairs, { ...options, norm });
    const plain = fitLandmarks({ ...pairs, source: stretched(source) }, options);
    expect(largestError(warp.map(probes), plain.map(stretched(probes)))).toBeLessThan(1e-7);
    expect(largestError(warp.jacobian(probes), stretched(plain.jacobian(stretched(probes))))).toBeLessThan(1e-7);
    expect(largestError(warp.inverse(warp.map(probes)), probes)).toBeLessThan(1e-6);
    const json = JSON.parse(JSON.stringify(warp));
    expect(warpFromJson(json, { norm }).map(probes)).toEqual(warp.map(probes));
    expect(() => warpFromJson(json)).toThrow('norm of your own');
  },
);

test('a norm is stored, is followed by fitWarp, and is refused where it can have no effect', () => {
  const warp = fitLandmarks(pairs, { model: 'gaussian', norm: Infinity });
  expect(warpFromJson(JSON.parse(JSON.stringify(warp))).map([5, 7])).toEqual(warp.map([5, 7]));
  for (const model of ['auto', 'gaussian']) {
    const fit = fitWarp(pairs, { model, norm });
    expect(fit.warp.toJSON().norm).toBe('custom');
    expect(largestError(fit.warp.map(source), pairs.target)).toBeLessThan(0.1);
  }
  expect(() => fitLandmarks(pairs, { model: 'b-spline', norm })).toThrow('measures no distances');
  expect(() => bendingEnergy(fitLandmarks(pairs, { norm }))).toThrow('Euclidean');
});

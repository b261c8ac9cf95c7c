import { rmsDistance, seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { largestError } from '../../../tooling/config/numbers.js';
import { fitWarp, MODEL_NAMES, warpFromJson } from '../src/index.ts';
import { scatter } from './samples.ts';

const NOISE = 0.05;
const bent = (points) => points.map((x, i) => 10 + x + 2 * Math.sin(points[i ^ 1] / 250));
const probes = scatter(200, 2, 9).map((x) => 100 + 800 * x);
const errorOf = ({ warp }) => rmsDistance(warp.map(probes), bent(probes));

const random = seededRandom(1);
const source = scatter(150, 2, 1).map((x) => 1000 * x);
const WRONG = [5, 60, 99];
const pairs = {
  source,
  target: bent(source).map((x, i) => x + NOISE * random.normal() + (WRONG.includes(i / 2) ? 40 : 0)),
};
const inliersOf = (points) => points.filter((_, i) => !WRONG.includes(i >> 1));
const linearError = errorOf(fitWarp(pairs, { model: 'homography' }));

test.each(MODEL_NAMES.slice(3))('%s beats a homography, ignores wrong pairs and knows its error', (model) => {
  const fit = fitWarp(pairs, { model });
  expect(fit.choice.kernel).toBe(model);
  expect(errorOf(fit)).toBeLessThan(linearError / 2);
  expect([...fit.inliers.keys()].filter((i) => !fit.inliers[i])).toEqual(WRONG);
  const expected = Math.sqrt((2 * fit.variance(probes).reduce((a, b) => a + b)) / 200);
  expect(Math.abs(Math.log2(errorOf(fit) / expected))).toBeLessThan(1);
  expect(warpFromJson(JSON.parse(JSON.stringify(fit.warp))).map(probes)).toEqual(fit.warp.map(probes));
});

test.each(['auto', 'multiquadric', 'wendland-c4', 'hardy', 'shepard-affine', 'nurbs'])(
  'with no smoothing, %s passes through every inlier and still tells its held-out misses',
  (model) => {
    const fit = fitWarp(pairs, { model, smoothing: 0 });
    expect(largestError(inliersOf(fit.warp.map(source)), inliersOf(pairs.target))).toBeLessThan(1e-6);
    expect(Math.hypot(...inliersOf(fit.heldOut)) / Math.sqrt(2 * 147)).toBeGreaterThan(NOISE);
    expect(fit.heldOut[2 * WRONG[0]]).toBeGreaterThan(35);
  },
);

test('a width of a few spacings puts a Wendland kernel on every inlier', () => {
  expect(fitWarp(pairs, { width: '3x' }).choice).toMatchObject({ kernel: 'wendland-c2', centres: 147 });
});

test('pairs measured twice keep their spacing, and are named where they cannot be fitted', () => {
  const twice = { source: [...source, ...source], target: [...pairs.target, ...pairs.target] };
  expect(fitWarp(twice, { width: '3x' }).choice.width).toBe(fitWarp(pairs, { width: '3x' }).choice.width);
  for (const options of [{ model: 'hardy' }, { smoothing: 0 }]) {
    expect(() => fitWarp(twice, options)).toThrow(/Points 0 .* and 150 .* are duplicates/);
  }
});

test.each([
  [{ model: 'cubic' }, /no model called "cubic".*nurbs/],
  [{ width: 'wide' }, /width must be positive/],
  [{ model: 'shepard', smoothing: -1 }, /smoothing must be 0 or more/],
])('bad options are diagnosed: %o', (options, message) => {
  expect(() => fitWarp(pairs, options)).toThrow(message);
});

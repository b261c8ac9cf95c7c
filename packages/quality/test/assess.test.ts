import { fitWarp, linearWarp } from '@rbf/core';
import { rmsDistance, seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { assess, checkFolds, fitWithoutFolds } from '../src/index.ts';

const size = { width: 1600, height: 1000 };
const sizes = { reference: size, frame: size };

/** Noisy pairs under `map`, at the places that `keep` allows. */
function pairsUnder(map, { count = 500, keep = () => true, noise = 0.1 } = {}) {
  const random = seededRandom(1);
  const places = Array.from({ length: count }, () => [random.uniform(0, 1600), random.uniform(0, 1000)]).filter(
    (place) => keep(...place),
  );
  const exact = Float64Array.from(places.flatMap((place) => map(...place)));
  return {
    source: Float64Array.from(places.flat()),
    target: exact.map((value) => value + noise * random.normal()),
    variances: new Float64Array(places.length).fill(noise ** 2),
    exact,
  };
}

const barrel = (strength) => (x, y) => {
  const factor = 1 + (strength * ((x - 800) ** 2 + (y - 500) ** 2)) / 1e6;
  return [800 + (x - 800) * factor, 500 + (y - 500) * factor];
};

test('rotation, scale, mirror, overlap and the Jacobian are those of the map', () => {
  const [cos, sin] = [2 * Math.cos(0.5), 2 * Math.sin(0.5)];
  const pairs = pairsUnder((x, y) => [cos * x + sin * y, sin * x - cos * y + 2000]);
  const { quality } = assess(fitWarp(pairs), pairs, { reference: size, frame: { width: 4000, height: 4000 } });
  expect(quality).toMatchObject({ mirrored: true, overlap: 1 });
  expect(quality.rotation).toBeCloseTo((0.5 * 180) / Math.PI, 2);
  expect(quality.scale).toBeCloseTo(2, 3);
  for (const area of quality.jacobian) expect(area).toBeCloseTo(-4, 2);
  // Noise of 0.1 along each axis, in frame pixels.
  expect(quality.residual).toBeCloseTo((0.1 * Math.SQRT2) / 2, 2);
});

test('for a similarity the expected error is the textbook one', () => {
  const pairs = pairsUnder((x, y) => [x + 1, y - 2]);
  const { expectedError } = assess(fitWarp(pairs, { model: 'similarity' }), pairs, sizes).quality;
  expect(expectedError / (0.1 * Math.sqrt(4 / 500))).toBeCloseTo(1, 1);
});

test('the error map grows beyond the pairs, and an ignored region does not count', () => {
  const pairs = pairsUnder(barrel(-0.01), { keep: (x) => x < 800 });
  const fit = fitWarp(pairs);
  const { quality, errorMap } = assess(fit, pairs, sizes);
  const [inside, outside] = [8, 30].map((column) => 10 * errorMap.columns + column);
  expect([errorMap.supported[inside], errorMap.supported[outside]]).toEqual([1, 0]);
  expect(errorMap.errors[outside]).toBeGreaterThan(5 * errorMap.errors[inside]);
  expect(quality.support).toBeCloseTo(0.53, 1);
  expect(assess(fit, pairs, sizes, { ignore: (x) => x > 800 }).quality.expectedError).toBeLessThan(
    quality.expectedError / 3,
  );
});

test('a fold is found where it is, and a mirror is none', () => {
  // The radius turns back where 3 · 0.6 · r² is a million: beyond 745 px from the centre.
  const { folds } = checkFolds(fitWarp(pairsUnder(barrel(-0.6))).warp, size);
  expect(folds.length).toBeGreaterThan(20);
  for (let i = 0; i < folds.length; i += 2) expect(Math.hypot(folds[i] - 800, folds[i + 1] - 500)).toBeGreaterThan(740);
  expect(checkFolds(linearWarp([-1, 0, 0, 0, 1, 0, 0, 0, 1]), size)).toMatchObject({
    mirrored: true,
    folds: { length: 0 },
  });
});

test.each([500, 650])('a warp that would fold beyond pairs within %i px relaxes there, and loses nothing', (radius) => {
  const pairs = pairsUnder(barrel(-0.6), { keep: (x, y) => Math.hypot(x - 800, y - 500) < radius });
  const [plain, sound] = [fitWarp(pairs), fitWithoutFolds(pairs, size)];
  expect(checkFolds(plain.warp, size).folds.length).toBeGreaterThan(0);
  expect(checkFolds(sound.warp, size).folds).toHaveLength(0);
  expect(sound.repair).toBe('relaxed');
  const errorOf = ({ warp }) => rmsDistance(warp.map(pairs.source), pairs.exact);
  expect(errorOf(sound)).toBeLessThan(1.02 * errorOf(plain));
});

test('pairs that themselves fold get a smoother warp that does not', () => {
  const sound = fitWithoutFolds(pairsUnder(barrel(-0.6), { count: 200 }), size);
  expect(['smoothed', 'linear']).toContain(sound.repair);
  expect(checkFolds(sound.warp, size).folds).toHaveLength(0);
});

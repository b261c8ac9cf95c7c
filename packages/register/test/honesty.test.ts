// The first seeds of `pnpm bench honesty`.
import { relatedLists, rmsDistance, seededRandom, unrelatedLists } from '@rbf/sky';
import { expect, test } from 'vitest';
import { findRegistration, Refusal } from '../src/index.ts';

const seeds = (count) => Array.from({ length: count }, (_, i) => i + 1);

test.each(seeds(15))('unrelated lists %i are refused', (seed) => {
  const { frame, reference } = unrelatedLists(seed);
  expect(() => findRegistration(frame, reference)).toThrow(Refusal);
});

test('the true error is within a factor of 2 of the expected one, 9 times in 10', () => {
  const ratios = seeds(40).map((seed) => {
    const { frame, reference, scene } = relatedLists(seed);
    const { warp, quality } = findRegistration(frame, reference);
    const { source, target } = scene.truth(0, 1);
    return rmsDistance(warp.inverse(target), source) / quality.expectedError;
  });
  expect(ratios.filter((ratio) => ratio >= 0.5 && ratio <= 2).length).toBeGreaterThanOrEqual(36);
});

test.each(['similarity', 'homography'])('a demanded %s owns up to the distortion that it leaves', (model) => {
  const size = { width: 2000, height: 1500 };
  const random = seededRandom(1);
  const places = Float64Array.from({ length: 800 }, (_, i) => random.uniform(0, i & 1 ? size.height : size.width));
  const bent = places.map((value, i) => value + 20 + Math.sin(places[i ^ 1] / 400));
  const frame = { ...size, points: bent.map((value) => value + 0.05 * random.normal()) };
  const { warp, quality } = findRegistration(frame, { ...size, points: places }, { model });
  expect(quality.expectedError / rmsDistance(warp.map(places), bent)).toBeCloseTo(1, 0.5);
});

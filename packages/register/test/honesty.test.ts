// The first seeds of `pnpm bench honesty`.
import { relatedLists, rmsDistance, unrelatedLists } from '@rbf/sky';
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

import { fitLandmarks, linearWarp, MODEL_NAMES } from '@rbf/core';
import { expect, test } from 'vitest';
import { largestError } from '../../../tooling/config/numbers.js';
import { checkFolds, findFoldRegions, unfoldLandmarks } from '../src/index.ts';

const size = { width: 400, height: 300 };
const CORNERS = [0, 0, 399, 0, 0, 299, 399, 299];

function pinned(source, target) {
  return { source: Float64Array.from([...CORNERS, ...source]), target: Float64Array.from([...CORNERS, ...target]) };
}

const crossed = pinned([150, 150, 250, 150], [220, 150, 180, 150]);
const lone = (shift) => ({ source: Float64Array.of(200, 150), target: Float64Array.of(200 + shift, 150) });
const bump = { model: 'wendland-c2', width: 100, linear: 'identity' };

test('a lone Wendland landmark folds from the shift that theory gives, and where it says', () => {
  // The kernel's steepest slope is 135 / 64 per width, a quarter of a width out.
  const limit = (100 * 64) / 135;
  expect(findFoldRegions(fitLandmarks(lone(0.99 * limit), bump), size)).toEqual([]);
  const regions = findFoldRegions(fitLandmarks(lone(1.02 * limit), bump), size);
  expect(regions).toHaveLength(1);
  expect(Math.hypot(regions[0].x - 225, regions[0].y - 150)).toBeLessThan(3);
});

test('separate folds are separate regions, the largest first', () => {
  const pairs = { source: Float64Array.of(80, 80, 280, 200), target: Float64Array.of(110, 80, 340, 200) };
  const regions = findFoldRegions(fitLandmarks(pairs, { ...bump, width: 50 }), size);
  expect(regions.map(({ y }) => Math.round(y / 10))).toEqual([20, 8]);
});

test('a mirror is no fold', () => {
  expect(findFoldRegions(linearWarp([-1, 0, 399, 0, 1, 0, 0, 0, 1]), size)).toEqual([]);
});

test('a fold that misses the source does not count', () => {
  const warp = fitLandmarks(lone(60), bump);
  expect(findFoldRegions(warp, size, { targetSize: size })).toHaveLength(1);
  expect(findFoldRegions(warp, size, { targetSize: { width: 150, height: 300 } })).toEqual([]);
});

test('a fold far smaller than the even samples is found beside its landmarks', () => {
  const large = { width: 6000, height: 4000 };
  const pairs = { source: Float64Array.of(3015, 2015, 3019, 2015), target: Float64Array.of(3019, 2015, 3015, 2015) };
  const warp = fitLandmarks(pairs, { ...bump, width: 10 });
  expect(findFoldRegions(warp, large)).toEqual([]);
  expect(findFoldRegions(warp, large, { landmarks: pairs.source })).toMatchObject([{ x: 3017, y: 2015 }]);
});

test('a warp that does not fold is left alone', () => {
  const { warp, changed } = unfoldLandmarks(lone(20), size, bump);
  expect(changed).toEqual({});
  expect(warp.toJSON()).toEqual(fitLandmarks(lone(20), bump).toJSON());
});

test('a wider kernel is preferred, and still passes through the landmarks', () => {
  const { warp, changed } = unfoldLandmarks(lone(60), size, bump);
  expect(changed).toEqual({ width: 150 });
  expect(largestError(warp.map(lone(60).source), lone(60).target)).toBeLessThan(1e-9);
});

const bending = MODEL_NAMES.filter((model) => fitLandmarks(crossed, { model }).toJSON().type !== 'linear');

test.each(bending)('%s: crossed landmarks are smoothed, by little more than they need', (model) => {
  const { warp, changed } = unfoldLandmarks(crossed, size, { model });
  expect(checkFolds(warp, size, { step: 1.7 }).folds).toHaveLength(0);
  expect(warp.toJSON()).toEqual(fitLandmarks(crossed, { model, ...changed }).toJSON());
  const rougher = fitLandmarks(crossed, { model, smoothing: changed.smoothing / 3 });
  expect(findFoldRegions(rougher, size)).not.toEqual([]);
});

test('a warp that crushes the image onto a line cannot be repaired', () => {
  const pairs = { source: Float64Array.of(0, 0, 100, 0, 0, 100), target: Float64Array.of(0, 0, 100, 0, 50, 0) };
  expect(() => unfoldLandmarks(pairs, size)).toThrow(/one line/);
});

test('a size that is none is refused, since it would hide every fold', () => {
  const pairs = { source: [80, 100], target: [120, 100] };
  for (const size of [{}, [200, 200], { width: 200, height: NaN }]) {
    expect(() => findFoldRegions(fitLandmarks(pairs), size)).toThrow('{ width, height }');
    expect(() => unfoldLandmarks(pairs, size)).toThrow('{ width, height }');
  }
});

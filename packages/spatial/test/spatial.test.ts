import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boundsOf, pickPoints, PointIndex, spreadSubset, typicalSpacing } from '../src/index.ts';

// Small integers, so that ties and repeated points are common.
const coordinate = fc.integer({ min: -30, max: 30 });
const cloud = fc.array(fc.tuple(coordinate, coordinate), { maxLength: 200, size: 'max' });

test('nearest and within agree with looking at every point', () => {
  fc.assert(
    fc.property(cloud, coordinate, coordinate, fc.nat(12), (points, x, y, count) => {
      const index = new PointIndex(points.flat());
      const squares = points.map(([px, py]) => (px - x) ** 2 + (py - y) ** 2);
      expect(index.nearest(x, y, count).map((i) => squares[i])).toEqual(
        squares.toSorted((a, b) => a - b).slice(0, count),
      );
      expect(index.within(x, y, count).sort((a, b) => a - b)).toEqual(
        [...squares.keys()].filter((i) => squares[i] <= count ** 2),
      );
    }),
    { seed: 1 },
  );
});

test('the spacing of a lattice is its step', () => {
  const lattice = Array.from({ length: 100 }, (_, i) => [7 * (i % 10), 7 * Math.floor(i / 10)]).flat();
  expect(typicalSpacing(lattice)).toBe(7);
});

test('a spread subset reaches the corners although the best points crowd the middle', () => {
  const crowd = Array.from({ length: 500 }, (_, i) => [500 + (i % 23), 500 + (i % 19)]);
  const field = Array.from({ length: 121 }, (_, i) => [100 * (i % 11), 100 * Math.floor(i / 11)]);
  const points = [...crowd, ...field].flat();
  const subset = spreadSubset(points, 100);
  expect(new Set(subset).size).toBe(100);
  expect(subset[0]).toBe(0);
  expect(subset.filter((i) => i < 500).length).toBeLessThan(20);
  expect(boundsOf(pickPoints(points, subset))).toEqual({ left: 0, top: 0, right: 1000, bottom: 1000 });
});

test('half a point is refused', () => {
  expect(() => new PointIndex([1, 2, 3])).toThrow(/3 numbers do not make whole/);
});

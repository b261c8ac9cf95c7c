import { seededRandom } from '@rbf/sky';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MatchError, matchStars } from '../src/index.ts';

function scatter(count, seed) {
  const random = seededRandom(seed);
  return Float64Array.from({ length: 2 * count }, () => random.uniform(0, 2000));
}

function moved(points, { angle = 0.3, scale = 1, mirrored = false, noise = 0.05 } = {}) {
  const random = seededRandom(99);
  const [cos, sin] = [scale * Math.cos(angle), scale * Math.sin(angle)];
  return points.map((_, i) => {
    const [x, y] = [mirrored ? -points[i & ~1] : points[i & ~1], points[i | 1]];
    return (i & 1 ? sin * x + cos * y : cos * x - sin * y) + 30 + noise * random.normal();
  });
}

const rightPairs = ({ referenceStars, frameStars }) =>
  referenceStars.filter((star, i) => star === frameStars[i]).length;

test('bare points are paired at any rotation, scale and mirror', () => {
  const motion = fc.record({
    angle: fc.double({ min: 0.01, max: 6.27, noNaN: true }),
    scale: fc.double({ min: 0.25, max: 4, noNaN: true }),
    mirrored: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.integer({ min: 6, max: 400 }), motion, (count, how) => {
      const points = scatter(count, count);
      const match = matchStars({ points }, { points: moved(points, how) });
      expect(rightPairs(match)).toBe(match.frameStars.length);
      expect(match.frameStars.length).toBeGreaterThan(0.8 * count);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('brightness that says nothing, and stars that the other list lacks, do not stop a match', () => {
  const points = scatter(300, 1);
  const frame = moved(points);
  frame.set(moved(scatter(90, 2)), 2 * 210);
  const random = seededRandom(3);
  const fluxes = Float64Array.from({ length: 300 }, () => random.uniform());
  expect(rightPairs(matchStars({ points }, { points: frame, fluxes }))).toBeGreaterThan(195);
});

test('a few sources that move together in the corners of an all-sky frame do not outrank its stars', () => {
  for (const seed of [1, 2, 3]) {
    const where = (points, isKept) =>
      points.filter((_, i) => isKept(Math.hypot(points[i & ~1] - 1e3, points[i | 1] - 1e3)));
    const stars = where(scatter(1500, seed), (radius) => radius < 700);
    const outside = (count, kind) => where(scatter(count, seed + kind), (radius) => radius > 750);
    const strays = outside(30, 10);
    const list = (...parts) => ({
      points: Float64Array.from(parts.flatMap((part) => [...part])),
      width: 2000,
      height: 2000,
    });
    const match = matchStars(
      list(stars, strays, outside(150, 20)),
      list(moved(stars, { angle: 0.05 }), moved(strays, { angle: 0 }), outside(150, 30)),
    );
    expect(rightPairs(match)).toBeGreaterThan(0.45 * stars.length);
  }
});

test('rows with no position are passed over, and indices still count them', () => {
  const points = scatter(50, 4);
  const match = matchStars({ points: points.slice().fill(NaN, 0, 6) }, { points: moved(points) });
  expect(Math.min(...match.referenceStars)).toBe(3);
  expect(rightPairs(match)).toBe(47);
});

test('maxPairs thins the pairs evenly', () => {
  const points = scatter(2000, 5);
  const { source } = matchStars({ points }, { points: moved(points) }, { maxPairs: 100 });
  expect(source).toHaveLength(200);
  const cells = Array.from({ length: 100 }, (_, i) => `${source[2 * i] >> 9} ${source[2 * i + 1] >> 9}`);
  expect(new Set(cells).size).toBe(16);
});

test('brighter sources that stay still are set aside', () => {
  const [lamps, stars] = [scatter(200, 6), scatter(40, 7)];
  const match = matchStars(
    { points: Float64Array.of(...lamps, ...stars) },
    { points: Float64Array.of(...lamps, ...moved(stars, { angle: 0.01 })) },
  );
  expect(match.still.frameStars).toHaveLength(200);
  expect(rightPairs(match)).toBe(40);
});

test.each([
  ['too-few-stars', scatter(3, 1), moved(scatter(3, 1))],
  ['no-common-stars', scatter(200, 1), scatter(200, 2)],
  ['no-common-stars', new Float64Array(40).fill(7), scatter(20, 2)],
])('%s is thrown', (code, points, frame) => {
  const attempt = () => matchStars({ points }, { points: frame });
  expect(attempt).toThrow(MatchError);
  expect(attempt).toThrow(expect.objectContaining({ code }));
});

test('a list that was changed in place is matched as it is now', () => {
  const reference = { points: scatter(100, 1) };
  const frame = { points: moved(scatter(100, 1)) };
  expect(rightPairs(matchStars(reference, frame))).toBe(100);
  reference.points.set(scatter(100, 2));
  expect(rightPairs(matchStars(reference, { points: moved(scatter(100, 2)) }))).toBe(100);
});

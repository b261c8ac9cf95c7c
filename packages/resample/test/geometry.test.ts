import { describe, expect, it } from 'vitest';
import { BAND_ROWS, bakeWarp, drawGrid, findOutputGrid, resample, warpForward } from '@rbf/resample';
import { evaluateUniformGrid } from '@rbf/spline/internal';
import { engineFor } from '../src/engine.ts';
import { identity, imageOf, largestDifference, randomOf, shift, turn, warpOf } from './helpers.ts';

describe('baking', () => {
  const size = { width: 6000, height: 4000 };
  const counted = (map) => {
    const warp = { points: 0, map: (points) => ((warp.points += points.length / 2), warpOf(map).map(points)) };
    return warp;
  };

  it.each(
    Object.entries({
      lens: (x, y) => [x, y].map((p) => p * (1 + 2e-9 * ((x - 3000) ** 2 + (y - 2000) ** 2))),
      ripple: (x, y) => [x + 2 * Math.sin(y / 70), y + 2 * Math.cos((x + y) / 110)],
      saddle: (x, y) => [x + 3 * (Math.sin(x / 90) - Math.sin(y / 90)), y],
      bump: (x, y) => [x + Math.exp(-((x - 1234) ** 2 + (y - 987) ** 2) / 8000), y],
    }),
  )('follows a %s to 0.001 px', (_, map) => {
    const { uniform } = randomOf(1);
    const points = Float64Array.from({ length: 100_000 }, (_, i) => uniform() * (i % 2 ? 3999 : 5999));
    expect(
      largestDifference(evaluateUniformGrid(bakeWarp(warpOf(map), size), points), warpOf(map).map(points)),
    ).toBeLessThan(0.001);
  });

  it('places output pixels by origin and scale', () => {
    const grid = bakeWarp(shift(100, 0), { width: 50, height: 50, origin: [-7, 3], scale: 2 });
    expect(largestDifference(evaluateUniformGrid(grid, Float64Array.of(0, 10)), [92.75, 7.75])).toBeLessThan(1e-9);
  });

  it('spends nothing on what misses the source, and a bounded amount on a wild warp', () => {
    const map = (x, y) => [x + (x > 5000 ? 50 * Math.sin(x * y) : 0), y];
    const [spared, wild] = [counted(map), counted(map)];
    expect(bakeWarp(spared, { ...size, source: { width: 4000, height: 4000 } }).error).toBeLessThan(0.001);
    expect(spared.points).toBeLessThan(5000);
    expect(bakeWarp(wild, size).error).toBeGreaterThan(1);
    expect(wild.points).toBeLessThan(400_000);
  });

  it('must cover the output', () => {
    const grid = bakeWarp(identity, { width: 8, height: 8 });
    expect(() =>
      resample(
        imageOf(9, 9, () => 1),
        grid,
        { size: { width: 9, height: 9 } },
      ),
    ).toThrow(/baked for 8 x 8/);
  });
});

it('aligns bands with tiles', () => {
  expect(BAND_ROWS).toBe(engineFor(1).TILE_HEIGHT);
});

describe('framing', () => {
  const size = { width: 200, height: 100 };
  const frameOf = (there, back) => ({ ...size, warp: { map: there.map, inverse: back.map } });
  const shifted = [
    [0, 0],
    [10.3, -4],
    [-20, 6.8],
  ].map(([dx, dy]) => frameOf(shift(dx, dy), shift(-dx, -dy)));

  it.each([
    ['reference', 1, { width: 200, height: 100, origin: [0, 0] }],
    ['reference', 0.5, { width: 100, height: 50, origin: [0, 0] }],
    ['union', 1, { width: 230, height: 111, origin: [-10, -7] }],
    ['union', 2, { width: 461, height: 222, origin: [-10.5, -7] }],
    ['intersection', 1, { width: 170, height: 89, origin: [20, 4] }],
  ])('finds the %s of shifted frames at scale %d', (framing, scale, expected) => {
    expect(findOutputGrid(size, shifted, { framing, scale })).toEqual({ ...expected, scale });
  });

  it.each([0.5, 1, 3])(
    'finds an intersection that turned and bent frames cover and that cannot grow, at scale %d',
    (scale) => {
      const bend = (sign) => warpOf((x, y) => [x, y + sign * 8 * Math.sin(x / 30)]);
      const frames = [frameOf(turn(187, 100, 50), turn(-187, 100, 50)), frameOf(bend(1), bend(-1)), shifted[1]];
      const isCovered = (grid) =>
        frames.every(
          ({ warp }) =>
            !resample(
              imageOf(200, 100, () => 1),
              bakeWarp(warp, grid),
            ).channels[0].includes(0),
        );
      const grid = findOutputGrid(size, frames, { framing: 'intersection', scale });
      const [x, y] = grid.origin;
      expect(isCovered(grid)).toBe(true);
      for (const origin of [
        [x - 2 / scale, y],
        [x + 2 / scale, y],
        [x, y - 2 / scale],
        [x, y + 2 / scale],
      ]) {
        expect(isCovered({ ...grid, origin })).toBe(false);
      }
    },
  );

  it('says when frames have nothing in common', () => {
    for (const [dx, dy] of [
      [300, 0],
      [0, 300],
    ]) {
      const apart = [shifted[0], frameOf(shift(dx, dy), shift(-dx, -dy))];
      expect(() => findOutputGrid(size, apart, { framing: 'intersection' })).toThrow(/No pixel is covered/);
    }
  });
});

describe('forward warping', () => {
  const image = imageOf(10, 10, (x, y) => 10 + 4 * x + 40 * y, Uint16Array);
  const size = { width: 30, height: 30 };
  const double = warpOf((x, y) => [2 * x + 5, 2 * y + 5]);

  it('undoes the backward direction for a shift', () => {
    expect(warpForward(image, shift(3, -2))).toEqual(resample(image, shift(-3, 2)));
    expect(warpForward(image, shift(2.5, -2.5))).toEqual(resample(image, shift(-3, 2)));
  });

  it('averages pixels that land together', () => {
    expect(
      warpForward(
        image,
        warpOf((x, y) => [x / 2 - 0.25, y / 2 - 0.25]),
      ).channels[0][0],
    ).toBe(32);
  });

  it('fills holes inside the image with the mean of their neighbours, and nothing outside', () => {
    const [output] = warpForward(image, double, { size }).channels;
    for (let y = 5; y <= 23; y++)
      for (let x = 5; x <= 23; x++) expect(output[y * 30 + x]).toBe(10 + 2 * (x - 5) + 20 * (y - 5));
    expect(output.filter(Boolean)).toHaveLength(400);
    expect(warpForward(image, double, { size, fillHoles: false }).channels[0].filter(Boolean)).toHaveLength(100);
  });

  it('fills wide holes, but not areas that had no data', () => {
    const holed = imageOf(20, 20, (x, y) => (Math.abs(x - 10) < 4 && Math.abs(y - 10) < 4 ? 0 : 50));
    const [output] = warpForward(holed, turn(0, -0.5, -0.5, 7), { size: { width: 140, height: 140 } }).channels;
    const [expected] = imageOf(
      140,
      140,
      (x, y) => holed.channels[0][Math.floor(y / 7) * 20 + Math.floor(x / 7)],
    ).channels;
    expect(largestDifference(output, expected)).toBe(0);
  });
});

it("draws the source's grid where the warp shows it, on a copy", () => {
  const image = imageOf(60, 40, () => 100, Uint8Array);
  const [drawn] = drawGrid(
    image,
    warpOf((x, y) => [2 * x - 6, y + 5]),
    { spacing: 20 },
  ).channels;
  const bright = (values) => [...values.keys()].filter((i) => values[i] === 255);
  expect(bright(drawn.subarray(5 * 60, 6 * 60))).toEqual([3, 13, 23, 33, 43, 53]);
  expect(bright(drawn.filter((_, i) => i % 60 === 8))).toEqual([15, 35]);
  expect([...drawn.subarray(5 * 60 + 4, 5 * 60 + 6)]).toEqual([40, 100]);
  expect(new Set(image.channels[0])).toEqual(new Set([100]));
});

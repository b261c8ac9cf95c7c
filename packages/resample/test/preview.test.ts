// What pictures and live previews need: opacity, a fixed grid, and no anti-aliasing.
import { describe, expect, it } from 'vitest';
import { bakeWarp, INTERPOLATIONS, resample } from '@rbf/resample';
import { identity, imageOf, largestDifference, randomOf, shift, turn } from './helpers.ts';

describe('alpha', () => {
  it.each(INTERPOLATIONS)('leaves no fringe of a hidden colour with %s', (interpolation) => {
    const [disc, hidden] = [
      [200, 0, 40, 255],
      [0, 255, 0, 0],
    ];
    const image = imageOf(90, 90, (x, y, c) => (Math.hypot(x - 45, y - 45) < 20 ? disc : hidden)[c], Uint8Array, 4);
    for (const scale of [0.7, 2]) {
      const { channels } = resample(image, turn(20, 45, 45, scale), { interpolation, hasAlpha: true });
      const visible = channels.slice(0, 3).map((colour) => [...new Set(colour.filter((_, i) => channels[3][i] > 0))]);
      expect(visible).toEqual([[200], [0], [40]]);
    }
  });

  it('interpolates colour times opacity, and divides by the opacity, in any band', () => {
    const { uniform } = randomOf(1);
    const image = imageOf(271, 70, () => 0.5 + uniform() / 2, Float32Array, 2);
    const [grey, alpha] = image.channels;
    const warp = turn(10, 135, 35);
    const weighed = { ...image, channels: [grey.map((value, i) => value * alpha[i]), alpha] };
    const [products, opacities] = resample(weighed, warp, { fill: NaN }).channels;
    const into = [new Float32Array(grey.length), new Float32Array(grey.length)];
    for (const rows of [
      [0, 33],
      [33, 70],
    ])
      resample(image, warp, { hasAlpha: true, fill: NaN, rows, into });
    expect(
      largestDifference(
        into[0],
        products.map((value, i) => value / opacities[i]),
      ),
    ).toBe(0);
    expect(largestDifference(into[1], opacities)).toBe(0);
  });

  it('makes what lies outside the image transparent', () => {
    const output = resample(
      imageOf(4, 1, () => 255, Uint8Array, 2),
      shift(2, 0),
      { hasAlpha: true },
    );
    expect([...output.channels[1]]).toEqual([255, 255, 0, 0]);
  });

  it.each([
    [Uint8Array, 1, identity, /at least two channels/],
    [Uint8Array, 2, [identity, identity], /Give one warp/],
    [Float64Array, 2, identity, /Convert it first/],
  ])('refuses %o with %d channels where it cannot work', (Type, channels, warp, message) => {
    expect(() =>
      resample(
        imageOf(4, 4, () => 1, Type, channels),
        warp,
        { hasAlpha: true },
      ),
    ).toThrow(message);
  });
});

it.each([4, 7, 50])('bakes in one pass at a spacing of %d', (spacing) => {
  const image = imageOf(300, 80, (x, y) => 1 + x + 2 * y);
  const warp = turn(3.3, 150, 40, 0.5);
  let passes = 0;
  const grid = bakeWarp({ map: (points) => (passes++, warp.map(points)) }, { width: 300, height: 80, spacing });
  expect([passes, grid.spacing]).toEqual([1, spacing]);
  expect(largestDifference(resample(image, grid).channels[0], resample(image, warp).channels[0])).toBeLessThan(0.0031);
});

it.each([3, 4.5, NaN])('refuses a spacing of %d', (spacing) => {
  expect(() => bakeWarp(identity, { width: 9, height: 9, spacing })).toThrow(/whole number from 4/);
});

it('picks pixels from a shrinking image without anti-aliasing', () => {
  const stripes = imageOf(60, 60, (x) => (x % 2 ? 10 : 20));
  const output = resample(stripes, turn(0, 0, 0, 2), { antialias: false, size: { width: 30, height: 30 } });
  expect(new Set(output.channels[0])).toEqual(new Set([20]));
});

import { describe, expect, it } from 'vitest';
import { bakeWarp, findFootprint, INTERPOLATIONS, resample } from '@rbf/resample';
import { identity, imageOf, largestDifference, randomOf, shift, turn } from './helpers.ts';

const RANGES = [
  [Uint8Array, 1, 255],
  [Uint16Array, 1, 65535],
  [Int16Array, -32768, -1],
  [Uint32Array, 1, 2 ** 32 - 1],
  [Int32Array, -(2 ** 31), -1],
  [Float32Array, -1e-3, 1],
  [Float64Array, -1e200, 1e200],
];

function noiseOf(width, height, [Type, low, high], channels = 1) {
  const { uniform } = randomOf(1);
  return imageOf(width, height, () => low + uniform() * (high - low), Type, channels);
}

describe.each(RANGES.map((range) => [range[0].name, range]))('%s', (_, range) => {
  it.each(INTERPOLATIONS)('comes back unchanged from the identity with %s', (interpolation) => {
    const image = noiseOf(261, 67, range);
    const [output] = resample(image, identity, { interpolation }).channels;
    expect(output).toBeInstanceOf(range[0]);
    expect(largestDifference(output, image.channels[0])).toBe(0);
  });

  it.each([undefined, 'GRBG'])('gives the same bytes in any bands of dirty shared memory, mosaic %s', (bayer) => {
    const image = { ...noiseOf(301, 150, range), bayer };
    for (let y = 50; y < 80; y++) image.channels[0].fill(0, y * 301 + 240, y * 301 + 270);
    for (const scale of [1, 1.7]) {
      const grid = structuredClone(bakeWarp(turn(33, 150, 75, scale), { width: 283, height: 141 }));
      const whole = resample(image, grid, { conserveFlux: true });
      const into = whole.channels.map(({ byteLength, length }) =>
        new range[0](new SharedArrayBuffer(byteLength + 8), range[0].BYTES_PER_ELEMENT, length).fill(77),
      );
      for (const rows of [
        [70, 141],
        [0, 1],
        [64, 70],
        [1, 64],
        [5, 5],
      ])
        resample(image, grid, { conserveFlux: true, rows, into });
      into.forEach((channel, c) => expect(largestDifference(channel, whole.channels[c])).toBe(0));
    }
  });

  it.each([undefined, 'GRBG'])('makes a window alone with the values of the whole, mosaic %s', (bayer) => {
    const image = { ...noiseOf(561, 150, range), bayer };
    for (const degrees of [0.4, 181, 33]) {
      const grid = bakeWarp(turn(degrees, 280, 75), { width: 583, height: 141 });
      const whole = resample(image, grid);
      for (const [left, top, width, height] of [
        [0, 64, 583, 64],
        [251, 3, 270, 70],
        [582, 140, 1, 1],
      ]) {
        const coverage = new Uint8Array(width * height);
        const part = resample(image, grid, { window: { left, top, width, height }, coverage });
        const expected = imageOf(
          width,
          height,
          (x, y, c) => whole.channels[c][(top + y) * 583 + left + x],
          range[0],
          part.channels.length,
        );
        part.channels.forEach((channel, c) => expect(largestDifference(channel, expected.channels[c])).toBe(0));
        expect(
          largestDifference(
            coverage,
            Array.from(expected.channels[0], (value) => Number(value !== 0)),
          ),
        ).toBe(0);
      }
    }
  });
});

it('refuses a window that leaves the output', () => {
  const window = { left: 30, top: 0, width: 11, height: 5 };
  expect(() =>
    resample(
      imageOf(40, 30, () => 1),
      identity,
      { window },
    ),
  ).toThrow(/window is 11 x 5 at 30, 0/);
});

it('finds a footprint that holds all of a frame and little else', () => {
  const image = imageOf(100, 60, () => 1);
  const grid = bakeWarp(turn(20, -300, 900), { width: 900, height: 700, origin: [-600, -200] });
  const { left, top, width, height } = findFootprint(grid, image);
  const count = (options) => resample(image, grid, options).channels[0].filter(Boolean).length;
  expect(count({})).toBeCloseTo(6000, -1);
  expect(count({ window: { left, top, width, height } })).toBe(count({}));
  expect(width * height).toBeLessThan(200 * 180);
  expect(findFootprint(grid, image, { left: 0, top: top + height, width: 900, height: 64 })).toBeUndefined();
});

it('turns by a right angle without changing a value', () => {
  const image = noiseOf(300, 300, RANGES[1], 3);
  const expected = imageOf(300, 300, (x, y, c) => image.channels[c][x * 300 + 299 - y], Uint16Array, 3);
  resample(image, turn(90, 149.5, 149.5)).channels.forEach((channel, c) => {
    expect(largestDifference(channel, expected.channels[c])).toBe(0);
  });
});

it('follows a ramp under a shift, and leaves 0 where the source ends', () => {
  const [output] = resample(
    imageOf(40, 30, (x, y) => 10 + x + 2 * y),
    shift(5.25, -0.25),
  ).channels;
  expect(output[12 * 40 + 10]).toBeCloseTo(10 + 15.25 + 23.5, 4);
  expect(output[12 * 40 + 34]).toBeGreaterThan(0);
  expect(output[12 * 40 + 35]).toBe(0);
});

import { describe, expect, it } from 'vitest';
import { demosaic, INTERPOLATIONS, resample } from '@rbf/resample';
import { identity, imageOf, largestDifference, randomOf, shift, turn, warpOf } from './helpers.ts';

const GAPS = {
  'a round hole across four tiles': (x, y) => Math.hypot(x - 256, y - 64) <= 9,
  'a 3x3 hole': (x, y) => Math.abs(x - 100) <= 1 && Math.abs(y - 40) <= 1,
  'a border of one pixel': (x, y) => x === 0 || y === 99,
  'a thin wedge': (x, y) => y < x / 40,
  'a slanted corner': (x, y) => x + y < 50,
};

describe.each(Object.keys(GAPS))('%s', (name) => {
  it.each([0, NaN])('of %d does not bleed or grow', (gap) => {
    const value = (x, y) => (x < 0 || y < 0 || x >= 300 || y >= 100 || GAPS[name](x, y) ? NaN : 1000);
    const image = imageOf(300, 100, (x, y) => value(x, y) || gap);
    const [expected] = imageOf(300, 100, (x, y) => value(x + 1, y - 2)).channels;
    for (const interpolation of INTERPOLATIONS) {
      const coverage = new Uint8Array(300 * 100).fill(9);
      const [output] = resample(image, shift(0.6, -2.3), { interpolation, fill: NaN, coverage }).channels;
      expect(largestDifference(output, expected)).toBeLessThan(0.001);
      expect(
        largestDifference(
          coverage,
          expected.map((known) => (known ? 1 : 0)),
        ),
      ).toBe(0);
    }
  });
});

it('does not bleed when shrinking', () => {
  const image = imageOf(300, 300, (x, y) => (Math.hypot(x - 150, y - 150) < 40 ? 0 : 1000), Uint16Array);
  expect(new Set(resample(image, turn(20, 150, 150, 3)).channels[0])).toEqual(new Set([0, 1000]));
});

it.each([0.02, 0.2, 0.5])('takes the zeros of a sky as data when a share of %d is clipped', (share) => {
  const { uniform } = randomOf(1);
  const image = imageOf(400, 300, () => (uniform() < share ? 0 : 5), Uint16Array);
  const coverage = new Uint8Array(400 * 300);
  const [output] = resample(image, identity, { coverage }).channels;
  expect(coverage.includes(0)).toBe(false);
  expect(
    largestDifference(
      output,
      image.channels[0].map((value) => value || 1),
    ),
  ).toBe(0);
});

it('takes an area that is 0 in only some channels as data', () => {
  const output = resample(
    imageOf(20, 20, (x, y, c) => 9 * c, Float32Array, 2),
    identity,
    { fill: NaN },
  );
  expect(output.channels.map((channel) => [...new Set(channel)])).toEqual([[2 ** -126], [9]]);
});

it('takes black as a colour on request', () => {
  const image = imageOf(40, 20, (x) => (x < 20 ? 0 : 200), Uint8Array);
  const [output] = resample(image, shift(0.5, 0), { zeroIsData: true, interpolation: 'bilinear' }).channels;
  expect([...output.subarray(18, 21)]).toEqual([0, 100, 200]);
});

it('keeps the precision of wide samples', () => {
  const [output] = resample(
    imageOf(60, 20, (x) => 4e9 + 4 * x, Uint32Array),
    shift(0.25, 0.5),
  ).channels;
  expect(output[10 * 60 + 30]).toBe(4e9 + 121);
  const [fine] = resample(
    imageOf(60, 20, (x) => 1 + 1e-10 * x, Float64Array),
    shift(0.25, 0.5),
  ).channels;
  expect(fine[10 * 60 + 30]).toBeCloseTo(1 + 30.25e-10, 14);
});

it.each(
  Object.entries({
    nowhere: () => [NaN, NaN],
    'far away': (x, y) => [x + 2 ** 22, y - 1e30],
    'through a pole': (x, y) => [x / (1 - x / 30.3), y / (1 - x / 30.3)],
    'to one point': () => [5, 5],
    'all over': (x, y) => [400 + 500 * Math.sin(x * y), 400 + 500 * Math.cos(x + y * y)],
  }),
)('writes data or the fill to every pixel under a warp that goes %s', (name, map) => {
  const into = [new Uint16Array(60 * 40).fill(7)];
  resample({ width: 800, height: 800, channels: [new Uint16Array(640_000).fill(500)] }, warpOf(map), {
    size: { width: 60, height: 40 },
    into,
  });
  const expected = { nowhere: [0], 'far away': [0], 'to one point': [500] }[name] ?? [0, 500];
  expect(new Set(into[0])).toEqual(new Set(expected));
});

it('works on a single pixel', () => {
  const image = imageOf(1, 1, () => 9, Uint8Array);
  expect(resample(image, shift(0.3, -0.3))).toEqual(image);
});

it.each([
  [{ fill: NaN }, /cannot hold NaN/],
  [{ fill: 3 }, /0 or NaN/],
  [{ rows: [2, 9] }, /within 0 to 8/],
  [{ interpolation: 'toString' }, /Unknown interpolation/],
  [{ into: [new Uint8Array(5)] }, /needs 64/],
  [{ into: [new Uint8Array(64), new Uint8Array(64)] }, /needs 1/],
  [{ coverage: new Uint8Array(5) }, /mask has 5/],
  [{ size: { width: 0, height: 2.5 } }, /whole numbers/],
  [{ gain: NaN }, /finite/],
])('refuses the options %o', (options, message) => {
  expect(() =>
    resample(
      imageOf(8, 8, () => 1, Uint8Array),
      identity,
      options,
    ),
  ).toThrow(message);
});

it('refuses images and warps that do not fit', () => {
  const image = imageOf(8, 8, () => 1);
  expect(() => resample(image, identity, { into: image.channels })).toThrow(/shares memory/);
  expect(() => resample(image, [identity, identity])).toThrow(/2 warps for 1/);
  expect(() => resample({ ...image, width: 9 }, identity)).toThrow(/needs 72/);
  expect(() => demosaic(image)).toThrow(/no Bayer pattern/);
  expect(() => demosaic({ ...image, bayer: 'CYGM' })).toThrow(/Unknown Bayer pattern/);
});

// Every mix of options, on seeded random sizes and warps.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bakeWarp, INTERPOLATIONS, resample } from '@rbf/resample';
import { imageOf, largestDifference, randomOf, turn, warpOf } from './helpers.ts';

const RUNS = { seed: 1, numRuns: 200 };
const between = (min, max) => fc.integer({ min, max });
const cases = fc.record({
  width: between(1, 300),
  height: between(1, 140),
  size: fc.record({ width: between(1, 280), height: between(1, 80) }),
  Type: fc.constantFrom(Uint8Array, Uint16Array, Int32Array, Float32Array),
  layout: fc.constantFrom('mono', 'colour', 'mosaic'),
  degrees: fc.oneof(between(0, 359), fc.constantFrom(0, 0.3, 5, 179)),
  scale: fc.constantFrom(0.1, 0.97, 1, 1, 1.002, 1.3, 2.5, 40),
  /** Pixels between the channels' warps; 0 for one warp. */
  spread: fc.constantFrom(0, 0, 1.5, 120),
  options: fc.record({
    interpolation: fc.constantFrom('lanczos3', 'lanczos3', 'lanczos3', ...INTERPOLATIONS),
    clamp: fc.boolean(),
  }),
  cut: between(0, 100),
});

function sceneOf({ width, height, size, Type, layout, degrees, scale, spread }, value) {
  const image = imageOf(width, height, value, Type, layout === 'colour' ? 3 : 1);
  const offsets = layout === 'mono' || spread === 0 ? [0] : [-spread, 0, spread];
  const grids = offsets.map((offset) => {
    const centred = warpOf((x, y) => [x + (width - size.width) / 2, y + (height - size.height) / 2]);
    const turned = turn(degrees, width / 2, height / 2, scale);
    return bakeWarp(
      { map: (points) => turned.map(centred.map(points)).map((p) => p + offset) },
      { ...size, spacing: 16 },
    );
  });
  return { image: layout === 'mosaic' ? { ...image, bayer: 'GBRG' } : image, grids };
}

it('gives the same pixels and coverage in two bands as at once', () => {
  const property = fc.property(cases, (each) => {
    const { uniform } = randomOf(1);
    const { image, grids } = sceneOf(each, (x, y) => (Math.hypot(x - 40, y - 30) < 12 ? 0 : 1 + 200 * uniform()));
    const { width, height } = each.size;
    const [coverage, banded] = [0, 9].map((dirt) => new Uint8Array(width * height).fill(dirt));
    const whole = resample(image, grids, { ...each.options, coverage });
    const into = whole.channels.map((channel) => channel.slice().fill(77));
    const cut = Math.round((each.cut * height) / 100);
    for (const rows of [
      [cut, height],
      [0, cut],
    ])
      resample(image, grids, { ...each.options, rows, into, coverage: banded });
    into.forEach((channel, c) => expect(largestDifference(channel, whole.channels[c])).toBe(0));
    expect(largestDifference(banded, coverage)).toBe(0);
    expect(
      largestDifference(
        coverage,
        coverage.map((_, i) => Number(into.every((channel) => channel[i] !== 0))),
      ),
    ).toBe(0);
  });
  fc.assert(property, RUNS);
});

it('keeps a flat field flat up to its edges', () => {
  const property = fc.property(cases, (each) => {
    const { image, grids } = sceneOf(each, () => 100);
    for (const channel of resample(image, grids, each.options).channels) {
      expect(channel.find((value) => value !== 0 && !(Math.abs(value - 100) < 0.001))).toBeUndefined();
    }
  });
  fc.assert(property, RUNS);
});

it('gives each channel what it would get alone', () => {
  const property = fc.property(cases, (each) => {
    const { uniform } = randomOf(1);
    const { image, grids } = sceneOf({ ...each, layout: 'colour' }, () => 1 + 200 * uniform());
    resample(image, grids, each.options).channels.forEach((channel, c) => {
      const alone = resample({ ...image, channels: [image.channels[c]] }, grids[c] ?? grids[0], each.options);
      expect(largestDifference(channel, alone.channels[0])).toBeLessThanOrEqual(each.Type === Int32Array ? 1 : 0);
    });
  });
  fc.assert(property, RUNS);
});

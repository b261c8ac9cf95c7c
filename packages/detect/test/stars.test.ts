import { median } from '@rbf/core';
import { simulateScene } from '@rbf/sky';
import { PointIndex } from '@rbf/spatial';
import { expect, test } from 'vitest';
import { detectStars, STAR_FLAGS } from '../src/index.ts';
import { typicalShape } from '../src/internal.ts';

/** The stars that were found, each with its miss from the nearest true one. */
function survey(shot, options = {}, scene = simulateScene({ stars: 300, faintest: 2500, shots: [shot] })) {
  const stars = detectStars(scene.expose(0), options);
  const truth = scene.stars(0);
  const seen = [...truth.fluxes.keys()].filter((i) => Number.isFinite(truth.points[2 * i]));
  const index = new PointIndex(seen.flatMap((i) => [truth.points[2 * i], truth.points[2 * i + 1]]));
  const found = Array.from(stars.fluxes, (flux, i) => {
    const [x, y] = stars.points.subarray(2 * i);
    const star = seen[index.nearest(x, y)[0]];
    const miss = Math.hypot(x - truth.points[2 * star], y - truth.points[2 * star + 1]);
    return { x, y, miss, variance: stars.variances[i], gain: flux / truth.fluxes[star], flags: stars.flags[i] };
  });
  return { stars, found, real: found.filter(({ miss }) => miss < 1.5) };
}

test.each([
  ['plain', {}],
  ['undersampled', { fwhm: 1.4 }],
  ['soft', { fwhm: 6, transparency: 3 }],
  ['Bayer', { bayer: 'BGGR', transparency: 2 }],
  ['nebula', { nebula: 1500 }],
])('%s stars are found, and their variances tell their errors', (_, shot) => {
  const { real } = survey(shot);
  expect(real.length).toBeGreaterThan(250);
  // The median of a sum of two squared unit Gaussians is 2 ln 2.
  const ratio = Math.sqrt(median(real.map(({ miss, variance }) => miss ** 2 / variance)) / (2 * Math.LN2));
  expect(ratio).toBeGreaterThan(0.6);
  expect(ratio).toBeLessThan(1.6);
});

test('size, shape, brightness and sky are measured', () => {
  const { stars, real } = survey({ fwhm: 4 });
  // The size is that of the Gaussian that fits best, and the simulated stars' wings widen it.
  expect(typicalShape(stars).fwhm).toBeGreaterThan(4);
  expect(typicalShape(stars).fwhm).toBeLessThan(4.8);
  expect(typicalShape(stars).roundness).toBeGreaterThan(0.9);
  expect(typicalShape(survey({ trail: 8 }).stars).roundness).toBeLessThan(0.6);
  expect(Math.abs(median(real.map(({ gain }) => gain)) - 1)).toBeLessThan(0.2);
  expect(Math.abs(stars.background - (300 + 600 * 1.15))).toBeLessThan(15);
});

test.each([
  ['hot pixels', { hotPixels: 2000 }],
  ['hot pixels in a mosaic', { hotPixels: 2000, bayer: 'RGGB' }],
])('fewer than 1 in 20 %s pass for stars', (_, shot) => {
  const { found, real } = survey(shot);
  expect(found.length - real.length).toBeLessThan(100);
});

test('satellites and foliage give few false stars', () => {
  for (const shot of [{ satellites: 3 }, { ground: 0.4, leaves: 25000 }]) {
    const { found, real } = survey(shot);
    // The ground also has 150 lamps, some of which stand clear.
    expect(found.length - real.length).toBeLessThan(shot.ground ? 150 : 30);
  }
});

test('saturated stars are flagged and still centred', () => {
  const saturated = survey({ transparency: 300 }).found.filter(({ flags }) => flags & STAR_FLAGS.saturated);
  expect(saturated.length).toBeGreaterThan(100);
  expect(median(saturated.map(({ miss }) => miss))).toBeLessThan(0.05);
});

test('two stars too close to be told apart are flagged as a blend', () => {
  const {
    channels: [alone],
    ...size
  } = simulateScene({ stars: 200, faintest: 5000, shots: [{}] }).expose(0);
  // In the first 200 columns, every star gets a twin 4 pixels away.
  const doubled = Float32Array.from(alone, (value, i) => value + (i % 1200 < 200 ? alone[i + 4] : 990));
  const stars = detectStars({ ...size, channels: [doubled] });
  const share = (isIn) => {
    const among = [...stars.flags.keys()].filter((i) => isIn(stars.points[2 * i]));
    return among.filter((i) => stars.flags[i] & STAR_FLAGS.blended).length / among.length;
  };
  expect(share((x) => x < 190)).toBeGreaterThan(0.7);
  expect(share((x) => x > 210)).toBeLessThan(0.15);
});

test('a mask of any size hides its black part', () => {
  const { found } = survey({}, { mask: { width: 2, height: 1, channels: [Uint8Array.of(0, 255)] } });
  expect(found.length).toBeGreaterThan(100);
  expect(found.filter(({ x }) => x < 598)).toEqual([]);
});

test('maxStars keeps stars all over the frame, and the count of all', () => {
  const { stars, found } = survey({}, { maxStars: 60 });
  expect(found.length).toBeLessThanOrEqual(60);
  expect(new Set(found.map(({ x, y }) => `${Math.floor(x / 400)} ${Math.floor(y / 400)}`)).size).toBe(6);
  expect(stars.count).toBeGreaterThan(270);
});

test.each([
  [1, 1, 5],
  [300, 200, 0],
  [300, 200, NaN],
  [300, 200, 65535],
])('a %i x %i image of nothing but %f has no stars', (width, height, value) => {
  expect(detectStars({ width, height, channels: [new Float32Array(width * height).fill(value)] }).count).toBe(0);
});

test.each([18, 25, 40])('rings of radius %i px are found at their centres, and nothing else is', (defocus) => {
  const shots = [{ defocus, fwhm: 5, hotPixels: 300 }];
  const { stars, found, real } = survey({}, {}, simulateScene({ stars: 25, faintest: 4e5, shots }));
  expect(real.length).toBeGreaterThan(15);
  expect(real.length).toBeGreaterThan(0.9 * found.length);
  expect(median(real.map(({ miss }) => miss))).toBeLessThan(0.3);
  expect(typicalShape(stars).fwhm / (2 * defocus)).toBeCloseTo(1, 0);
});

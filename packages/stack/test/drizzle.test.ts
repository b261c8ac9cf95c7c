import { join } from 'node:path';
import { median } from '@rbf/core';
import { readImage } from '@rbf/io';
import { describe, expect, test } from 'vitest';
import { adviseOnDrizzle } from '../src/drizzle/advice.ts';
import { chooseDrop } from '../src/drizzle/choose-drop.ts';
import { deblur } from '../src/drizzle/deblur.ts';
import { digestOf, dithered, readStack, SIZE, warmStacker, writeNight } from './night.ts';

const stack = warmStacker();

/** The light around each bright, lone star over the true flux, and the share of it in the core. */
function measureStars(samples, scale, { points, fluxes }) {
  const stars = [...fluxes.keys()].map((i) => ({ x: points[2 * i], y: points[2 * i + 1], flux: fluxes[i] }));
  const probes = stars.filter(
    ({ x, y, flux }, i) =>
      flux > 2e4 &&
      flux < 1.5e5 &&
      Math.min(x, y, SIZE.width - x, SIZE.height - y) > 30 &&
      stars.every((other, j) => i === j || Math.hypot(other.x - x, other.y - y) > 16),
  );
  const measured = probes.map(({ x, y, flux }) => {
    const side = 16 * scale;
    const pixels = Array.from({ length: side * side }, (_, i) => {
      const [u, v] = [Math.round((x - 8) * scale) + (i % side), Math.round((y - 8) * scale) + Math.floor(i / side)];
      const distance = Math.hypot((u + 0.5) / scale - 0.5 - x, (v + 0.5) / scale - 0.5 - y);
      return { distance, value: (65535 * samples[v * SIZE.width * scale + u]) / scale ** 2 };
    });
    const sky = median(pixels.filter(({ distance }) => distance > 7).map(({ value }) => value));
    const light = (window) => pixels.reduce((sum, { distance, value }) => sum + window(distance) * (value - sky), 0);
    const total = light((distance) => Number(distance < 7));
    return { flux: total / flux, core: light((distance) => Math.exp(-(distance ** 2))) / total };
  });
  return { flux: median(measured.map(({ flux }) => flux)), core: median(measured.map(({ core }) => core)) };
}

/** The pixels far from the edges and from every star, with their places. */
function skyOf(samples, scale, { points }) {
  const isSky = new Uint8Array(SIZE.width * SIZE.height).fill(1);
  for (let i = 0; i < points.length; i += 2) {
    for (let y = Math.max(Math.round(points[i + 1]) - 14, 0); y < points[i + 1] + 14; y++) {
      isSky.fill(0, y * SIZE.width + Math.max(points[i] - 14, 0), y * SIZE.width + points[i] + 14);
    }
  }
  const sky = [];
  for (let y = 30 * scale; y < (SIZE.height - 30) * scale; y++) {
    for (let x = 30 * scale; x < (SIZE.width - 30) * scale; x++) {
      const at = Math.floor(y * SIZE.width * scale + x);
      // Less a pixel further along, which takes off the sky's slope.
      const value = 65535 * (samples[at] - samples[at + 5]);
      if (isSky[Math.floor(y / scale) * SIZE.width + Math.floor(x / scale)]) sky.push({ x, y, value });
    }
  }
  return sky;
}

const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

test('drizzling a mosaic sharpens its stars, keeps their colour, and leaves no trail or pattern', async () => {
  const shots = dithered(16, (i) => ({ satellites: Number(i === 2), cosmicRays: 3 }));
  const { night, output, lights, scene } = await writeNight(shots, { common: { bayer: 'GRBG', fwhm: 1.3 } });
  const options = { output, reference: lights[0], scale: 2 };
  const plain = await stack(night, options);
  expect(plain.stacks[0].drop).toBeUndefined();
  const before = measureStars((await readStack(output)).channels[1], 2, scene.stars(0));

  const { stacks } = await stack(night, { ...options, drizzle: true, maps: true });
  expect(stacks[0]).toMatchObject({ drop: 0.8, grid: { width: 2 * SIZE.width, scale: 2 } });
  expect(stacks[0].lights.map(({ rejected }) => rejected)[2]).toBeGreaterThan(0.005);
  expect(median((await readImage(join(output, 'coverage.fits'))).image.channels[0])).toBe(16);
  const { channels } = await readStack(output);
  const [red, green, blue] = channels.map((samples) => measureStars(samples, 2, scene.stars(0)));
  expect(green.core).toBeGreaterThan(1.03 * before.core);
  expect(green.flux).toBeGreaterThan(0.92);
  // The simulated sensor's red and blue are 0.6 and 0.45 times as sensitive as its green.
  expect(Math.abs(red.flux / green.flux - 0.6)).toBeLessThan(0.04);
  expect(Math.abs(blue.flux / green.flux - 0.45)).toBeLessThan(0.04);
  for (const { core } of [red, blue]) expect(Math.abs(core / green.core - 1)).toBeLessThan(0.03);
  channels.forEach((samples) => {
    const sky = skyOf(samples, 2, scene.stars(0));
    const noise = Math.sqrt(meanOf(sky.map(({ value }) => value ** 2)));
    expect(sky.filter(({ value }) => Math.abs(value) > 8 * noise)).toEqual([]);
    const cells = Array.from({ length: 16 }, (_, cell) =>
      meanOf(sky.filter(({ x, y }) => (x % 4) + 4 * (y % 4) === cell).map(({ value }) => value)),
    );
    expect(Math.max(...cells) - Math.min(...cells)).toBeLessThan(0.06 * noise);
  });
});

test('at scale 1 too, drizzle narrows the stars of a colour night, and gives each colour the same width', async () => {
  const { night, output, lights, scene } = await writeNight(dithered(16), { common: { bayer: 'RGGB', fwhm: 2.2 } });
  const coresOf = async (drizzle) => {
    await stack(night, { output, reference: lights[0], drizzle });
    return (await readStack(output)).channels.map((samples) => measureStars(samples, 1, scene.stars(0)).core);
  };
  const [usual, [red, green, blue]] = [await coresOf(false), await coresOf(true)];
  expect(green).toBeGreaterThan(1.02 * usual[1]);
  for (const core of [red, blue]) expect(Math.abs(core / green - 1)).toBeLessThan(0.02);
});

test('too few frames are warned of and leave no holes, at any scale, with the same bytes from shards', async () => {
  const { night, output, root, lights } = await writeNight(dithered(4));
  const options = { reference: lights[0], drizzle: true, drop: 0.2, scale: 2.5 };
  const { stacks } = await stack(night, { output, ...options });
  expect(stacks[0].warnings.join()).toMatch(
    /4 frames cannot fill the grid with drops of 0.2: \d+% .* It would take --drop/,
  );
  const { channels, width, height } = await readStack(output);
  const isInside = (i) => Math.min(i % width, width - (i % width), i / width, height - i / width) > 3;
  expect(channels[0].filter((value, i) => isInside(i) && !(65535 * value > 300))).toHaveLength(0);

  const shared = join(root, 'shared');
  for (const index of [1, 2, 1, 2]) await stack(night, { output: shared, ...options, shard: { index, count: 2 } });
  await stack(night, { output: shared, ...options });
  expect(digestOf(shared, 'stack.fits')).toBe(digestOf(output, 'stack.fits'));
});

test.each([
  [{ drop: 0.5 }, /Add --drizzle/],
  [{ drizzle: true, drop: 2 }, /The drop is 2/],
])('refuses %o', async (options, message) => {
  await expect(stack('nowhere', { output: 'nowhere', ...options })).rejects.toThrow(message);
});

describe('the drop', () => {
  const grid = (scale) => ({ width: 1000 * scale, height: 800 * scale, origin: [0, 0], scale });
  const framesOf = (count, { dither = 9, bayer = undefined } = {}) =>
    Array.from({ length: count }, (_, i) => {
      const [turn, x, y] = [2e-4 * Math.sin(i * i), Math.sin(2.4 * i * i), Math.sin(1.7 * i * i)].map(
        (each) => dither * each,
      );
      const warp = { type: 'linear', matrix: [1, -turn, x, turn, 1, y, 0, 0, 1] };
      return { warp, width: 1000, height: 800, weight: 1, pixelSize: 1, bayer };
    });

  test('shrinks as frames are added, but less for a mosaic', () => {
    const choices = [8, 30, 200].map((count) => chooseDrop(framesOf(count), grid(2)));
    expect(choices.map(({ drop }) => drop)).toEqual([0.9, 0.6, 0.5]);
    expect(choices.flatMap(({ warnings }) => warnings)).toEqual([]);
    expect(chooseDrop(framesOf(30, { bayer: 'RGGB' }), grid(2)).drop).toBe(0.8);
  });

  test('is never narrower than an output pixel', () => {
    expect([1, 1.5].map((scale) => chooseDrop(framesOf(200), grid(scale)).drop)).toEqual([1, 0.7]);
  });

  test.each([
    [framesOf(50, { dither: 0 }), 2, /only enlarged. It would take dithering/],
    [framesOf(50, { dither: 0, bayer: 'RGGB' }), 1, /7\d% of the red and blue pixels .* It would take dithering/],
    [framesOf(4, { bayer: 'RGGB' }), 2, /It would take a smaller --scale, or about \d+ dithered frames/],
  ])('says what would fill the grid: %#', (frames, scale, message) => {
    expect(chooseDrop(frames, grid(scale)).warnings.join()).toMatch(message);
  });

  test('drizzle is suggested only for narrow stars in dithered frames', () => {
    const silence = { warnings: [], advice: [] };
    for (const isDrizzled of [false, true])
      expect(adviseOnDrizzle(framesOf(20), grid(1), 1.5, isDrizzled).advice.join()).toContain('--drizzle --scale 2');
    expect(adviseOnDrizzle(framesOf(20), grid(2), 1.5, true)).toEqual(silence);
    expect(adviseOnDrizzle(framesOf(20), grid(1), 3, false)).toEqual(silence);
    expect(adviseOnDrizzle(framesOf(20, { dither: 0 }), grid(1), 1.5, false)).toEqual(silence);
  });

  test('drizzling wide stars is warned of, sooner in mono than in colour', () => {
    const warningOf = (bayer, fwhm) => adviseOnDrizzle(framesOf(20, { bayer }), grid(2), fwhm, true).warnings.join();
    expect(warningOf(undefined, 2.8)).toMatch(/2.8 px wide.* Without --drizzle/);
    expect(warningOf('RGGB', 2.8)).toBe('');
    expect(warningOf('RGGB', 3.6)).toMatch(/3.6 px wide.* Without --drizzle/);
  });
});

describe('taking out the blur of the drop and the output pixel', () => {
  const [width, height] = [200, 150];
  const noise = (x, y) => Math.sin(x * x + 1.3 * y * y * x);
  function deblurred(valueAt, weightAt = (x, y) => 1 + ((x + y) % 3)) {
    const plane = (of) => Float32Array.from({ length: width * height }, (_, i) => of(i % width, Math.floor(i / width)));
    const [before, weights] = [plane(valueAt), plane(weightAt)];
    const totals = before.map((value, i) => value * weights[i]);
    deblur({ width, height, channels: [totals], weights, rejected: new Uint8ClampedArray() }, 0, 1);
    return { before, totals, after: totals.map((total, i) => total / weights[i]) };
  }

  test.each([5, 6, 12])('restores a wave %i pixels long, along x and y', (length) => {
    const kept = (Math.sin(Math.PI / length) / (Math.PI / length)) ** 2;
    const wave = (x, y) => Math.cos((2 * Math.PI * x) / length) + Math.sin((2 * Math.PI * y) / length);
    const { after } = deblurred((x, y) => kept * wave(x, y));
    for (let at = 10; at < 60; at++) expect(Math.abs(after[2 * at * width + at] - wave(at, 2 * at))).toBeLessThan(0.02);
  });

  test('digs no ring around a bright point, keeps its light, and leaves empty pixels empty', () => {
    const { before, after, totals } = deblurred(
      (x, y) => 100 + noise(x, y) + 1e4 * Math.exp(-((x - 50.2) ** 2 + (y - 70) ** 2) / 0.8),
      (x, y) => Number(x > 5 && (x !== 120 || y !== 70)),
    );
    const known = (values) => values.filter((_, i) => totals[i] !== 0);
    expect(known(after)).toHaveLength((width - 6) * height - 1);
    expect(Math.max(...known(after))).toBeGreaterThan(1.1 * Math.max(...before));
    expect(Math.min(...known(after))).toBeGreaterThan(97);
    expect(meanOf(known(after))).toBeCloseTo(meanOf(known(before)), 4);
  });
});

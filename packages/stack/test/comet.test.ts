import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '@rbf/core';
import { readImage, writeImage } from '@rbf/io';
import { binImage } from '@rbf/resample/internal';
import { expect, test } from 'vitest';
import { findComa } from '../src/comet/coma.ts';
import { subtractOverlay } from '../src/comet/overlay.ts';
import { dithered, readStack, SIZE, warmStacker, writeNight } from './night.ts';

const stack = warmStacker();
const HEAD = [170, 200];
const placeOf = (i: number) => [i % SIZE.width, Math.floor(i / SIZE.width)];

/** A coma with a nucleus, and a tail that points away from the path. */
function comet(x: number, y: number): number {
  const [square, along] = [x * x + y * y, -y];
  const tail = along > 0 ? 60 * Math.exp(-along / 50 - (x / (8 + along / 5)) ** 2) : 60 * Math.exp(-square / 64);
  return (3000 / (1 + square / 12)) * Math.exp(-square / 1200) + tail;
}

/** The same night with and without a comet that goes `pace` pixels along x from frame to frame. */
async function nights(count: number, pace: number, more: { drizzle?: boolean; scale?: number }) {
  const shots = dithered(count, (i) => ({ roll: 0, fwhm: 2.7 + 0.2 * (i % 4), satellites: Number(i === 3) }));
  const { root, night, output, lights, scene } = await writeNight(shots, { calibration: 4 });
  await stack(night, { output: join(root, 'plain'), reference: lights[0], ...more });
  for (const [frame, light] of lights.entries()) {
    const { image, metadata } = await readImage(light);
    const { source, target } = scene.truth(0, frame);
    const [u, v] = [HEAD[0] + pace * frame + target[0] - source[0], HEAD[1] + target[1] - source[1]];
    image.channels[0].forEach((value, i, samples) => {
      const [x, y] = placeOf(i);
      samples[i] = Math.min(65535, Math.round(value + comet(x - u, y - v)));
    });
    await writeImage(light, image, { metadata });
  }
  const counts = async (folder: string, name?: string) =>
    binImage(await readStack(folder, name), more.scale ?? 1).channels[0].map((value) => 65535 * value);
  const options = { output, reference: lights[0] };
  const { stacks } = await stack(night, { ...options, ...more, comet: true });
  const pictures = await Promise.all(
    ['stack', 'stars', 'comet-and-stars'].map((name) => counts(output, `${name}.fits`)),
  );
  return { night, options, entry: stacks[0], pictures, plain: await counts(join(root, 'plain')) };
}

function within(radius: number, values: (i: number) => number, from = 0): number[] {
  return [...Array(SIZE.width * SIZE.height).keys()]
    .filter((i) => {
      const [x, y] = placeOf(i);
      const distance = Math.hypot(x - HEAD[0], y - HEAD[1]);
      return distance >= from && distance < radius;
    })
    .map(values);
}

const sum = (values: number[]) => values.reduce((a, b) => a + b);
const truthAt = (i: number) => comet(placeOf(i)[0] - HEAD[0], placeOf(i)[1] - HEAD[1]);

test.each([
  ['fast', 16, 6, {}],
  ['slow', 8, 1.5, {}],
  ['drizzled', 10, 3, { drizzle: true, scale: 2 }],
])('a %s comet gives its own picture, the stars without it, and both', async (_, count, pace, more) => {
  const { night, options, entry, pictures, plain } = await nights(count, pace, more);
  const [alone, stars, both] = pictures;
  expect(entry.comet?.place).toEqual([expect.closeTo(HEAD[0], 0.3), expect.closeTo(HEAD[1], 0.3)]);
  const sky = median(within(80, (i) => alone[i] - truthAt(i), 60));
  const lightIn = (radius: number, of: (i: number) => number) => sum(within(radius, of)) / sum(within(radius, truthAt));
  // The two nights may be scaled to different frames, which moves the whole sky by a few counts.
  const offset = median(within(140, (i) => stars[i] - plain[i], 120));

  for (const radius of [3, 50]) {
    expect(
      lightIn(radius, (i) => alone[i] - sky),
      `comet within ${radius}`,
    ).toBeCloseTo(1, 1);
    expect(
      lightIn(radius, (i) => both[i] - plain[i] - offset),
      `both within ${radius}`,
    ).toBeCloseTo(1, 1);
    expect(
      lightIn(radius, (i) => stars[i] - plain[i] - offset),
      `stars within ${radius}`,
    ).toBeCloseTo(0, 1);
  }
  // The stars reach tens of thousands, and the noise is about 10.
  expect(Math.max(...within(90, (i) => plain[i] - sky, 30))).toBeGreaterThan(3000);
  expect(Math.max(...within(90, (i) => Math.abs(alone[i] - sky - truthAt(i)), 30))).toBeLessThan(100);
  const starlight = (picture) => sum(within(90, (i) => (plain[i] - sky > 300 ? picture[i] - sky : 0), 30));
  expect(starlight(stars) / starlight(plain)).toBeCloseTo(1, 1.4);

  await stack(night, options);
  expect(['stars.fits', 'comet-and-stars.jpg'].filter((name) => existsSync(join(options.output, name)))).toEqual([]);
});

test('an overlay is taken off between its pixels, and its cores are blanked', () => {
  const overlay = { left: 10, top: 20, width: 4, height: 3, cores: new Uint8Array(12).fill(1, 6, 7) };
  const channels = [Float32Array.from({ length: 12 }, (_, i) => 4 * (i % 4) + 40 * (i >> 2))];
  const plane = new Float32Array(5).fill(100);
  subtractOverlay(
    [plane],
    { left: 7, top: 20, width: 5, height: 1 },
    { ...overlay, channels },
    { offset: [2.25, 0.75], zoom: 1 },
    [2],
  );
  expect([...plane]).toEqual([100, 100 - 31 / 2, 100 - 35 / 2, NaN, 100]);
  const coarse = new Float32Array(3).fill(100);
  subtractOverlay(
    [coarse],
    { left: 4, top: 10, width: 3, height: 1 },
    { ...overlay, channels },
    { offset: [0, -0.25], zoom: 2 },
    [1],
  );
  expect([...coarse]).toEqual([100, 100 - 12, 100 - 20]);
});

test('a faint asteroid in a dark corner is not lost', () => {
  const values = new Float32Array(80 * 60).map((_, i) => 100 - 0.01 * ((i % 80) - 40) ** 2 + Math.sin(i * i));
  values[30 * 80 + 8] += 20;
  const { contains, area } = findComa({ width: 80, height: 60, side: 4, values }, [34, 122]);
  expect([contains(34, 122), contains(38, 118), contains(160, 120)]).toEqual([true, true, false]);
  expect(area.width).toBeLessThan(60);
});

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeImage } from '@rbf/io';
import { modelFromJson, registerSession, Registrar } from '@rbf/register';
import { seededRandom, simulateScene } from '@rbf/sky';
import { afterAll, expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { scratch } from '../../../tooling/config/testing.js';
import { readXdrz } from './read-xdrz.ts';

const registrar = new Registrar({ threads: 1 });
afterAll(() => registrar.close());
const [width, height] = [600, 400];

async function register({ order = 'TOP-DOWN', bayer, ...options } = {}) {
  const common = { width, height, distortion: 0.03, decentre: 0.2, hotPixels: 0, bayer };
  const scene = simulateScene({ stars: 300, faintest: 6000, common, shots: [{}, { pan: [0.2, 0.1], roll: 181 }] });
  const folder = scratch('rbf <é & ');
  const files = ['a.fits', 'b.fits'].map((name) => join(folder, name));
  const metadata = { cards: [{ key: 'ROWORDER', value: order }] };
  for (const [i, file] of files.entries()) await writeImage(file, scene.expose(i), { metadata });
  const output = join(folder, 'out');
  const run = (more) =>
    registerSession(files, { registrar, output, reference: files[0], xdrz: true, ...options, ...more });
  return { files, output, run, record: (await run()).records[1] };
}

test
  .runIf(available('python:numpy'))
  .each([
    {},
    { model: 'homography' },
    { framing: 'union', scale: 1.5 },
    { order: 'BOTTOM-UP', bayer: 'GRBG' },
    { order: 'BOTTOM-UP', format: 'tiff' },
  ])('drizzle data follows the warp to 0.01 px, as PixInsight counts pixels: %j', async (options) => {
  const { files, output, record } = await register(options);
  const { warp, grid } = modelFromJson(record);
  const random = seededRandom(1);
  const points = Float64Array.from({ length: 4000 }, (_, i) => random.uniform() * (i % 2 ? grid.height : grid.width));
  // PixInsight counts from the corner of the first pixel, and loads a bottom-up FITS file reversed.
  const [isFrameReversed, isResultReversed] = [options.order, options.order && !options.format];
  const stored = points.map((value, i) => (i % 2 && isResultReversed ? grid.height - value : value));
  const inFrame = warp.map(stored.map((value, i) => value / grid.scale - 0.5 + grid.origin[i % 2]));
  const expected = inFrame.map((value, i) => (i % 2 && isFrameReversed ? height - value - 0.5 : value + 0.5));

  const read = readXdrz(join(output, 'r_b.xdrz'), points);
  const covered = [...points.keys()].filter(
    (i) => i % 2 === 0 && [width, height].every((side, k) => Math.abs(expected[i + k] - side / 2) < side / 2),
  );
  const worst = (mapped) =>
    Math.max(...covered.map((i) => Math.hypot(mapped[i] - expected[i], mapped[i + 1] - expected[i + 1])));
  expect(covered.length).toBeGreaterThan(1000);
  expect(worst(read.mapped)).toBeLessThan(0.01);
  expect(worst(read.byMatrix)).toBeLessThan(options.model ? 1e-6 : 20);
  expect(worst(read.byMatrix) > 0.5).toBe(!options.model);
  expect(read).toMatchObject({
    source: files[1],
    registered: join(output, record.image),
    mosaic: options.bayer ? [files[1], 'BGGR'] : null,
    size: [grid.width, grid.height],
  });
});

test('what ImageIntegration added survives a second run, and goes with the image that it belongs to', async () => {
  const { output, run } = await register({ model: 'affine' });
  const path = join(output, 'r_b.xdrz');
  writeFileSync(path, 'with weights');
  await run();
  expect(readFileSync(path, 'utf8')).toBe('with weights');
  await run({ xdrz: false, model: 'homography' });
  expect(existsSync(path)).toBe(false);
  writeFileSync(path, "PixInsight's own");
  await expect(run()).rejects.toThrow(/r_b\.xdrz: is there already/);
});

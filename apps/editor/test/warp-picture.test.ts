import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { MODEL_NAMES } from '@rbf/core';
import { cardValue, readImage, writeImage } from '@rbf/io';
import { readModel } from '@rbf/register';
import { expect, test } from 'vitest';
import { largestError } from '../../../tooling/config/numbers.js';
import { warpPicture } from '../src/index.ts';
import { CORNERS, CROSSED, ramp, scratch, SIZE, writeTable } from './helpers.ts';

const MOVED = [...CORNERS, [70, 50, 78, 56]];

async function setUp(rows = MOVED, name = 'in.png', image = ramp(), metadata = undefined) {
  const path = scratch();
  await writeImage(path(name), image, { metadata });
  const options = { image: path(name), landmarks: writeTable(path('pairs.csv'), rows), output: path('out.png') };
  return { path, options };
}

const colourAt = ({ width, channels }, x, y) => channels.map((samples) => samples[y * width + x]);

test.each(MODEL_NAMES.filter((name) => !['similarity', 'affine', 'homography'].includes(name)))(
  '%s brings the pixel at x,y to to_x,to_y',
  async (model) => {
    const { options } = await setUp();
    expect(await warpPicture({ ...options, model })).toMatchObject({ miss: undefined, landmarkCount: 5 });
    expect(colourAt((await readImage(options.output)).image, 78, 56)).toEqual([70, 50, 200]);
  },
);

test('landmarks that stay put give the same pixels, black ones too', async () => {
  const { options } = await setUp(CORNERS);
  await warpPicture(options);
  expect((await readImage(options.output)).image).toEqual(ramp());
});

test('the model leads from the output to the picture', async () => {
  const { options, path } = await setUp();
  await warpPicture({ ...options, size: { width: 200, height: 90 } });
  const model = await readModel(path('out.rbf.json'));
  expect(model).toMatchObject({ ...SIZE, grid: { width: 200, height: 90 } });
  expect(largestError(model.warp.map(Float64Array.of(78, 56)), [70, 50])).toBeLessThan(1e-9);
  expect((await readImage(options.output)).image).toMatchObject({ width: 200, height: 90 });
});

test('a fold is located, and repaired by a setting that gives the same file again', async () => {
  const { options, path } = await setUp(CROSSED);
  const { folds } = await warpPicture(options);
  expect(folds).toHaveLength(1);
  expect(Math.hypot(folds[0].x - 80, folds[0].y - 60)).toBeLessThan(3);

  const repaired = await warpPicture({ ...options, repair: true });
  expect(repaired.folds).toEqual([]);
  expect([4, 5]).toContain(repaired.miss.landmark);
  await warpPicture({ ...options, ...repaired.changed, output: path('again.png') });
  expect(readFileSync(path('again.png'))).toEqual(readFileSync(options.output));
});

test('the grid moves with the picture', async () => {
  const { options } = await setUp([[0, 0, 3, 3]]);
  await warpPicture({ ...options, grid: true });
  const { image } = await readImage(options.output);
  // Lines are 8 pixels apart, in the picture's brightest value.
  expect(colourAt(image, 43, 47)).toEqual([200, 200, 200]);
  expect(colourAt(image, 47, 47)).toEqual([44, 44, 200]);
});

test('world coordinates come from the reference, or are dropped', async () => {
  const sky = (ra) => ({
    cards: Object.entries({ CTYPE1: 'RA---TAN', CRPIX1: 1, CRVAL1: ra, OBJECT: `at ${ra}` }).map(([key, value]) => ({
      key,
      value,
    })),
  });
  const { options, path } = await setUp(MOVED, 'in.fits', ramp(), sky(10));
  await writeImage(path('ref.fits'), ramp({ width: 50, height: 40 }), { metadata: sky(20) });
  const result = async (reference) => {
    await warpPicture({ ...options, reference, output: path('out.fits') });
    const { image, metadata } = await readImage(path('out.fits'));
    return [image.width, cardValue(metadata.cards, 'CRVAL1'), cardValue(metadata.cards, 'OBJECT')];
  };
  expect(await result(undefined)).toEqual([160, undefined, 'at 10']);
  expect(await result(path('ref.fits'))).toEqual([50, 20, 'at 10']);
});

test('a JPEG stays at 8 bits, and our own JPEG may be written again', async () => {
  const { options, path } = await setUp(MOVED, 'in.jpg');
  await warpPicture(options);
  expect((await readImage(options.output)).metadata.sampleType).toBe('uint8');
  await warpPicture({ ...options, output: path('new.jpg') });
  await expect(warpPicture({ ...options, output: path('new.jpg') })).resolves.toMatchObject({ warnings: [] });
});

test('the orientation is kept, or its loss is told', async () => {
  const { options, path } = await setUp(MOVED, 'in.png', ramp(), { orientation: 6 });
  expect((await warpPicture(options)).warnings).toEqual([]);
  expect((await readImage(options.output)).metadata.orientation).toBe(6);
  expect((await warpPicture({ ...options, output: path('out.fits') })).warnings.join()).toMatch(/orientation/);
});

test('a blank output and settings with no effect are warned of', async () => {
  const { options } = await setUp(CORNERS.map(([x, y]) => [x, y, x + 900, y]));
  const { warnings } = await warpPicture({ ...options, model: 'affine', width: 50 });
  expect(warnings).toEqual([expect.stringMatching(/blank/), expect.stringMatching(/ignored/)]);
});

test.each([
  [[], /pairs.csv: Too few/],
  [[...CORNERS, [5, 5, 0, 0]], /pairs.csv: .*0 \(0, 0\) and 4 \(0, 0\) are duplicates/],
  [[1, 2, 3].map((n) => [n, n, n, n]), /pairs.csv: .*one line/],
])('landmarks that allow no warp are refused, and nothing is written (%#)', async (rows, message) => {
  const { options, path } = await setUp(rows);
  await expect(warpPicture(options)).rejects.toThrow(message);
  expect([options.output, path('out.rbf.json')].filter(existsSync)).toEqual([]);
});

test("an input is never replaced, and someone else's file only by force", async () => {
  const { options, path } = await setUp();
  await expect(warpPicture({ ...options, output: options.image, force: true })).rejects.toThrow(/is an input/);
  await expect(warpPicture({ ...options, output: path('out.gif') })).rejects.toThrow(/names no format/);
  await expect(warpPicture({ ...options, size: { width: 1e5, height: 1e5 } })).rejects.toThrow(/too many/);
  writeFileSync(path('out.rbf.json'), '{"version":1}');
  await expect(warpPicture(options)).rejects.toThrow(/out.rbf.json: is there already/);
  await warpPicture({ ...options, force: true });
  await writeImage(options.output, ramp());
  await expect(warpPicture(options)).rejects.toThrow(/out.png: is there already/);
});

test("someone else's file is not taken for ours because a model of ours shares its stem", async () => {
  const { options, path } = await setUp();
  await warpPicture(options);
  await writeImage(path('out.jpg'), ramp());
  writeFileSync(path('out.tif'), 'a kind of TIFF that rbf does not read');
  for (const output of [path('out.jpg'), path('out.tif')]) {
    await expect(warpPicture({ ...options, output })).rejects.toThrow(/is there already/);
  }
});

test('a transparent border stays transparent, and does not darken the edge', async () => {
  const plane = (value) => Uint8Array.from({ length: 160 * 120 }, (_, i) => (i % 160 < 30 ? 0 : value));
  const { options } = await setUp([[60, 50, 63.5, 50]], 'in.png', { ...SIZE, channels: [plane(200), plane(255)] });
  expect((await warpPicture(options)).warnings).toEqual([]);
  const { image } = await readImage(options.output, { alpha: true });
  expect([20, 33, 40].map((x) => colourAt(image, x, 50))).toEqual([
    [0, 0],
    [200, expect.closeTo(128, -1)],
    [200, 255],
  ]);
});

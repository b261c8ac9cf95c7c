import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { type Image, median } from '@rbf/core';
import { detectStars } from '@rbf/detect';
import { readImage } from '@rbf/io';
import { findRegistration, readModel } from '@rbf/register';
import { demosaic } from '@rbf/resample';
import { rmsDistance } from '@rbf/sky';
import { expect, test } from 'vitest';
import { available, PYTHON } from '../../../tooling/config/needs.js';
import { DITHER, night, registered, save, scratch, SIZE, smallScene, warmSessions } from './helpers.ts';

const { run, registrar } = warmSessions();

const pixelsOf = async (...path: string[]) => (await readImage(join(...path))).image;
const plane = (image: Image, channel: number) => ({
  width: image.width,
  height: image.height,
  channels: [image.channels[channel]],
});

function offsetBetween(first: Image, second: Image) {
  const { warp, match } = findRegistration(first, second, { model: 'similarity' });
  return rmsDistance(warp.map(match.source), match.source);
}

test.each(['colour', 'mosaic'])('aligning channels brings a 1.5 px shift in a %s frame under 0.05 px', async (kind) => {
  const shift = (1.5 * 2) / SIZE.width;
  const pans = [0, 0.05].flatMap((pan) =>
    [-1, 0, 1].map((colour) => ({ pan: [pan + 0.6 * colour * shift, 0.8 * colour * shift] })),
  );
  const scene = smallScene(pans, { faintest: 20000, common: { fwhm: 4, hotPixels: 0 } });
  const root = scratch();
  const frames = [0, 3].map((first): Image => {
    const channels = [0, 1, 2].map((colour) => scene.expose(first + colour).channels[0]);
    if (kind === 'colour') return { ...SIZE, channels };
    const mosaic = channels[0].map((_, at) => channels[(at % 2) + (Math.floor(at / SIZE.width) % 2)][at]);
    return { ...SIZE, channels: [mosaic], bayer: 'RGGB' };
  });
  const files = await Promise.all(frames.map((frame, i) => save(join(root, `${i}.fits`), frame)));
  const before = kind === 'colour' ? frames[1] : demosaic(frames[1], { coloursApart: true });
  expect(offsetBetween(plane(before, 0), plane(before, 1))).toBeCloseTo(1.5, 1);

  await run(files, { output: root, reference: files[0], alignChannels: true });
  const results = [await pixelsOf(root, 'r_0.fits'), await pixelsOf(root, 'r_1.fits')];
  for (const image of results) {
    for (const colour of [0, 1, 2])
      expect(offsetBetween(plane(image, colour), plane(results[0], 1))).toBeLessThan(0.05);
  }
});

test.runIf(available('python:astropy'))(
  'Astropy puts a star at one sky position under every framing and scale',
  async () => {
    const { lights, root, files, scene } = await night(smallScene(), {
      ...{ CTYPE1: 'RA---TAN-SIP', CTYPE2: 'DEC--TAN-SIP', CRVAL1: 83.8, CRVAL2: -5.4, CRPIX1: 200, CRPIX2: 140 },
      ...{
        CD1_1: -0.001,
        CD1_2: 0.0003,
        CD2_1: 0.0003,
        CD2_2: 0.001,
        A_ORDER: 2,
        A_2_0: 1e-4,
        B_ORDER: 2,
        B_1_1: -2e-4,
      },
    });
    const { points, fluxes, flags } = detectStars(scene.expose(0));
    const isInner = (i: number) => Math.abs(points[2 * i] - 210) < 150 && Math.abs(points[2 * i + 1] - 150) < 90;
    const star = [...fluxes.keys()].find((i) => flags[i] === 0 && isInner(i))!;
    const place = [points[2 * star], points[2 * star + 1]];
    const sightings = [[files[0], ...place]];
    for (const [framing, scale] of [
      ['reference', 1],
      ['union', 1],
      ['intersection', 1],
      ['union', 1.5],
    ] as const) {
      const output = join(root, framing + scale);
      const { records } = await run([lights], { output, reference: files[0], framing, scale });
      const { origin } = registered(records[2]).grid;
      const [x, y] = place.map((value, axis) => (value - origin[axis] + 0.5) * scale - 0.5);
      const found = detectStars(await pixelsOf(output, 'r_light_3.fits')).points;
      const at = found.findIndex((value, i) => i % 2 === 0 && Math.hypot(value - x, found[i + 1] - y) < 2);
      sightings.push([join(output, 'r_light_3.fits'), found[at], found[at + 1]]);
    }
    const script = `
import json, sys
from astropy.io import fits
from astropy.wcs import WCS
sky = [WCS(fits.getheader(file)).pixel_to_world(x, y) for file, x, y in json.loads(sys.argv[1])]
print(max(place.separation(sky[0]).deg for place in sky))`;
    const degrees = parseFloat(execFileSync(PYTHON, ['-c', script, JSON.stringify(sightings)], { encoding: 'utf8' }));
    expect(degrees / 0.001).toBeLessThan(0.05);
  },
);

test('the intersection has no empty pixel, and the union loses none', async () => {
  const { lights, output } = await night();
  const covered = async () => (await pixelsOf(output, 'r_light_3.fits')).channels[0].filter(Boolean).length;
  const { grid } = registered((await run([lights], { output, framing: 'intersection' })).records[0]);
  expect(await covered()).toBe(grid.width * grid.height);
  await run([lights], { output, framing: 'union' });
  expect((await covered()) / (SIZE.width * SIZE.height)).toBeCloseTo(1, 1);
});

test('NaN fill gives floats, and the coverage mask marks the same pixels', async () => {
  const { output, files, scene } = await night();
  await run([files[2]], { output, reference: files[0], fill: 'nan', coverage: true, format: 'xisf' });
  const [samples] = (await pixelsOf(output, 'r_light_3.xisf')).channels;
  const [mask] = (await pixelsOf(output, 'coverage_light_3.xisf')).channels;
  expect(samples.some(Number.isNaN)).toBe(true);
  expect(mask.every((value, at) => value === (Number.isNaN(samples[at]) ? 0 : 255))).toBe(true);
  const sky = median(Array.from(samples).filter(Number.isFinite));
  expect((65535 * sky) / median(Array.from(scene.expose(2).channels[0]))).toBeCloseTo(1, 1);
  await expect(run(files, { output, fill: 'nan', sampleType: 'uint16' })).rejects.toThrow('Only float samples');
});

test('a JPEG becomes a 16-bit TIFF', async () => {
  const [root, scene] = [scratch(), smallScene(DITHER, { common: { skyLevel: 5000 }, faintest: 60000 })];
  const files = await Promise.all([0, 1].map((i) => save(join(root, `${i}.jpg`), scene.expose(i))));
  await run(files, { output: root, reference: files[0] });
  const [before, after] = [await pixelsOf(files[0]), await pixelsOf(root, 'r_0.tif')];
  expect(after.channels[0]).toBeInstanceOf(Uint16Array);
  expect(after.channels[0].every((value, at) => value === 257 * before.channels[0][at])).toBe(true);
});

test('a saved model gives the same pixels again, and refuses an image of another size', async () => {
  const { lights, output, root, files } = await night();
  const pixelOptions = { conserveFlux: true, interpolation: 'bicubic' } as const;
  await run([lights], { output, reference: files[0], framing: 'union', scale: 0.5, ...pixelOptions });
  const model = await readModel(join(output, 'light_3.rbf.json'));
  const { file } = await registrar.apply(model, files[2], { output: join(root, 'again'), ...pixelOptions });
  const [again, first] = [await pixelsOf(file), await pixelsOf(output, 'r_light_3.fits')];
  expect(again.channels[0].every((value, at) => value === first.channels[0][at])).toBe(true);
  const total = ({ channels }: Image) => (channels[0] as Uint16Array).reduce((sum, value) => sum + value, 0);
  expect(total(again) / total(await pixelsOf(files[2]))).toBeCloseTo(1, 1);
  await expect(registrar.apply(model, file, { output: root })).rejects.toThrow('the model is for 420 x 300');
  await expect(registrar.apply(model, files[2], { output: files[2], force: true })).rejects.toThrow('is an input');
});

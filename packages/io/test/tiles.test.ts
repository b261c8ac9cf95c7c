import { spawnSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspectImage, readImage, writeImage } from '@rbf/io';
import { expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { countDifferences, fitsBytes, fitsLines, joined, noiseImage, seededRandom, sharedScratch } from './helpers.ts';

const folder = sharedScratch();
const metadata = { cards: [{ key: 'OBJECT', value: 'M 31' }] };

/** As we read it, and as CFITSIO does. */
async function readBothWays(path) {
  const { stdout } = spawnSync('funpack', ['-S', path], { maxBuffer: Infinity });
  writeFileSync(`${path}.fits`, stdout);
  expect(spawnSync('fitsverify', ['-q', '-e', path]).status).toBe(0);
  return Promise.all([readImage(path), readImage(`${path}.fits`)]);
}

const withCfitsio = test.runIf(available('funpack', 'fitsverify'));

withCfitsio.each([Uint8Array, Uint16Array, Int16Array, Uint32Array, Int32Array])('.fz keeps every %o', async (Type) => {
  const image = noiseImage(Type, 77, 6, 3);
  // Each kind of block: too noisy to code, constant, and quiet.
  image.channels[1].fill(7);
  image.channels[2].forEach((value, i) => (image.channels[2][i] = i % 50 ? value & 15 : value));
  const path = join(folder, `${Type.name}.fit.fz`);
  await writeImage(path, image, { metadata });
  for (const read of await readBothWays(path)) {
    expect(read.image.channels[0]).toBeInstanceOf(Type);
    expect(countDifferences(read.image, joined(image))).toBe(0);
    expect(read.metadata.cards).toContainEqual(expect.objectContaining(metadata.cards[0]));
  }
});

withCfitsio('.fz rounds floats far below their noise, keeps zeros and NaN, and is a third of the size', async () => {
  const [random, width, height, deviation] = [seededRandom(3), 12_000, 8, 1e-3];
  const noise = () => deviation * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const samples = Float32Array.from({ length: width * height }, (_, i) => (i % 997 ? 0.01 : 0.9) + noise());
  samples
    .fill(0, 0, 1.5 * width)
    .fill(NaN, 3 * width, 3 * width + 9)
    .fill(0.25, 7 * width);
  const path = join(folder, 'floats.fits.fz');
  await writeImage(path, { width, height, channels: [samples] });
  expect(statSync(path).size).toBeLessThan(samples.byteLength / 3);
  for (const { image } of await readBothWays(path)) {
    const isWrong = (value, i) =>
      samples[i] ? !(Math.abs(value - samples[i]) < deviation / 24) : !Object.is(value, samples[i]);
    expect(image.channels[0].filter(isWrong)).toHaveLength(0);
  }
});

test("each extension of Siril's one-file sequence is a frame with its own header, but no other program's", async () => {
  const hdu = (first, value, more) =>
    fitsBytes(fitsLines({ ...first, BITPIX: 8, NAXIS: 2, NAXIS1: 2, NAXIS2: 1, ...more }), Buffer.alloc(2880, value));
  const extension = { XTENSION: 'IMAGE' };
  const write = (PROGRAM) => {
    const frames = [hdu({ SIMPLE: true }, 1, { PROGRAM, EXPTIME: 10 }), hdu(extension, 9, { EXTNAME: 'Thumbnail' })];
    writeFileSync(join(folder, 'all.fit'), Buffer.concat([...frames, hdu(extension, 2, { EXPTIME: 20 })]));
    return join(folder, 'all.fit');
  };
  expect((await inspectImage(write('Other'))).frameCount).toBe(1);
  const path = write('Siril 1.4.2');
  const cards = [expect.objectContaining({ key: 'EXPTIME', value: 20 })];
  expect(await inspectImage(path, { frameIndex: 1 })).toMatchObject({ frameCount: 2, metadata: { cards } });
  expect(await readImage(path, { frameIndex: 1 })).toMatchObject({ image: { channels: [Uint8Array.of(2, 2)] } });
  writeFileSync(path, readFileSync(path).subarray(0, -2880));
  await expect(inspectImage(path)).rejects.toMatchObject({ code: 'incomplete' });
});

import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cardValue, decodeImage, encodeImage, inspectImage, readImage } from '@rbf/io';
import { readRawHeader } from '@rbf/libraw';
import { encodeDng } from '@rbf/sky';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { available, SHARED } from '../../../tooling/config/needs.js';
import { mosaicFromCards } from '../src/bayer.ts';
import { imageStem, outputType } from '../src/formats.ts';
import { cardsOf, countDifferences, joined, noiseImage, sharedScratch } from './helpers.ts';

const X_TRANS = 'GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG';
const folder = sharedScratch();
const image = noiseImage(Uint16Array, 66, 48);
const headerOf = ({ cards }) => Object.fromEntries(cards.map(({ key, value }) => [key, value]));

function saved(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

test.each(['RGGB', 'GBRG', X_TRANS])('a raw file of %s gives its active area, unturned and unscaled', async (bayer) => {
  const file = await decodeImage(encodeDng({ ...image, bayer, black: 512, border: 12, orientation: 6 }));
  expect(file.image).toMatchObject({ width: 66, height: 48, bayer });
  expect(countDifferences(file.image, joined(image))).toBe(0);
  expect(
    (await decodeImage(await encodeImage(file.image, { format: 'fits', metadata: file.metadata }))).image.bayer,
  ).toBe(bayer);
});

test.each([1, 3])('a linear DNG gives its %i channels', async (count) => {
  const linear = noiseImage(Uint16Array, 40, 30, count);
  const read = (await decodeImage(encodeDng({ ...linear, border: 2 }))).image;
  expect(read.bayer).toBeUndefined();
  expect(countDifferences(read, joined(linear))).toBe(0);
});

test("a raw file's header has the cards that sort a night", async () => {
  const notes = { seconds: 120.5, iso: 1600, time: '2024:03:01 00:30:05', subseconds: '25', zone: '+01:00' };
  const path = saved('IMG_1.DNG', encodeDng({ ...image, bayer: 'GRBG', black: 2048, white: 15000, ...notes }));
  const { metadata } = await inspectImage(path);
  expect(headerOf(metadata)).toEqual({
    INSTRUME: 'Simulated Sky',
    'DATE-OBS': '2024-02-29T23:30:05.250',
    EXPTIME: 120.5,
    ISOSPEED: 1600,
    BAYERPAT: 'GRBG',
    ROWORDER: 'TOP-DOWN',
    CBLACK: 2048,
    CWHITE: 15000,
  });
  expect((await readImage(path)).metadata).toEqual(metadata);
  expect([imageStem('IMG_1.DNG'), outputType(metadata).format]).toEqual(['IMG_1', 'fits']);
});

test('a header costs few reads, however large the file', () => {
  const bytes = encodeDng({ ...noiseImage(Uint16Array, 1500, 1000), bayer: 'RGGB' });
  let count = 0;
  const read = (target, position) => {
    const part = bytes.subarray(position, position + target.length);
    target.set(part);
    count += part.length;
    return part.length;
  };
  expect(readRawHeader({ size: bytes.length, read }).width).toBe(1500);
  expect(count).toBeLessThan(bytes.length / 20);
});

test('a raw file that is still growing is incomplete', async () => {
  const bytes = encodeDng({ ...image, bayer: 'RGGB' });
  for (const start of [0, 30, 1500, 5000, bytes.length - 2].map((length) => bytes.subarray(0, length))) {
    await expect(inspectImage(saved('a.dng', start)), `${start.length}`).rejects.toMatchObject({ code: 'incomplete' });
  }
  await expect(inspectImage(saved('a.nef', Buffer.alloc(9000)))).rejects.toMatchObject({ code: 'incomplete' });
});

test('a four-colour sensor is refused by name', async () => {
  const refusal = { code: 'camera-raw', message: expect.stringMatching(/four-colour sensor \(.{4}\).*Siril/) };
  await expect(decodeImage(encodeDng({ ...image, bayer: 'GMYC' }))).rejects.toMatchObject(refusal);
});

test('an X-Trans pattern in cards follows their offsets and row order', () => {
  const rows = X_TRANS.match(/.{6}/g);
  const read = (more, height) => mosaicFromCards(cardsOf({ BAYERPAT: X_TRANS, ...more }), height);
  expect(read({ XBAYROFF: 2 }, 60)).toBe(rows.map((row) => row.slice(2) + row.slice(0, 2)).join(''));
  expect(read({ ROWORDER: 'BOTTOM-UP' }, 62)).toBe([1, 0, 5, 4, 3, 2].map((y) => rows[y]).join(''));
});

test.each(['jpeg', 'png'])('the Exif of a %s becomes cards', async (format) => {
  const IFD2 = { ExposureTime: '61/2', ISOSpeedRatings: '800', DateTimeOriginal: '2013:09:06 01:51:10' };
  const bytes = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'grey' } })
    .withExif({ IFD0: { Make: 'Canon', Model: 'Canon EOS 6D' }, IFD2: { ...IFD2, OffsetTimeOriginal: '-04:00' } })
    .toFormat(format)
    .toBuffer();
  expect(headerOf((await decodeImage(bytes)).metadata)).toMatchObject({
    INSTRUME: 'Canon EOS 6D',
    'DATE-OBS': '2013-09-06T05:51:10.000',
    EXPTIME: 30.5,
    ISOSPEED: 800,
  });
});

describe.runIf(available('shared', 'unprocessed_raw'))("cameras' own files", () => {
  const sample = (name) => join(SHARED, 'formats', 'raw', name);

  // The last two numbers are the active area's corner, as the files' tags have it.
  test.each([
    ['colorchart.dng', 'RGGB', 2056, 152, 26],
    ['test.dng', 'GBRG', 256, 0, 0],
    ['RAW_KODAK_DC50.KDC', 'GRBG', 0, 0, 0],
  ])('%s has the values of unprocessed_raw', async (name, bayer, black, left, top) => {
    copyFileSync(sample(name), join(folder, name));
    execFileSync('unprocessed_raw', ['-q', name], { cwd: folder });
    const pgm = readFileSync(join(folder, `${name}.pgm`));
    const [head, fullWidth] = /^P5\s(\d+)\s\d+\s65535\s/.exec(pgm.toString('latin1', 0, 30));
    const { image, metadata } = await readImage(sample(name));
    const wanted = Float64Array.from(image.channels[0], (_, i) =>
      pgm.readUInt16BE(head.length + 2 * ((top + Math.floor(i / image.width)) * fullWidth + left + (i % image.width))),
    );
    expect(countDifferences(image, wanted)).toBe(0);
    expect([image.bayer, cardValue(metadata.cards, 'CBLACK')]).toEqual([bayer, black]);
    const half = readFileSync(sample(name));
    await expect(decodeImage(half.subarray(0, half.length >> 1))).rejects.toThrow(/truncated/);
  });

  test.each([
    ['RAW_CANON_G1.CRW', 'a four-colour sensor (GMYC)'],
    ['DSC8695.dng', 'a DNG with lossy compression'],
  ])('%s is refused as %s', (name, kind) => expect(inspectImage(sample(name))).rejects.toThrow(kind));
});

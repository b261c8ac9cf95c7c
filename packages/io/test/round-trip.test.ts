import { join } from 'node:path';
import { decodeImage, encodeImage, inspectImage, readImage, writeImage } from '@rbf/io';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { countDifferences, joined, noiseImage, sharedScratch } from './helpers.ts';

const folder = sharedScratch();
const SEEDED = { seed: 4, numRuns: 40 };
const TYPES = {
  fits: [Uint8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array],
  xisf: [Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array],
  tiff: [Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array],
  png: [Uint8Array, Uint16Array],
};
const text = fc
  .string({ unit: fc.constantFrom(...'ab \'/=&<"'), maxLength: 200, size: 'max' })
  .map((value) => value.trimEnd());
const card = fc.oneof(
  fc.record({
    key: fc.constantFrom('OBJECT', 'CCD-TEMP', 'ESO DET GAIN'),
    value: fc.oneof(
      text,
      fc.boolean(),
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
    ),
  }),
  fc.record({ key: fc.constant('HISTORY'), comment: text.map((value) => `x${value.slice(0, 60)}x`) }),
);
const plain = (cards) => cards.map(({ key, value, comment }) => ({ key, value, comment }));
const profileOf = async (name) =>
  new Uint8Array(
    (
      await sharp(
        await sharp(Buffer.alloc(3), { raw: { width: 1, height: 1, channels: 3 } })
          .withIccProfile(name)
          .png()
          .toBuffer(),
      ).metadata()
    ).icc,
  );

describe.each(Object.keys(TYPES))('%s', (format) => {
  test('gives back the samples, cards and mosaic that were written', async () => {
    const side = fc.integer({ min: 1, max: 40 });
    const counts = fc.constantFrom(...(['fits', 'xisf'].includes(format) ? [1, 2, 3, 4] : [1, 3]));
    const bayers = fc.constantFrom(undefined, 'RGGB', 'BGGR', 'GRBG', 'GBRG');
    const orders = fc.constantFrom('TOP-DOWN', 'BOTTOM-UP');
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...TYPES[format]),
        side,
        side,
        counts,
        fc.array(card),
        bayers,
        orders,
        async (Type, width, height, count, own, bayer, order) => {
          const image = { ...noiseImage(Type, width, height, count), bayer: count === 1 ? bayer : undefined };
          if (Type.name.startsWith('Float')) image.channels[0][0] = NaN;
          const before = structuredClone(image);
          const cards = [...own, { key: 'ROWORDER', value: order }];
          const read = await decodeImage(await encodeImage(image, { format, metadata: { cards } }));
          expect(image).toEqual(before);
          expect(read.image).toEqual(image);
          expect(plain(read.metadata.cards.filter(({ key }) => key !== 'BAYERPAT'))).toEqual(plain(cards));
          expect(structuredClone(read.metadata)).toEqual(read.metadata);
        },
      ),
      SEEDED,
    );
  });

  test.each([1, 3])('reads %i channels of many chunks into used shared memory, and writes from it', async (count) => {
    const image = noiseImage(Uint16Array, 401, 333, count);
    const [first, second] = ['first', 'second'].map((name) => join(folder, `${name}.${format}`));
    await writeImage(first, image);
    const info = await inspectImage(first);
    expect(info).toMatchObject({
      width: 401,
      height: 333,
      channelCount: count,
      sampleType: 'uint16',
      metadata: { format },
    });
    const memory = new Uint8Array(new SharedArrayBuffer(info.byteLength + 8), 8).fill(0xab);
    const shared = await readImage(first, { allocate: () => memory });
    expect(shared.image.channels.every(({ buffer }) => buffer === memory.buffer)).toBe(true);
    await writeImage(second, shared.image);
    const expected = joined(image);
    expect(countDifferences((await readImage(second)).image, expected)).toBe(0);
  });
});

describe.each(['xisf', 'tiff', 'png'])('%s', (format) => {
  test.each([2, 5, 6, 8])('carries a profile and orientation %i, and applies neither', async (orientation) => {
    const image = noiseImage(orientation % 2 ? Uint8Array : Uint16Array, 5, 3, 3);
    const metadata = { iccProfile: await profileOf('p3'), orientation };
    const bytes = await encodeImage(image, { format, metadata });
    expect(await decodeImage(bytes)).toMatchObject({ image, metadata });
    if (format === 'xisf') return;
    expect(await sharp(bytes).metadata()).toMatchObject({ orientation, icc: Buffer.from(metadata.iccProfile) });
  });
});

test.each(['png', 'tiff'])('in %s, alpha is dropped and transparent pixels have no data', async (format) => {
  for (const Type of [Uint8Array, Uint16Array]) {
    for (const count of [1, 3]) {
      const colours = Array.from({ length: count }, (_, index) => Type.of(10, 20, 30 + index));
      const image = { width: 3, height: 1, channels: [...colours, Type.of(255, 0, 100)] };
      const read = await decodeImage(await encodeImage(image, { format }));
      expect(read.image.channels).toEqual(colours.map((_, index) => Type.of(10, 0, 30 + index)));
    }
  }
});

test.each([
  { compression: 'lzw' },
  { compression: 'deflate', tile: true, tileWidth: 16, tileHeight: 16 },
  { compression: 'none', bigtiff: true },
])('a TIFF with %o and an orientation is read unturned', async (options) => {
  const image = noiseImage(Uint8Array, 37, 21, 3);
  const bytes = await sharp(await encodeImage(image, { format: 'png' }))
    .withMetadata({ orientation: 6 })
    .tiff(options)
    .toBuffer();
  expect(await decodeImage(bytes)).toMatchObject({ image, metadata: { orientation: 6 } });
});

test.each([1, 3])('JPEG of %i channels comes back nearly, unturned, with its profile', async (count) => {
  const ramp = Uint8Array.from({ length: 32 * 16 }, (_, i) => 40 + 5 * (i % 32));
  const image = { width: 32, height: 16, channels: Array(count).fill(ramp) };
  const jpeg = await encodeImage(image, { format: 'jpeg' });
  const { channels } = (await decodeImage(jpeg)).image;
  expect(channels).toHaveLength(count);
  expect(Math.max(...ramp.map((value, i) => Math.abs(value - channels[0][i])))).toBeLessThan(3);
  const tagged = await decodeImage(await sharp(jpeg).withMetadata({ orientation: 6, icc: 'p3' }).jpeg().toBuffer());
  expect(tagged).toMatchObject({
    image: { width: 32 },
    metadata: { orientation: 6, iccProfile: await profileOf('p3') },
  });
});

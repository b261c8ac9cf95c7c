import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeImage, encodeImage, inspectImage, registeredMetadata, writeImage } from '@rbf/io';
import { describe, expect, test } from 'vitest';
import { cardsOf, fitsBytes, imageLines, noiseImage, sharedScratch } from './helpers.ts';

const folder = sharedScratch();
const frameBytes = (values, height = 2) => fitsBytes(imageLines(8, 2, height, values), Buffer.alloc(2 * height));
const valuesOf = ({ cards }) => Object.fromEntries(cards.map(({ key, value, comment }) => [key, value ?? comment]));

function inspect(bytes) {
  writeFileSync(join(folder, 'frame'), bytes);
  return inspectImage(join(folder, 'frame'));
}

test('loose cards are read as they were meant, and a file needs no padding', async () => {
  const lines = [
    ...imageLines(16, 2, 1, { BZERO: '32768' }),
    'EXPTIME = 1.5D2',
    "OBJECT  = 'Barnard's Loop' / M 42/43",
    "OBSERVER= 'Zoé''s'",
    'gain= 100 /no spaces',
    'FILTER  = Ha',
    'AIRMASS =',
    "NOTES   = 'one &' / first",
    "CONTINUE  'two &'",
    "CONTINUE  'three' / last",
    'HIERARCH ESO DET ID = T',
  ];
  const { image, metadata } = await decodeImage(fitsBytes(lines, [0x80, 0, 0x7f, 0xff]));
  expect(image.channels).toEqual([Uint16Array.of(0, 65535)]);
  expect(metadata.cards).toMatchObject([
    { key: 'EXPTIME', value: 150 },
    { key: 'OBJECT', value: "Barnard's Loop", comment: 'M 42/43' },
    { key: 'OBSERVER', value: "Zoé's" },
    { key: 'GAIN', value: 100 },
    { key: 'FILTER', value: 'Ha' },
    { key: 'AIRMASS', value: null },
    { key: 'NOTES', value: 'one two three', comment: 'first last' },
    { key: 'ESO DET ID', value: true },
  ]);
});

test.each([
  [{ BAYERPAT: 'RGGB' }, 2, 'RGGB'],
  [{ BAYERPAT: 'grbg  ', ROWORDER: 'TOP-DOWN' }, 2, 'GRBG'],
  [{ BAYERPAT: 'RGGB', ROWORDER: 'BOTTOM-UP' }, 2, 'GBRG'],
  [{ BAYERPAT: 'RGGB', ROWORDER: 'BOTTOM-UP' }, 3, 'RGGB'],
  [{ BAYERPAT: 'RGGB', XBAYROFF: 1 }, 2, 'GRBG'],
  [{ BAYERPAT: 'RGGB', YBAYROFF: -1 }, 2, 'GBRG'],
  [{ BAYERPAT: 'RGGB', XBAYROFF: 3, YBAYROFF: '1' }, 2, 'BGGR'],
  [{ BAYERPAT: 'RGGB', YBAYROFF: 1, ROWORDER: 'BOTTOM-UP' }, 2, 'RGGB'],
  [{ COLORTYP: 'BGGR' }, 2, 'BGGR'],
  [{ BAYERPAT: '   ', XBAYROFF: 0 }, 2, undefined],
  [{ BAYERPAT: 'NONE' }, 2, undefined],
])('%o on %i rows has the phase %s', async (values, height, bayer) => {
  expect((await decodeImage(frameBytes(values, height))).image.bayer).toBe(bayer);
});

test('the caller overrides a pattern, and a mosaic of another kind is never taken for mono', async () => {
  const bytes = frameBytes({ BAYERPAT: 'CYYM', ROWORDER: 'BOTTOM-UP' });
  await expect(decodeImage(bytes)).rejects.toThrow('"CYYM", not a Bayer pattern');
  expect((await decodeImage(bytes, { bayer: 'RGGB' })).image.bayer).toBe('RGGB');
  expect((await decodeImage(bytes, { bayer: 'none' })).image.bayer).toBeUndefined();
});

test.each([
  [{ IMAGETYP: 'Light Frame' }, 'light'],
  [{ IMAGETYP: 'Master Dark' }, 'dark'],
  [{ IMAGETYP: 'DARKFLAT' }, 'dark'],
  [{ IMAGETYP: 'Twilight flat' }, 'flat'],
  [{ IMAGETYP: 'zero' }, 'bias'],
  [{ FRAME: 'Bias' }, 'bias'],
  [{ OBSTYPE: 'OBJECT', OBJECT: 'Dark Shark' }, 'light'],
  [{ OBJECT: 'Dark Shark', OFFSET: 30 }, undefined],
])('%o is a frame of kind %s', async (values, kind) => {
  expect((await inspect(frameBytes(values))).kind).toBe(kind);
});

describe('a registered header', () => {
  const metadataOf = (values, format = 'fits') => ({ format, sampleType: 'uint16', cards: cardsOf(values) });
  const OLD_WCS = { CRPIX1: 1, CD1_1: 1, PC1_2: 1, CDELT2: 1, CROTA2: 1, A_2_0: 1, BP_ORDER: 2, PV1_10: 1, CRVAL1A: 1 };

  test("keeps the frame's own cards, and loses those that no longer hold", () => {
    const stale = { BAYERPAT: 'RGGB', XBAYROFF: 0, CHECKSUM: 'a', DATAMAX: 9, ROWORDER: 'TOP-DOWN', ...OLD_WCS };
    const frame = metadataOf({ EXPTIME: 30, EQUINOX: 2000, XPIXSZ: 3, ...stale });
    const options = { demosaiced: true, scale: 2, history: ['Lanczos-3'] };
    expect(valuesOf(registeredMetadata(frame, metadataOf({ EXPTIME: 60 }), options))).toEqual({
      EXPTIME: 30,
      EQUINOX: 2000,
      XPIXSZ: 1.5,
      HISTORY: 'Lanczos-3',
      RBFREG: true,
    });
  });

  test("has the reference's coordinates and row order, but no pointer to its distortion tables", () => {
    const wanted = { CRPIX1: 5, CRPIX2: 6, CDELT1: 2, ROWORDER: 'BOTTOM-UP' };
    const reference = metadataOf({ ...wanted, CPDIS1: 'Lookup', DP1: 'EXTVER: 1', D2IMDIS1: 'Lookup' });
    expect(valuesOf(registeredMetadata(metadataOf(OLD_WCS), reference))).toEqual({ ...wanted, RBFREG: true });
  });

  test.each([
    ['tiff', 'fits', undefined],
    ['fits', 'tiff', 'TOP-DOWN'],
    ['png', 'png', 'TOP-DOWN'],
  ])('of a %s frame on a %s reference gives FITS the row order %s', async (frame, reference, order) => {
    const metadata = registeredMetadata(metadataOf({}, frame), metadataOf({}, reference));
    const read = await decodeImage(await encodeImage(noiseImage(Uint16Array, 2, 2), { format: 'fits', metadata }));
    expect(valuesOf(read.metadata).ROWORDER).toBe(order);
  });

  test.each(['fits', 'xisf', 'tiff', 'png'])('marks a %s file as ours', async (format) => {
    const path = join(folder, `marked.${format}`);
    const image = { ...noiseImage(Uint16Array, 2, 2), bayer: 'RGGB' };
    const frame = metadataOf({ FRAME: 'Light', NOTES: 'long '.repeat(30) });
    await writeImage(path, image, { metadata: frame });
    expect((await inspectImage(path)).writtenByRbf).toBe(false);
    await writeImage(path, image, { metadata: registeredMetadata(frame, frame, { history: ['done'] }) });
    expect(await inspectImage(path)).toMatchObject({ writtenByRbf: true, kind: 'light' });
  });

  test('does not mark a stack that copied its cards', async () => {
    expect((await inspect(frameBytes({ RBFREG: true, STACKCNT: 20 }))).writtenByRbf).toBe(false);
  });
});

test.each(['fits', 'xisf', 'tiff', 'png'])('text stays text in a %s header', async (format) => {
  const texts = [`${' '.repeat(72)}END${' '.repeat(77)}`, "'\nBZERO   = 5", '"/><Image a="&lt;', '\x1b[2J\0é星'];
  const cards = texts.flatMap((text) => [
    { key: 'HISTORY', comment: text },
    { key: 'FILE', value: text, comment: text },
  ]);
  const image = noiseImage(Uint16Array, 2, 2);
  const read = await decodeImage(await encodeImage(image, { format, metadata: { cards } }));
  expect(read.image).toEqual(image);
  expect(new Set(read.metadata.cards.map(({ key }) => key))).toEqual(new Set(['HISTORY', 'FILE']));
  expect(read.metadata.cards.filter(({ key }) => key === 'FILE')).toHaveLength(texts.length);
});

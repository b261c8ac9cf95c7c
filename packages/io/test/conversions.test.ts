import { join } from 'node:path';
import { cardValue, decodeImage, encodeImage, registeredMetadata, writeImage } from '@rbf/io';
import { describeLosses, unmarkedMosaicWarning } from '@rbf/io/internal';
import { describe, expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import {
  cardsOf,
  fitsBytes,
  imageLines,
  noiseImage,
  python,
  seededRandom,
  serBytes,
  sharedScratch,
  xisfBytes,
} from './helpers.ts';

const folder = sharedScratch();
const image = noiseImage(Uint16Array, 4, 6);
const metadataOf = (values, format = 'fits') => ({ format, sampleType: 'uint16', cards: cardsOf(values) });
const valuesOf = ({ cards }) => Object.fromEntries(cards.map(({ key, value }) => [key, value]));
const convert = async (metadata, format, pixels = image) =>
  decodeImage(await encodeImage(pixels, { format, metadata }));
const lossesOf = (frame, format, more = {}) =>
  describeLosses({ frame, reference: frame, grid: {}, output: { format, sampleType: 'uint16' }, ...more }).join(' ');
const property = (id, type, value) => `<Property id="${id}" type="${type}" value="${value}"/>`;
const keywords = (values) =>
  Object.entries(values)
    .map(([key, value]) => `<FITSKeyword name="${key}" value="${value}"/>`)
    .join('');
const PIXINSIGHT =
  '<Metadata><Property id="XISF:CreatorApplication" type="String">PixInsight 1.8</Property></Metadata>';
async function readXisf(children, siblings = '', attributes = '') {
  const bytes = xisfBytes(`geometry="4:6:1" sampleFormat="UInt16" ${attributes}`, Buffer.alloc(48), children, siblings);
  return (await decodeImage(bytes)).metadata;
}

describe('row order', () => {
  test.each(['xisf', 'tiff', 'png', 'jpeg'])(
    'of a bottom-up FITS is an orientation in %s, and comes back',
    async (format) => {
      const { metadata } = await convert(metadataOf({ ROWORDER: 'BOTTOM-UP' }), format);
      expect(metadata.orientation).toBe(4);
      expect(valuesOf((await convert(metadata, 'fits')).metadata).ROWORDER).toBe('BOTTOM-UP');
      expect((await convert(metadataOf({ ROWORDER: 'TOP-DOWN' }), format)).metadata.orientation).toBeUndefined();
    },
  );

  test('that another program copied into a file with reversed rows is not believed', async () => {
    expect(valuesOf(await readXisf(keywords({ ROWORDER: "'BOTTOM-UP'" }))).ROWORDER).toBe('TOP-DOWN');
  });
});

describe('XISF properties', () => {
  const children =
    property('Observation:Time:Start', 'TimePoint', '2026-01-15T23:31:05.5+01:00') +
    property('Instrument:Telescope:FocalLength', 'Float32', 0.53) +
    property('Instrument:Sensor:XPixelSize', 'Float32', 7.52) +
    '<Property id="Notes" type="String">a &lt; b\nc</Property>' +
    '<Property id="Weights" type="UI8Vector" length="2" location="inline:hex">0102</Property>' +
    '<Property id="Broken" type="UI8Vector" length="2" location="attachment:99999:2"/>';

  test('are kept in XISF, with the pedestal, and are cards in the other formats', async () => {
    const read = await readXisf(children, '', 'offset="100"');
    expect(valuesOf(read)).toEqual({ 'DATE-OBS': '2026-01-15T22:31:05.500', FOCALLEN: 530, XPIXSZ: 7.52 });
    const { xisfElements, pedestal } = (await convert(read, 'xisf')).metadata;
    expect(xisfElements).toEqual(read.xisfElements);
    expect(xisfElements.slice(3).map(({ text }) => text)).toEqual(['a < b\nc', 'AQI=']);
    expect(pedestal).toBe(100 / 65535);
    expect(lossesOf(read, 'xisf')).toBe(
      "Dropped from the output: the input's properties that are damaged or too large.",
    );
    expect(lossesOf(read, 'fits')).toMatch(/properties Notes, Weights\..*pedestal/);
  });

  test('follow the size of the pixels', async () => {
    const { xisfElements } = registeredMetadata(await readXisf(children), metadataOf({}), { frameScale: 0.5 });
    expect(xisfElements[2].attributes.value).toBe('3.76');
  });
});

test("XISF's bounds hold a sky around 0, but are not moved by a stray pixel", async () => {
  const floats = (sample) => ({ width: 100, height: 100, channels: [Float32Array.from({ length: 1e4 }, sample)] });
  const rangeOf = async (sample) => (await convert(undefined, 'xisf', floats(sample))).metadata.range;
  expect(await rangeOf((_, i) => 0.003 * Math.sin(i))).toEqual([-1 / 256, 1]);
  expect(await rangeOf((_, i) => (i ? 0.1 : -0.5))).toEqual([0, 1]);
  expect(await rangeOf((_, i) => 3 * (i % 2))).toEqual([0, 4]);
  const frame = { ...metadataOf({}), sampleType: 'float32' };
  expect(lossesOf(frame, 'png', { image: floats((_, i) => Math.sin(i)) })).toMatch(/only 16 bits.*Negative values/);
});

describe('pixel size, binning and image scale', () => {
  const BINNED = { XPIXSZ: 7.52, PIXSIZE1: 3.76, XBINNING: 2, CCDSUM: '2 2', SCALE: 3, SECPIX2: 3, FOCALLEN: 500 };
  const resized = (reference, options) =>
    valuesOf(registeredMetadata(metadataOf(BINNED), metadataOf(reference), options));

  test.each([
    [
      {},
      { frameScale: 0.5004 },
      { XPIXSZ: 3.76, PIXSIZE1: 3.76, XBINNING: 1, CCDSUM: '1 1', SCALE: 1.5, SECPIX2: 1.5 },
    ],
    [{}, { scale: 4 }, { XPIXSZ: 1.88, PIXSIZE1: 1.88, XBINNING: 1, SCALE: 0.75 }],
    [{}, { scale: 0.5 }, { XPIXSZ: 15.04, PIXSIZE1: 3.76, XBINNING: 4, SCALE: 6 }],
    [{ SCALE: 2.5 }, { frameScale: 0.8 }, { XPIXSZ: 7.52 * 0.8, SCALE: 2.5, SECPIX2: 3 * 0.8, FOCALLEN: 500 }],
    [{}, { frameScale: 1.0003 }, BINNED],
    [BINNED, { frameScale: 1.06 }, BINNED],
  ])('follow the grid (%#)', (reference, options, expected) => {
    expect(resized(reference, options)).toMatchObject(expected);
  });

  test('are known by their comment too, and levels follow the depth', async () => {
    const cards = [
      { key: 'RESOL', value: 2, comment: '[arcsec/pixel]' },
      { key: 'SATURATE', value: 65535 },
    ];
    const metadata = registeredMetadata({ ...metadataOf({}), cards }, metadataOf({}), { scale: 2 });
    const read = await decodeImage(await encodeImage(image, { metadata, sampleType: 'float32' }));
    expect(valuesOf(read.metadata)).toMatchObject({ RESOL: 1, SATURATE: 1 });
  });
});

describe('world coordinates', () => {
  const TAN = { CTYPE1: 'RA---TAN', CTYPE2: 'DEC--TAN', CRVAL1: 83, CRVAL2: -5, CRPIX1: 2, CRPIX2: 2 };
  // One row is added before the reference's six, and three after them.
  const grid = { origin: [0, -1], height: 10, referenceHeight: 6 };

  test("move with the first row in FITS, and with the last in PixInsight's XISF", async () => {
    const fits = metadataOf({ ...TAN, ROWORDER: 'BOTTOM-UP' });
    expect(valuesOf(registeredMetadata(fits, fits, grid)).CRPIX2).toBe(3);
    for (const creator of [PIXINSIGHT, '']) {
      const xisf = await readXisf(keywords(TAN), creator);
      expect(valuesOf(registeredMetadata(xisf, xisf, grid)).CRPIX2).toBe(5);
    }
    const byAstap = await readXisf(keywords({ ...TAN, PLTSOLVD: 'T' }), PIXINSIGHT);
    expect(valuesOf(registeredMetadata(byAstap, byAstap, grid)).CRPIX2).toBe(3);
  });

  test("go to and from PixInsight's properties", async () => {
    const { metadata } = await convert(metadataOf({ ...TAN, CDELT1: -2, CDELT2: 3, PC1_2: 0.5 }), 'xisf');
    const pixel = metadata.xisfElements.find(({ attributes }) => attributes.id.endsWith('ImageCoordinates'));
    expect(Buffer.from(pixel.text, 'base64').readDoubleLE(8)).toBe(1.5);
    const bare = (await convert({ ...metadata, cards: [] }, 'xisf')).metadata;
    expect(valuesOf(bare)).toEqual({ ...TAN, CD1_1: -2, CD1_2: -1, CD2_1: 0, CD2_2: 3 });
    const moved = (await convert(registeredMetadata(bare, bare, grid), 'xisf')).metadata;
    expect(valuesOf((await convert({ ...moved, cards: [] }, 'xisf')).metadata).CRPIX2).toBe(3);
  });

  test.runIf(available('python:astropy'))('that count from the last row are the same sky in FITS', async () => {
    const sip = {
      CTYPE1: 'RA---TAN-SIP',
      CTYPE2: 'DEC--TAN-SIP',
      A_ORDER: 2,
      B_ORDER: 2,
      A_1_1: 0.1,
      A_0_2: 0.2,
      B_1_1: 0.3,
      B_0_2: 0.1,
    };
    const spellings = [
      { CD1_1: -0.1, CD1_2: 0.02, CD2_1: 0.03, CD2_2: 0.1, ...sip },
      { CDELT1: -0.1, CDELT2: 0.1, CROTA2: 30 },
      { CDELT1: -0.1, CDELT2: 0.1, PC1_2: 0.2, PC2_1: 0.3 },
    ];
    for (const [index, values] of spellings.entries()) {
      await writeImage(join(folder, `${index}a.fits`), image, { metadata: metadataOf({ ...TAN, ...values }) });
      await writeImage(join(folder, `${index}b.fits`), image, {
        metadata: metadataOf({ ...TAN, ...values, WCSROWS: 'REVERSED' }),
      });
    }
    const script = `import sys, numpy as np
from astropy.wcs import WCS
sky = lambda name, row: np.array(WCS(f'{sys.argv[1]}/{name}.fits').all_pix2world(3, row, 0))
print(max(np.abs(sky(f'{k}a', 1) - sky(f'{k}b', 4)).max() for k in range(3)))`;
    expect(Number(python(script, folder))).toBeLessThan(1e-12);
  });

  test('say what they lose', () => {
    expect(lossesOf(metadataOf({ ...TAN, CPDIS1: 'Lookup' }), 'fits')).toContain('lookup tables');
    expect(lossesOf(metadataOf({ AMDX1: 1 }), 'fits', { grid })).toContain('DSS');
    expect(lossesOf(metadataOf(TAN), 'fits', { reference: metadataOf({}) })).toContain("input's world coordinates");
    expect(lossesOf(metadataOf({ ...TAN, AMDX1: 1 }), 'fits')).toBe('');
  });
});

describe('a SER video', () => {
  const video = (samples, bits = 12) =>
    serBytes({ width: 2, height: 1, bits, frames: 2 }, Buffer.from(Uint16Array.from(samples).buffer));
  const ticks = (time) => BigInt(Date.parse(`2026-01-15T${time}Z`)) * 10_000n + 621_355_968_000_000_000n;

  test('has the white of its bits, unless they were shifted up', async () => {
    const rangeOf = async (samples) => (await decodeImage(video(samples))).metadata.range;
    expect(await rangeOf([701, 4095, 0, 0])).toEqual([0, 4095]);
    expect(await rangeOf([701 * 16, 4095 * 16, 0, 0])).toBeUndefined();
    expect(await rangeOf([20 * 16, 35 * 16, 0, 0])).toBeUndefined();
  });

  test.each([
    [
      [ticks('22:00:01') | (1n << 63n), ticks('22:00:03') | (1n << 62n)],
      ['22:00:01', '22:00:03'],
    ],
    [
      [ticks('23:00:01'), ticks('23:00:03')],
      ['22:00:01', '22:00:03'],
    ],
    [
      [0n, 0n],
      ['22:00:00', undefined],
    ],
    [[], ['22:00:00', undefined]],
  ])('has its times in UTC (%#)', async (trailer, expected) => {
    const bytes = Buffer.concat([video([1, 2, 3, 4], 16), Buffer.from(BigUint64Array.from(trailer).buffer)]);
    bytes.writeBigUInt64LE(ticks('23:00:00'), 162);
    bytes.writeBigUInt64LE(ticks('22:00:00'), 170);
    const frames = await Promise.all([0, 1].map((frameIndex) => decodeImage(bytes, { frameIndex })));
    expect(frames.map(({ metadata }) => cardValue(metadata.cards, 'DATE-OBS')?.slice(11, 19))).toEqual(expected);
  });
});

describe('transparency', () => {
  const channels = [Uint8Array.of(200, 100, 50), Uint8Array.of(0, 128, 255)];

  test.each(['png', 'tiff'])('in %s is no data, or a channel if that is asked for', async (format) => {
    const bytes = await encodeImage({ width: 3, height: 1, channels }, { format });
    const { image, metadata } = await decodeImage(bytes);
    expect(image.channels).toEqual([Uint8Array.of(0, 100, 50)]);
    expect(lossesOf(metadata, 'fits')).toContain('alpha');
    expect((await decodeImage(bytes, { alpha: true })).image.channels).toEqual(channels);
  });

  test.each([
    ['has no tag', (bytes, at) => bytes.writeUInt16LE(337, at), [0, 100, 50]],
    ['is multiplied in', (bytes, at) => bytes.writeUInt16LE(1, at + 8), [0, 199, 50]],
    ['is some other channel', (bytes, at) => bytes.writeUInt16LE(0, at + 8), [200, 100, 50]],
  ])("is read from a TIFF's extra sample that %s", async (_, change, expected) => {
    const bytes = Buffer.from(await encodeImage({ width: 3, height: 1, channels }, { format: 'tiff' }));
    change(bytes, bytes.indexOf(Buffer.from('52010300', 'hex')));
    expect([...(await decodeImage(bytes)).image.channels[0]]).toEqual(expected);
  });
});

describe('a colour mosaic', () => {
  test.each([
    { CFAIMAGE: 'GRBG' },
    { CFATYPE: 'Bayer_GRBG' },
    { BAYERPAT: 'VALID', COLORTYP: 'GRBG' },
    { BAYERPAT: 'GR/BG' },
  ])('is named by %o', async (values) => {
    expect((await decodeImage(fitsBytes(imageLines(8, 2, 2, values), Buffer.alloc(4)))).image.bayer).toBe('GRBG');
  });

  test.each([
    [[1030, 1050, 1050, 1020], /RGGB or BGGR/],
    [[1050, 1050, 1030, 1050], /GRBG or GBRG/],
    [[1000, 1000, 1000, 1000], /^$/],
    [[1000, 1000, 1040, 1040], /^$/],
    [[1000, 1040, 1000, 1040], /^$/],
  ])('with no card is told from noise and stripes by cells of %o', (levels, expected) => {
    const random = seededRandom(3);
    const samples = Uint16Array.from(
      { length: 2e4 },
      (_, i) => levels[(i % 2) + 2 * (Math.floor(i / 200) % 2)] + 60 * random(),
    );
    expect(unmarkedMosaicWarning({ width: 200, height: 100, channels: [samples] }) ?? '').toMatch(expected);
  });
});

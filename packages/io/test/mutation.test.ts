import { deflateSync, gzipSync } from 'node:zlib';
import { decodeImage, encodeImage, FileError, readStars, registeredMetadata } from '@rbf/io';
import { encodeDng } from '@rbf/sky';
import { expect, test } from 'vitest';
import { cardsOf, fitsBytes, fitsLines, imageLines, lz4Run, noiseImage, seededRandom } from './helpers.ts';
import { serBytes, tiledBytes, xisfBytes, zstdRuns } from './helpers.ts';

const RUNS = Number(process.env.RBF_MUTATIONS ?? 200);
const WORDS = ['0', '-1', '1', '3', '1.5', '64', '-32', '99999', '4294967296', '1e300', 'T', "'", '"', '', ':', '\n'];
const metadata = {
  cards: cardsOf({ NOTE: 'long '.repeat(20), CRPIX1: 1 }),
  iccProfile: Uint8Array.of(1),
  orientation: 6,
};
const encoded = (format, count) => () => encodeImage(noiseImage(Uint16Array, 8, 5, count), { format, metadata });
const compressed = (codec, block) => () =>
  xisfBytes(`geometry="8:5:1" sampleFormat="UInt16" compression="${codec}:80:2" subblocks="${block.length},80"`, block);
const table = (values, data) => () =>
  Buffer.concat([
    fitsBytes(fitsLines({ SIMPLE: true, BITPIX: 8, NAXIS: 0 })),
    fitsBytes(
      fitsLines({ BITPIX: 8, NAXIS: 2, NAXIS2: 2, TFIELDS: 2, TTYPE1: 'X', TTYPE2: 'Y', ...values }).sort(
        xtensionFirst,
      ),
      data,
    ),
  ]);
const xtensionFirst = (a, b) => b.startsWith('XTENSION') - a.startsWith('XTENSION');
const RICE = Buffer.from([0, 0, 0, 9, 0x1f, ...Array(30).fill(0xb7)]);

const IMAGES = {
  fits: encoded('fits', 3),
  'scaled fits': () => fitsBytes(imageLines(64, 2, 2, { BZERO: 5, BSCALE: 1, BAYERPAT: 'RGGB' }), Buffer.alloc(32, 1)),
  // With the file's name, as gzip writes it. The checksum refuses a change almost anywhere else.
  async gzip() {
    const stream = gzipSync(await IMAGES.fits()).fill(8, 3, 4);
    return Buffer.concat([
      stream.subarray(0, 10),
      Buffer.from('Light_M31_120s_Bin1_gain100_0001.fits\0'),
      stream.subarray(10),
    ]);
  },
  'gzip tiles': () => tiledBytes(gzipSync(Buffer.alloc(80, 3)), 8, 5, { ZCMPTYPE: 'GZIP_2', ZBITPIX: 16 }),
  'rice tiles': () => tiledBytes(RICE, 6, 5, { ZCMPTYPE: 'RICE_1', ZBITPIX: 32, ZNAME1: 'BYTEPIX', ZVAL1: 4 }),
  'dithered tiles': () =>
    tiledBytes(RICE, 6, 5, {
      ZCMPTYPE: 'RICE_1',
      ZBITPIX: -32,
      ZSCALE: 2,
      ZQUANTIZ: 'SUBTRACTIVE_DITHER_2',
      ZDITHER0: 7,
    }),
  xisf: encoded('xisf', 3),
  'xisf properties': async () => {
    const solved = {
      cards: cardsOf({ CTYPE1: 'RA---TAN', CRVAL1: 8, CRVAL2: 5, CRPIX1: 1, CRPIX2: 2, CDELT1: 3 }),
      pedestal: 0.5,
    };
    const time = { id: 'Observation:Time:Start', type: 'TimePoint', value: '2026-01-15T23:31:05+01:00' };
    const xisfElements = [{ name: 'Property', attributes: time }];
    const read = await decodeImage(
      await encodeImage(noiseImage(Uint16Array, 8, 5), { format: 'xisf', metadata: { ...solved, xisfElements } }),
    );
    return encodeImage(read.image, { metadata: { ...read.metadata, cards: [] } });
  },
  'tiff with alpha': encoded('tiff', 2),
  'png with alpha': encoded('png', 4),
  zlib: compressed('zlib+sh', deflateSync(Buffer.alloc(80, 3))),
  lz4: compressed('lz4+sh', lz4Run(3, 80)),
  zstd: compressed('zstd', zstdRuns(3, 80)),
  tiff: encoded('tiff', 3),
  png: encoded('png', 1),
  jpeg: encoded('jpeg', 3),
  dng: () => encodeDng({ ...noiseImage(Uint16Array, 32, 24), bayer: 'RGGB', seconds: 30, time: '2026:01:15 22:00:00' }),
  ser: () => serBytes({ colour: 100, width: 2, height: 2, bits: 12, frames: 1 }, Buffer.alloc(32, 9)),
};
const TABLES = {
  csv: () => 'Stars\nx;y;"flux";name\n1,5;2;300;a\n4;5,5;600;"b;c"\n',
  'bare numbers': () => '1.5 2 300\n4.5 5 600\n',
  sextractor: () => '# 1 X_IMAGE\n# 2 Y_IMAGE\n# 3 MAG_AUTO\n1 2 3\n4 5 6\n',
  'marked csv': () => '# 1-based\nid,X(FITS),Y(FITS)\n,mm,mm\n#1,1,2\nV3,4,5\nTotal,5,7\n',
  sexagesimal: () => 'ra,dec\n05:35:18,-05:22:30\n5h35m20s,-5°22′\n',
  sky: () => 'ra,dec\n10,20\n10.1,20.1\n',
  'binary table': table({ XTENSION: 'BINTABLE', NAXIS1: 16, TFORM1: '2E', TFORM2: '1K' }, Buffer.alloc(32, 65)),
  'text table': table({ XTENSION: 'TABLE', NAXIS1: 4, TFORM1: 'I2', TBCOL1: 1, TFORM2: 'F2.0', TBCOL2: 3 }, '1 2 3 4 '),
};

/** Changes aim at the bytes that carry meaning, since most of a small file is padding. */
function mutate(original, random) {
  const pick = (list) => list[Math.floor(random() * list.length)];
  const bytes = Buffer.from(original);
  const text = bytes.toString('latin1');
  const places = [...text.matchAll(/[^ \0]\0{0,3}/g)].map((run) => run.index + Math.floor(random() * run[0].length));
  const number = pick([...text.matchAll(/(?<![A-Z])-?\d+/g)]);
  const choice = random();
  if (choice < 0.1) return bytes.subarray(0, pick(places));
  if (choice < 0.5 && number) {
    // In a card the word takes the place of the padding, and elsewhere it moves what follows.
    const word = pick(WORDS).padEnd(number[0].length);
    const end = number.index + (text.startsWith('SIMPLE') ? word.length : number[0].length);
    return Buffer.from(text.slice(0, number.index) + word + text.slice(end), 'latin1');
  }
  do bytes[pick(places)] = pick([0, 1, 0x7f, 0x80, 0xff, 256 * random(), 256 * random()]);
  while (random() < 0.5);
  return bytes;
}

async function expectResultOrRefusal(make, read) {
  const original = Buffer.from(await make());
  await read(original);
  const random = seededRandom(4);
  let refused = 0;
  for (let run = 0; run < RUNS; run++) {
    await read(mutate(original, random)).catch((error) => {
      if (!(error instanceof FileError)) throw new Error(`Mutation ${run} crashed.`, { cause: error });
      expect(error.message).toMatch(/^\(bytes\): \P{Cc}+[.?]$/u);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(RUNS);
}

test.each(Object.keys(IMAGES))('damaged %s gives an image that can be written again, or a clear error', (name) =>
  expectResultOrRefusal(IMAGES[name], async (bytes) => {
    const { image, metadata } = await decodeImage(bytes);
    expect(image.channels[0]).toHaveLength(image.width * image.height);
    const options = { format: 'fits', metadata: registeredMetadata(metadata, metadata, { scale: 2 }) };
    expect((await decodeImage(await encodeImage(image, options))).image.width).toBe(image.width);
  }),
);

test.each(Object.keys(TABLES))('a damaged %s gives stars or a clear error', (name) =>
  expectResultOrRefusal(TABLES[name], async (bytes) => {
    expect((await readStars(bytes)).points.every(Number.isFinite)).toBe(true);
  }),
);

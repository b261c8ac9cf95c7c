import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { inspectImage, readImage, registeredMetadata, writeImage } from '@rbf/io';
import { beforeAll, describe, expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { cardsOf, countDifferences, noiseImage, python, sharedScratch } from './helpers.ts';

const folder = sharedScratch();
const TAN = { CTYPE1: 'RA---TAN', CTYPE2: 'DEC--TAN', CRVAL1: 83.8, CRVAL2: -5.4, CRPIX1: 500.5, CRPIX2: 380 };
const CD = { CD1_1: -3e-4, CD1_2: 1e-4, CD2_1: 1.1e-4, CD2_2: 3e-4 };
const SIP = { A_ORDER: 3, B_ORDER: 3, A_2_0: 1e-5, A_1_2: 2e-8, B_1_1: -2e-5, B_0_3: 1e-8 };
const SOLUTIONS = {
  cd: { ...TAN, ...CD },
  pc: { ...TAN, CDELT1: -3e-4, CDELT2: 4e-4, PC1_1: 0.8, PC1_2: 0.6, PC2_1: -0.6, PC2_2: 0.8 },
  pcAlone: { ...TAN, PC1_1: -3e-4, PC1_2: 1e-4, PC2_1: 1e-4, PC2_2: 3e-4 },
  crota: { ...TAN, CDELT1: -3e-4, CDELT2: 4e-4, CROTA2: 33 },
  sip: { ...TAN, ...CD, ...SIP, CTYPE1: 'RA---TAN-SIP', CTYPE2: 'DEC--TAN-SIP' },
  pv: { ...TAN, ...CD, CTYPE1: 'RA---TPV', CTYPE2: 'DEC--TPV', PV1_1: 1, PV2_1: 1, PV1_4: 0.02, PV2_7: 0.1 },
};
const metadataOf = (values) => ({ format: 'fits', cards: cardsOf(values) });

describe('the FITS files that we write', () => {
  const files = [Uint8Array, Uint16Array, Int16Array, Uint32Array, Int32Array, Float32Array, Float64Array].flatMap(
    (Type) =>
      [1, 3].map((count) => ({
        path: join(folder, `${Type.name}${count}.fits`),
        image: noiseImage(Type, 7, 5, count),
      })),
  );
  const paths = files.map(({ path }) => path);
  const NOTE = "Barnard's Loop, ".repeat(9).trim();

  beforeAll(async () => {
    const frame = metadataOf({ EXPTIME: 1e-7, NOTE, 'ESO DET GAIN': 2, ...SOLUTIONS.pc });
    const options = { origin: [-3, 2], scale: 1.5, history: [`Registered to ${'nébuleuse 星/'.repeat(9)}.fits`] };
    const metadata = registeredMetadata(frame, metadataOf({ ...SOLUTIONS.sip, WCSAXES: 2 }), options);
    for (const { path, image } of files) await writeImage(path, image, { metadata });
  });

  test.runIf(available('fitsverify'))('pass fitsverify with no warning', () => {
    const { stdout } = spawnSync('fitsverify', ['-q', ...paths], { encoding: 'utf8' });
    expect(stdout.match(/verification OK/g), stdout).toHaveLength(files.length);
  });

  test.runIf(available('python:astropy'))('open in Astropy', () => {
    const script = `import sys, json
from astropy.io import fits
files = [fits.open(path) for path in sys.argv[1:]]
for file in files: file.verify('exception')
print(json.dumps([[file[0].data.ravel().tolist(), [file[0].header[key] for key in ['NOTE', 'ESO DET GAIN']]] for file in files]))`;
    const read = JSON.parse(python(script, ...paths));
    for (const [index, { image }] of files.entries()) {
      expect(read[index]).toEqual([image.channels.flatMap((channel) => [...channel]), [NOTE, 2]]);
    }
  });

  test('open in fitsjs', () => {
    const { Header, Image } = createRequire(import.meta.url)('fitsjs').astro.FITS;
    // Fitsjs has no doubles, and puts unsigned samples into signed arrays.
    for (const { path, image } of files.filter(({ path }) => !/Float64|Uint32/.test(path))) {
      const bytes = readFileSync(path);
      const dataStart = Math.ceil(bytes.indexOf('END'.padEnd(80)) / 2880) * 2880;
      const header = new Header(bytes.toString('latin1', 0, dataStart));
      expect(['NAXIS1', 'EXPTIME', 'RBFREG'].map((key) => header.get(key))).toEqual([7, 1e-7, 'T']);
      const data = new Uint8Array(bytes.subarray(dataStart, dataStart + image.channels[0].byteLength)).buffer;
      const pixels = Image.prototype._getFrame(data, header.get('BITPIX'), header.get('BZERO') ?? 0, 1);
      expect(image.channels[0].constructor.from(pixels), path).toEqual(image.channels[0]);
    }
  });
});

test.runIf(available('siril-cli'))('Siril opens our FITS, TIFF and PNG, and we open its compressed FITS', async () => {
  const [width, height] = [40, 30];
  const frame = metadataOf({ EXPTIME: 30 });
  const metadata = registeredMetadata(frame, metadataOf(SOLUTIONS.cd), { history: ['done'] });
  const files = [
    ...['fits', 'tif', 'png'].flatMap((format) => [1, 3].map((count) => [format, Uint16Array, count])),
    ...['fits', 'tif'].map((format) => [format, Float32Array, 3]),
  ].map(([format, Type, count], index) => {
    const image = noiseImage(Type, width, height, count);
    if (Type === Float32Array) image.channels = image.channels.map((channel) => channel.map((v) => v / 4 + 0.25));
    return { name: `ours${index}.${format}`, image };
  });
  for (const { name, image } of files) await writeImage(join(folder, name), image, { metadata });
  const copies = files.map(({ name }, index) => `load ${name}\nsave siril${index}`);
  const packed = ['load ours0.fits', 'setcompress 1 -type=rice 16', 'save packed', 'setcompress 0'];
  writeFileSync(join(folder, 'copy.ssf'), ['requires 1.0.0', 'setext fit', ...copies, ...packed, ''].join('\n'));
  // Siril saves its settings, so it gets a home of its own.
  const env = { ...process.env, HOME: folder, XDG_CONFIG_HOME: folder };
  execFileSync('siril-cli', ['-d', folder, '-s', join(folder, 'copy.ssf')], { env, stdio: 'pipe' });

  for (const [index, { name, image }] of files.entries()) {
    // Siril turns pictures into bottom-up FITS.
    const row = (y) => (name.endsWith('fits') ? y : height - 1 - y);
    const expected = image.channels.flatMap((channel) => [
      ...channel.map((_, i) => channel[row(Math.floor(i / width)) * width + (i % width)]),
    ]);
    expect(countDifferences((await readImage(join(folder, `siril${index}.fit`))).image, expected), name).toBe(0);
  }
  expect((await inspectImage(join(folder, 'siril0.fit'))).writtenByRbf).toBe(false);
  const name = readdirSync(folder).find((file) => file.startsWith('packed'));
  expect((await readImage(join(folder, name))).image).toEqual(files[0].image);
});

test.runIf(available('python:astropy'))('Astropy puts a star at the same place in the sky on every grid', async () => {
  const stars = [0, 0, 999, 0, 123.4, 567.8, 999, 749];
  const grids = [
    [0, 0, 1],
    [-40, -17, 1],
    [25, 8, 1],
    [0, 0, 2],
    [-40.25, 8, 0.37],
  ];
  const image = noiseImage(Uint8Array, 2, 2);
  const cases = [];
  for (const [name, solution] of Object.entries(SOLUTIONS)) {
    const before = join(folder, `${name}.fits`);
    await writeImage(before, image, { metadata: metadataOf(solution) });
    const reference = (await inspectImage(before)).metadata;
    // The frame has every kind of card, so any that stayed would spoil the result.
    const frame = metadataOf({ ...Object.assign({}, ...Object.values(SOLUTIONS)), CRVAL1: 10 });
    for (const [x, y, scale] of grids) {
      const after = join(folder, `${name}-${cases.length}.fits`);
      await writeImage(after, image, { metadata: registeredMetadata(frame, reference, { origin: [x, y], scale }) });
      cases.push([before, stars, after, stars.map((value, i) => (value - (i % 2 ? y : x) + 0.5) * scale - 0.5)]);
    }
  }
  writeFileSync(join(folder, 'cases.json'), JSON.stringify(cases));
  const script = `import sys, json, numpy as np
from astropy.io import fits
from astropy.wcs import WCS
sky = lambda path, points: WCS(fits.getheader(path)).all_pix2world(np.reshape(points, (-1, 2)), 0)
print(json.dumps([3600 * abs(sky(*case[:2]) - sky(*case[2:])).max() for case in json.load(open(sys.argv[1]))]))`;
  const arcseconds = JSON.parse(python(script, join(folder, 'cases.json')));
  expect(arcseconds).toHaveLength(30);
  expect(Math.max(...arcseconds)).toBeLessThan(1e-8);
});

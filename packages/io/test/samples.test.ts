import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { inspectImage, readImage } from '@rbf/io';
import { describe, expect, test } from 'vitest';
import { available, SHARED } from '../../../tooling/config/needs.js';
import { countDifferences, joined, python, sharedScratch } from './helpers.ts';

const folder = sharedScratch();
const filesIn = (...path) => readdirSync(join(SHARED, ...path)).map((name) => join(SHARED, ...path, name));

/** Compares each file with the planes that the Python function `load` gives for it. */
async function expectSameAs(load, paths) {
  expect(paths.length).toBeGreaterThan(0);
  python(
    `import sys, os, numpy as np\n${load}
for path in sys.argv[2:]: np.asarray(load(path), '<f8').tofile(os.path.join(sys.argv[1], os.path.basename(path) + '.f8'))`,
    folder,
    ...paths,
  );
  for (const path of paths) {
    const expected = new Float64Array(new Uint8Array(readFileSync(join(folder, `${basename(path)}.f8`))).buffer);
    const { image, metadata } = await readImage(path);
    // Astropy scales in single precision, and we round once from double.
    if (metadata.scaling)
      expect(image.channels[0].every((value, i) => Math.abs(value / expected[i] - 1) < 2e-7)).toBe(true);
    else expect(countDifferences(image, expected), path).toBe(0);
  }
}

const ASTROPY = `from astropy.io import fits
def load(path): return next(hdu.data for hdu in fits.open(path) if hdu.data is not None)`;
const OPENCV = `import cv2
def load(path):
    a = cv2.imread(path, cv2.IMREAD_UNCHANGED)
    return a if a.ndim == 2 else a[..., 2::-1].transpose(2, 0, 1)`;
const XISF = `import base64, lz4.block, subprocess, zlib, xml.etree.ElementTree as xml
def load(path):
    file = open(path, 'rb').read()
    image = xml.fromstring(file[16:16 + int.from_bytes(file[8:12], 'little')].rstrip(b'\\0')).find('{*}Image')
    holder = image.find('{*}Data') if image.get('location') == 'embedded' else image
    if holder is image:
        start, size = map(int, image.get('location').split(':')[1:])
        data = file[start:start + size]
    else: data = base64.b64decode(holder.text)
    codec, size, item = (holder.get('compression', ':0') + ':1').split(':')[:3]
    if 'zlib' in codec: data = zlib.decompress(data)
    if 'lz4' in codec: data = lz4.block.decompress(data, int(size))
    if 'zstd' in codec: data = subprocess.run(['zstd', '-d'], input=data, capture_output=True).stdout
    data = np.frombuffer(data, 'u1').reshape(int(item), -1).T.tobytes()
    return np.frombuffer(data, image.get('sampleFormat').lower())`;
const isRefused = (path) => /hcomp|plio/.test(basename(path));

describe.runIf(available('shared'))('files that other programs wrote', () => {
  test.runIf(available('python:astropy'))('FITS files hold what Astropy reads', async () => {
    const paths = [
      ...filesIn('formats', 'fits'),
      ...filesIn('formats', 'fits_compressed'),
      ...filesIn('real', 'panoptes_fz'),
    ];
    await expectSameAs(
      ASTROPY,
      paths.filter((path) => !isRefused(path)),
    );
  });

  test('HCOMPRESS and PLIO are refused, naming funpack', async () => {
    const paths = filesIn('formats', 'fits_compressed').filter(isRefused);
    expect(paths).toHaveLength(2);
    for (const path of paths) await expect(inspectImage(path)).rejects.toThrow('funpack');
  });

  test.runIf(available('python:cv2'))('TIFF and PNG files hold what OpenCV reads', async () => {
    await expectSameAs(OPENCV, [...filesIn('formats', 'tiff'), filesIn('real', 'nightscape_city')[0]]);
  });

  test.runIf(available('python:lz4', 'zstd'))('XISF files hold what the reference codecs unpack', async () => {
    await expectSameAs(XISF, filesIn('formats', 'xisf'));
  });

  test('compressed XISF files equal their uncompressed twins', async () => {
    const read = async (name) => (await readImage(join(SHARED, 'formats', 'xisf', `${name}.xisf`))).image;
    const twin = await read('400x300-u16-sha256');
    expect(new Set(twin.channels[0])).toEqual(new Set([42]));
    for (const codec of ['lz4', 'lz4hc', 'zlib', 'zstd']) {
      for (const name of [codec, `${codec}-shuffle`]) {
        expect(countDifferences(await read(`400x300-u16-${name}`), twin.channels[0]), name).toBe(0);
      }
    }
    expect(await read('libxisf_test_lz4')).toEqual(await read('libxisf_test'));
  });

  test('a real mosaic has its pattern, and a compressed frame loses the cards of its table', async () => {
    expect((await inspectImage(join(SHARED, 'formats', 'fits', 'Debayer.GRBG.fits'))).bayer).toBe('GRBG');
    const { metadata } = await inspectImage(join(SHARED, 'real', 'panoptes_fz', 'solved.fits.fz'));
    const keys = metadata.cards.map(({ key }) => key);
    expect(keys).toContain('CRVAL1');
    expect(keys.filter((key) => /^(Z(IMAGE|TILE|NAXIS|VAL)|TFORM|XTENSION|CHECKSUM)/.test(key))).toEqual([]);
  });
});

test.runIf(available('python:astropy', 'fpack', 'funpack'))(
  'every type, codec and tiling equals what funpack gives',
  async () => {
    python(
      `import sys, numpy as np
from astropy.io import fits
random = np.random.default_rng(1)
for kind in ['u1', 'i2', 'u2', 'i4', 'u4', 'f4', 'f8']:
    data = random.normal(100, 9, (3, 110, 101)).astype(kind)
    if kind[0] == 'f': data[1, 7, :30] = 0
    else: data[0, :9] = random.integers(np.iinfo(kind).min, np.iinfo(kind).max, (9, 101), endpoint=True)
    data[2, :20] = 7
    fits.writeto(f'{sys.argv[1]}/{kind}.fits', data)
    if kind[0] == 'f': data[0, 3, 4:9] = np.nan
    fits.writeto(f'{sys.argv[1]}/{kind}-holes.fits', data)`,
      folder,
    );
    const pairs = [];
    for (const kind of ['u1', 'i2', 'u2', 'i4', 'u4', 'f4', 'f8']) {
      const floats = ['-r -t 17,13,1', '-r -qz 4', '-r -q0 4', '-g1 -q 0', '-g2 -q 0'];
      const more = kind[0] === 'f' ? floats : ['-r -t 17,13,2', ...(kind[0] === 'i' ? ['-d'] : [])];
      for (const flags of ['-r', '-r -w', '-g1', '-g2 -t 50,50,1', ...more]) {
        const packed = join(folder, `${kind}${flags.replaceAll(' ', '')}.fz`);
        // Funpack itself garbles a tile with NaN that is narrower than the image. Those are tested below.
        const input = join(folder, `${kind}${flags.includes('-t') ? '' : '-holes'}.fits`);
        execFileSync('fpack', [...flags.split(' '), '-O', packed, input]);
        execFileSync('funpack', ['-O', `${packed}.fits`, packed]);
        pairs.push([packed, `${packed}.fits`]);
      }
    }
    for (const [packed, plain] of pairs) {
      const expected = joined((await readImage(plain)).image);
      expect(countDifferences((await readImage(packed)).image, expected), packed).toBe(0);
    }

    const [original, narrow] = ['f4-holes.fits', 'narrow.fz'].map((name) => join(folder, name));
    execFileSync('fpack', ['-t', '50,50,1', '-q', '-0.01', '-O', narrow, original]);
    const [before, after] = await Promise.all([original, narrow].map(async (path) => (await readImage(path)).image));
    const isNear = (value, i) =>
      Object.is(value, after.channels[0][i]) || Math.abs(value - after.channels[0][i]) < 0.0051;
    expect(before.channels[0].every(isNear)).toBe(true);
  },
);

test.runIf(available('python:astropy'))(
  '64-bit, signed 8-bit, scaled and gzipped FITS equal what Astropy reads',
  async () => {
    python(
      `import sys, os, numpy as np
from astropy.io import fits
os.chdir(sys.argv[1])
ramp = np.arange(400 * 350).reshape(400, 350)
fits.writeto('i8.fits', ramp * -1000003)
fits.writeto('u8.fits', ramp.astype('u8'))
fits.writeto('i1.fits', ramp.astype('i1'))
fits.writeto('gzip.fits.gz', ramp.astype('u2'))
fits.HDUList([fits.PrimaryHDU(), fits.BinTableHDU.from_columns([fits.Column('a', 'E', array=[1])]),
    fits.ImageHDU(ramp.astype('f4')), fits.ImageHDU(ramp)]).writeto('later.fits.gz')
blank = fits.PrimaryHDU(ramp.astype('i2')); blank.header['BLANK'] = 5; blank.writeto('blank.fits')`,
      folder,
    );
    const load = ASTROPY.replace('hdu.data is not None', 'hdu.is_image and hdu.data is not None');
    const paths = ['i8.fits', 'u8.fits', 'gzip.fits.gz', 'later.fits.gz', 'blank.fits'].map((name) =>
      join(folder, name),
    );
    await expectSameAs(load, paths);
    const { image } = await readImage(join(folder, 'i1.fits'));
    expect(
      countDifferences(
        image,
        Int8Array.from({ length: 400 * 350 }, (_, i) => i),
      ),
    ).toBe(0);
  },
);

test.runIf(available('python:cv2', 'python:PIL'))(
  'compressed TIFF and every kind of PNG keep their samples',
  async () => {
    const paths = python(
      `import sys, cv2, numpy as np
from PIL import Image
random = np.random.default_rng(1)
def name(text): print(path := f'{sys.argv[1]}/{text}'); return path
for kind, top in [('u1', 255), ('u2', 65535), ('f4', 70000)]:
    for count in [1, 3] if kind == 'f4' else [1, 3, 4]:
        data = (random.random((33, 41, count)) * (top - 1) + (-9000 if kind == 'f4' else 1)).astype(kind)
        for codec in [1, 5, 8, 32773]: cv2.imwrite(name(f'{kind}-{count}-{codec}.tif'), data, [cv2.IMWRITE_TIFF_COMPRESSION, codec])
        if kind != 'f4': cv2.imwrite(name(f'{kind}-{count}.png'), data)
picture = Image.fromarray(random.integers(0, 256, (33, 41, 3), 'u1'))
picture.convert('P').save(name('palette.png'))
picture.convert('1').save(name('bilevel.png'))
Image.frombytes('I;16B', (41, 33), random.bytes(41 * 33 * 2)).save(name('big-endian.tif'))`,
      folder,
    );
    await expectSameAs(OPENCV, paths.trim().split(/\r?\n/));
  },
);

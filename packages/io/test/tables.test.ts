import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { formatCsv, readLandmarks, readPoints, readStars } from '@rbf/io';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { available, SHARED } from '../../../tooling/config/needs.js';
import { fitsBytes, imageLines, python, sharedScratch } from './helpers.ts';

const folder = sharedScratch();
const CLEAN = 'x,y\n1234.5,20.25\n-3,0.125\n';
const POINTS = Float64Array.of(1234.5, 20.25, -3, 0.125);
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each(
  Object.entries({
    clean: CLEAN,
    'byte-order mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
    'CR and Ctrl-Z': `${CLEAN.replaceAll('\n', '\r')}\x1a`,
    'UTF-16 with tabs': utf16(`\ufeff${CLEAN.replaceAll(',', '\t')}`),
    'UTF-16, big-endian and unmarked': utf16(CLEAN).swap16(),
    gzip: gzipSync(CLEAN),
    'semicolons and decimal commas': 'sep=;\nX;Y\n1234,5;20,25\n-3;0,125',
    'quoted decimal commas': '"x", "y"\n"1234,5","20,25"\n"-3","0,125"',
    'thousands with points': 'x;y\n1.234,5;20,25\n\u22123;0,125',
    'thousands with commas': 'x,y\n"1,234.5",20.25\n-3,1.25E-1',
    'thousands with spaces': 'x;y\n1\u202f234,5;20,25\n-3;0,125',
    'a title, blank rows and comments': 'M 31, night 2,\n,\n\nx,y,\n1234.5,20.25,\n,\n# cloud\n-3,0.125,\n\n',
    'a title that names x and y': 'Columns x and y in pixels\nx y\n1234.5  20.25\n  -3\t0.125',
    'units and another order': 'Name,Y (px),X [px]\n"a,\nb",20.25,1234.5\nc,0.125,-3',
    'a row of units': 'x,y\npx,px\n---,---\n1234.5,20.25\n-3,0.125',
    'a column of row numbers': '#,x,y\n1,1234.5,20.25\n2,-3,0.125',
    'joined files': 'x,y\n1234.5,20.25\n\ufeffx,y\n-3,0.125',
    Markdown: '| x | y |\n|---|---|\n| 1234.5 | 20.25 |\n| -3 | 0.125 |',
    'a Markdown fence': `\`\`\`csv\n${CLEAN}\`\`\``,
    'rows of totals': 'name,x,y\na,1234.5,20.25\nb,-3,0.125\nTotal,1231.5,20.375\nMean:,615.75,10.1875',
    NumPy: '# y, x\n2.025e+01 1.2345e+03\n0.125 -3',
    'no header': '1234.5,20.25\n-3,0.125',
    'no header, and a title': 'Picked by eye\n1234,5;20,25\n-3;0,125',
    'no header, spaces and decimal commas': '1234,5 20,25\n-3 0,125',
    'no header, and labels': 'Vega,1234.5,20.25\nDeneb,-3,0.125',
    'no header, and a remark': '# x and y in pixels\n1234.5 20.25\n-3 0.125',
    SExtractor: '#  1 FLUX_APER  Flux [count]\n#  3 X_IMAGE x\n#  4 Y_IMAGE y\n 5 6 1235.5 21.25\n 5 6 -2 1.125',
    AstroImageJ: 'X(IJ)\tY(IJ)\tX(FITS)\tY(FITS)\n1235\t79.25\t1235.5\t21.25\n-2.5\t99.375\t-2\t1.125',
    'names that count from 1': 'x (1-based),y\n1235.5,21.25\n-2,1.125',
    'an ending that counts from 1': 'x_ds9,y_ds9\n1235.5,21.25\n-2,1.125',
    'a comment that counts from 1': '# Pixels are one-indexed\nx,y\n1235.5,21.25\n-2,1.125',
    'a comment that counts from 0': '# 0-based, converted from 1-based\nx,y\n1234.5,20.25\n-3,0.125',
    'both counts': 'x_fits,y_fits,x,y\n1235.5,21.25,1234.5,20.25\n-2,1.125,-3,0.125',
    'pixels beside millimetres': 'x (mm),y (mm),x (px),y (px)\n1,2,1234.5,20.25\n3,4,-3,0.125',
    'numbered stars': 'id,x,y\n#1,1234.5,20.25\nV3,-3,0.125',
    'only names with a hash': 'colour x y\n#ff0000 1234.5 20.25\n#00ff00 -3 0.125',
    'no header, and numbered stars': '#1,1234.5,20.25\nV3,-3,0.125',
    "SExtractor's names in CSV": 'XWIN_IMAGE,YWIN_IMAGE\n1235.5,21.25\n-2,1.125',
  }),
)('points are read from: %s', async (_, file) => {
  expect((await readPoints(Buffer.from(file))).points).toEqual(POINTS);
});

test.each([
  ['x,y\n1,5,2,5', /line 2 has 4 cells where 2.*decimal commas/],
  ['1,5,2,5\n3,5,4,5', /commas may be decimal marks/],
  ['x;y\n1,234;56', /line 2 has "1,234" for x.*decimals or thousands/],
  ['x;y\n1.234;56', /decimals or thousands/],
  ['x,y,note\n1,2,"a\nb"\n3,4o,c', /line 4 has "4o" for y, which is not a number/],
  ['1.5,abc\n3.5,4.5', /line 1 has "abc"/],
  ['x,y\n#DIV/0!,2\n3,4', /line 2 has "#DIV\/0!" for x/],
  ['x,y\n#2,3\n#4,5', /only comments from line 2/],
  ['X(IJ),Y(IJ)\n2,3', /ImageJ counts from the corner/],
  ['x,y\n1,2\n3', /line 3 has nothing for y/],
  ['id x y\n1 2 3\n4 5', /line 3 has 2 cells/],
  ['x,y,note\n1,2,"open\n3,4,b', /line 2 has a quotation mark/],
  ['a,b\n1,2', /no columns named x and y: line 1 has "a, b"/],
  ['x,y,X\n1,2,3', /two columns named "x"/],
  ['1,10.5,20.5\n2,30.5,40.5', /may be row numbers/],
  ['ra,dec\n10.5,20.5', /sky positions/],
  ['', /no rows of numbers/],
  ['PK\x03\x04', /Save the table as CSV/],
  [fitsBytes(imageLines(8, 1, 1), [1]), /no table in it/],
])('a doubtful table is refused with its cause (%#)', async (file, message) => {
  const refusal = { code: 'bad-table', message: expect.stringMatching(message) };
  await expect(readPoints(Buffer.from(file))).rejects.toMatchObject(refusal);
});

test('the rest of the table settles a mark that could group thousands', async () => {
  const read = async (text) => [...(await readPoints(Buffer.from(text))).points];
  expect(await read('x;y\n1,234;5,5')).toEqual([1.234, 5.5]);
  expect(await read('x;y\n1.234;5,5')).toEqual([1234, 5.5]);
  expect(await read('x;y\n1,234;567,891')).toEqual([1.234, 567.891]);
  expect(await read('x,y\n1.234,56')).toEqual([1.234, 56]);
});

test('other columns come along, with decimal points and all their digits', async () => {
  const file = Buffer.from('id;x;y;mag;name\n4295806720123456789;1;2;-1,5;Bételgeuse', 'latin1');
  expect(formatCsv((await readPoints(file)).others)).toBe('id,mag,name\n4295806720123456789,-1.5,Bételgeuse\n');
});

test('stars get fluxes from magnitudes, and cautious values for gaps', async () => {
  const text = 'x,y,MAG,Variance,FWHM\n1,2,0,0.01,3\nNaN,NaN,1,1,1\n3,4,-5,,0\n5,6,99,0.04,3';
  expect(await readStars(Buffer.from(text))).toEqual({
    points: Float64Array.of(1, 2, 3, 4, 5, 6),
    fluxes: Float64Array.of(1, 100, 1),
    variances: Float64Array.of(0.01, 0.04, 0.04),
    fwhms: Float64Array.of(3, 3, 3),
    warnings: ['Rows left out for having no position: 1.'],
  });
  expect((await readStars(Buffer.from('1.5 2 900\n3.5 4 20'))).fluxes).toEqual(Float64Array.of(900, 20));
  await expect(readStars(Buffer.from('1.5 2 9\n3.5 4 12'))).rejects.toThrow('flux or magnitude');
});

test('landmarks need all four coordinates', async () => {
  const pairs = { source: Float64Array.of(1, 2), target: Float64Array.of(3, 4) };
  for (const text of ['x,y,to_x,to_y\n1,2,3,4', 'To X;To Y;X;Y\n3;4;1;2', '1,2,3,4']) {
    expect(await readLandmarks(Buffer.from(text))).toEqual(pairs);
  }
  await expect(readLandmarks(Buffer.from(CLEAN))).rejects.toThrow('no columns named to_x and to_y');
  await expect(readLandmarks(Buffer.from('x,y,to_x,to_y\n1,2,,'))).rejects.toThrow('line 2 lacks a coordinate');
});

test.each([
  ['id,x,y\n#1,1,2\n#2,3,4\nV3,5,6', 3, /Read as data.*lines 2, 3\./],
  ['id,x,y\n1,1,2\n#2,3,4\n3,5,6', 2, /comment.*line 3\./],
  ['name,x,y\nVega,1,2\n#Deneb,3,4', 1, /comment.*line 3\./],
  ['# 1.5 2\n3.5 4', 1, /comment.*line 1\./],
  ['name,x,y\nVega,1,2\nSum,3,4', 1, /total.*line 3\./],
  ['x (mm),y (mm)\n1,2', 1, /"mm".*taken as pixels/],
  ['x,y\ndeg,deg\n1,2', 1, /"deg"/],
  ['# %ECSV 1.0\n# - {name: x, unit: arcsec, datatype: float64}\nx y\n1 2', 1, /"arcsec"/],
  ['x,y\n1,2\n# cloud from 2 to 3\n3,4', 2, /^$/],
])('nothing is left out or assumed without a word (%#)', async (text, count, message) => {
  const { points, warnings = [] } = await readPoints(Buffer.from(text));
  expect(points).toHaveLength(2 * count);
  expect(warnings.join()).toMatch(message);
});

test('units are followed where they can be, and named where they cannot', async () => {
  const stars = (text) => readStars(Buffer.from(text));
  for (const text of [
    'ra,dec\n05:35:18,-00:22:30',
    'ra,dec\n5h35m18s,-0°22′30″',
    'RA (h),Dec (arcmin)\n5.588333333333,-22.5',
    'ra [rad],dec [rad]\n1.463022245484,-0.006544984695',
  ]) {
    expect((await stars(text)).skyCentre).toEqual([expect.closeTo(83.825, 8), expect.closeTo(-0.375, 8)]);
  }
  expect((await stars('x,y,brightness (mag)\n1,2,0\n3,4,-5')).fluxes).toEqual(Float64Array.of(1, 100));
  expect((await stars('x [µm],y [µm]\n1,2')).unit).toBe('μm');
  await expect(readLandmarks(Buffer.from('x (%),y (%),to_x,to_y\n1,2,3,4'))).rejects.toThrow('unit "%"');
});

test('signed values come back as they were, and formulas do not', () => {
  const written = (cell) => formatCsv([{ name: 'a', values: [cell] }]).slice(2, -1);
  for (const cell of ['-05:23:28', '+41:16:09.4', '-05 23 28', '-5d23m28s', '+41°16′09″', '-12 deg', '-inf', '--']) {
    expect(written(cell)).toBe(cell);
  }
  for (const cell of ['-2+3', '-05:23:28+A1', '+SUM(A1)', '-1|calc!A0', '-A1', '=-05:23', '@5']) {
    expect(written(cell)).toBe(`'${cell}`);
  }
});

test('text that is written stays text', () => {
  const values = ['=1+1', ' @a', '-2.5', -1, 'a,"b"', 'a;=1', 'a\n\x1b[2J'];
  expect(formatCsv([{ name: '+n', values }])).toBe(`'+n\n'=1+1\n' @a\n-2.5\n-1\n"a,""b"""\n"a;'=1"\na  [2J\n`);
});

test('points that are written read back exactly, whatever labels they have', async () => {
  const number = fc.double({ min: -9e4, max: 9e4 }).map((value) => value + 0);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(number, number, fc.string())), async (rows) => {
      const text = formatCsv(
        ['x', 'y', 'label'].map((name, index) => ({ name, values: rows.map((row) => row[index]) })),
      );
      expect([...(await readPoints(Buffer.from(text))).points]).toEqual(rows.flatMap((row) => row.slice(0, 2)));
    }),
    { seed: 4, numRuns: 300 },
  );
});

describe.runIf(available('python:astropy'))('FITS tables', () => {
  test('count from 1, whatever other columns they have', async () => {
    python(
      `import sys, numpy as np
from astropy.io import fits
C = fits.Column
x = C('X', 'D', array=[1235.5, -2])
fits.BinTableHDU.from_columns([C('bits', '11X', array=np.ones((2, 11), bool)), C('list', 'PJ()', array=[[1], [2, 3]]),
    C('id', 'K', array=[4295806720123456789, -7]), C('name', '4A', array=['a', 'b c']), x, C('FLUX_APER', '2E', array=[[5, 6], [7, 8]]),
    C('y', 'E', bscale=0.125, bzero=1, array=np.array([21.25, 1.125]))]).writeto(sys.argv[1] + '/binary.fits')
fits.TableHDU.from_columns([C('name', 'A4', array=['', 'b c']), C('X', 'F6.1', array=[1235.5, -2]),
    C('Y', 'D12.5', array=[21.25, 1.125])]).writeto(sys.argv[1] + '/ascii.fits')
fits.BinTableHDU.from_columns([C('xcentroid', 'D', array=[1234.5, -3]),
    C('ycentroid', 'D', array=[20.25, 0.125])]).writeto(sys.argv[1] + '/photutils.fits')
fits.BinTableHDU.from_columns([C(n, 'D', unit='mm', array=[5]) for n in 'XY']).writeto(sys.argv[1] + '/mm.fits')`,
      folder,
    );
    const binary = await readPoints(join(folder, 'binary.fits'));
    expect(binary.points).toEqual(POINTS);
    expect(formatCsv(binary.others)).toBe('id,name,FLUX_APER\n4295806720123456789,a,5\n-7,b c,7\n');
    expect((await readPoints(join(folder, 'ascii.fits'))).points).toEqual(POINTS);
    expect((await readPoints(join(folder, 'photutils.fits'))).points).toEqual(POINTS);
    expect(await readStars(join(folder, 'mm.fits'))).toEqual({ points: Float64Array.of(5, 5), unit: 'mm' });
  });

  test.runIf(available('shared'))('real star lists hold what Astropy reads', async () => {
    const paths = ['apod4.xyls', 'sdss.xyls', 'starfield.axy'].map((name) =>
      join(SHARED, 'formats', 'catalogues', name),
    );
    const script = `import sys, json
from astropy.io import fits
print(json.dumps([[[float(cell) for cell in row[:3]] for row in fits.getdata(path, 1)] for path in sys.argv[1:]]))`;
    for (const [index, rows] of JSON.parse(python(script, ...paths)).entries()) {
      const stars = await readStars(paths[index]);
      expect([...stars.points]).toEqual(rows.flatMap(([x, y]) => [x - 1, y - 1]));
      expect([...stars.fluxes]).toEqual(rows.map((row) => row[2]));
      expect(stars.width).toBe([719, 496, 3906][index]);
    }
  });

  test.runIf(available('shared'))("a sky catalogue lies where Astropy's tangent plane puts it", async () => {
    const path = join(SHARED, 'formats', 'catalogues', 'GAIA-DR1_1334+3754_r46.cat');
    const { points, fluxes, skyCentre } = await readStars(path);
    const script = `import sys, json
from astropy.io import fits
from astropy.wcs import WCS
data, wcs = fits.getdata(sys.argv[1], 2), WCS(naxis=2)
wcs.wcs.ctype, wcs.wcs.cdelt, wcs.wcs.crval = ['RA---TAN', 'DEC--TAN'], [1 / 3600] * 2, [float(a) for a in sys.argv[2:]]
print(json.dumps([wcs.wcs_world2pix(list(zip(data['X_WORLD'], data['Y_WORLD'])), 1).ravel().tolist(), data['MAG'].tolist()]))`;
    const [expected, magnitudes] = JSON.parse(python(script, path, ...skyCentre.map(String)));
    expect(points).toHaveLength(2 * 4403);
    expect(Math.max(...points.map((value, i) => Math.abs(value - expected[i])))).toBeLessThan(1e-6);
    expect(-2.5 * Math.log10(fluxes[7])).toBeCloseTo(magnitudes[7], 9);
  });
});

test.each([
  ['windows-1251', 'c2e5e3e0', 'Вега'],
  ['shift_jis', '8358837c8362', 'スポッ'],
  ['gbk', 'd6afc5ae', '织女'],
  ['windows-1252', '938a9480', '“Š”€'],
])('text in %s is read when that is named, and a guess is owned up to', async (encoding, hex, label) => {
  const bytes = Buffer.concat([Buffer.from('x,y,name\n1,2,'), Buffer.from(hex, 'hex')]);
  const expected = { points: Float64Array.of(1, 2), others: [{ name: 'name', values: [label] }] };
  expect(await readPoints(bytes, { encoding })).toEqual(expected);
  expect(await readPoints(Buffer.from(`\ufeffx,y,name\n1,2,${label}`), { encoding })).toEqual(expected);
  // These two Chinese characters happen to be valid UTF-8.
  expect((await readPoints(bytes)).guessedEncoding).toBe(encoding === 'gbk' ? undefined : 'windows-1252');
  await expect(readPoints(bytes, { encoding: 'cyrilic' })).rejects.toThrow('cannot be read as "cyrilic"');
});

import { expect, test } from 'vitest';
import { frameKind } from '../src/cards.ts';
import { classifyFrame, previewTest } from '../src/frame-kind.ts';

function info(header = {}, { format = 'fits', width = 1000, sampleType = 'uint16' } = {}) {
  const cards = Object.entries(header).map(([key, value]) => ({ key, value }));
  return { width, kind: frameKind(cards), writtenByRbf: false, metadata: { format, sampleType, cards } };
}

test.each([
  ['N.I.N.A. 2', 'a/x.fits', { IMAGETYP: 'DARKFLAT' }, 'a dark flat'],
  ['N.I.N.A.', 'SNAPSHOT/x.fits', { IMAGETYP: 'LIGHT' }, 'a snapshot'],
  ['old Ekos', 'a/x.fits', { FRAME: 'Flat' }, 'a flat frame'],
  ['MaxIm DL', 'darks/x.fit', { IMAGETYP: 'Flat Field' }, 'a flat frame'],
  ['MaxIm DL', 'a/x.fit', { IMAGETYP: 'Light Frame', SNAPSHOT: 12 }, 'an earlier stack'],
  ['an observatory', 'a/180.000secs.fits', { OBSTYPE: 'zero' }, 'a bias frame'],
  ['an observatory', 'a/0012.fits', { OBJECT: 'dome flat' }, 'a flat frame'],
  ['an observatory', 'a/m31-0001-bi.fit', {}, 'a bias frame'],
  ['an observatory', 'a/m31-0001-d.fit', {}, 'a dark frame'],
  ['an observatory', 'Calibration Images/calib-003-dark03.fit', {}, 'a dark frame'],
  ['PixInsight', 'a/x.xisf', { IMAGETYP: 'Master Dark' }, 'a master dark'],
  ['PixInsight', 'a/x.xisf', { IMAGETYP: 'Master Light' }, 'an earlier stack'],
  ['Astro Pixel Processor', 'a/MF-120.fits', { CALFRAME: 'MasterFlat' }, 'a master flat'],
  ['Siril', 'a/x.fit', { IMAGETYP: 'BIAS', STACKCNT: 30 }, 'a master bias'],
  ['Siril', 'process/pp_flat_stacked.fit', { IMAGETYP: 'Light', STACKCNT: 30 }, 'a master flat'],
  ['DeepSkyStacker', 'a/MasterOffset_ISO800.tif', {}, 'a master bias'],
  ['DeepSkyStacker', 'a/Autosave001.tif', {}, 'an earlier stack'],
  ['Seestar', 'a/Stacked_30_M 31_10.0s_IRCUT_20260115-220130.fit', { IMAGETYP: 'Light' }, 'an earlier stack'],
  ['Dwarf', 'a/stacked-16_M31.fits', {}, 'an earlier stack'],
  ['Dwarf', 'a/failed_M31_0003.fits', {}, 'a frame that the capture program rejected'],
  ['Dwarf', 'CALI_FRAME/dark/cam_0/0001.fits', {}, 'a dark frame'],
  ['Dwarf', 'DWARF_DARK/0001.fits', {}, 'a dark frame'],
  ['SharpCap', 'flats_Ha/21_03_11/frame_0001.fits', {}, 'a flat frame'],
  ['a camera', 'flats/FlatDark_001.tif', {}, 'a dark flat'],
  ['a camera', 'Biases/IMG_0001.tif', {}, 'a bias frame'],
])('%s: %s with %o is %s', (_, file, header, description) => {
  expect(classifyFrame(`/night/${file}`, info(header), '/night').description).toBe(description);
});

test.each([
  'Dark Shark/Dark Shark_001.fits',
  'a/LDN1235_DarkNebula_001.fits',
  'a/M31_gain100_offset30_001.fits',
  'M31 with darks/001.fits',
  'darks/lights/001.fits',
  'a/Light_dark_001.fits',
  'a/stack_00001.fits',
  'a/result_00001.fits',
])('%s is a light', (file) => {
  expect(classifyFrame(`/night/${file}`, info(), '/night')).toMatchObject({ kind: 'light', by: 'default' });
});

test('folders above the one that was named say nothing', () => {
  expect(classifyFrame('/darks/night/a/1.fits', info(), '/darks/night').kind).toBe('light');
  expect(classifyFrame('/darks/a/1.fits', info()).kind).toBe('light');
  expect(classifyFrame('/darks/a/1.fits', info(), '/darks').kind).toBe('dark');
});

test('a light by its header keeps the doubt that its folder raises', () => {
  const found = classifyFrame('/night/flats/1.fits', info({ IMAGETYP: 'Light Frame' }));
  expect(found).toMatchObject({ kind: 'light', by: 'header', named: 'flat' });
});

test('previews are told by name, by size and by the frame beside them', () => {
  const jpeg = (file, width = 1000) => ({ file, info: info({}, { format: 'jpeg', sampleType: 'uint8', width }) });
  const pictures = [jpeg('/a/1.jpg'), jpeg('/a/2.JPG'), jpeg('/a/3_thn.jpg'), jpeg('/a/4.jpg', 200), jpeg('/a/5.jpg')];
  const files = [{ file: '/a/1.fit', info: info() }, { file: '/a/2.CR2' }, { file: '/a/5.txt' }, ...pictures];
  expect(files.filter(previewTest(files))).toEqual(pictures.slice(0, 4));
});

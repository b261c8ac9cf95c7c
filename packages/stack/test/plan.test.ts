import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { writeImage } from '@rbf/io';
import { expect, test } from 'vitest';
import { scratch } from '../../../tooling/config/testing.js';
import { formatPlan, planNight } from '../src/index.ts';

/** `#` in a name makes three files. A header's `size` and `type` describe the pixels. */
async function night(files) {
  const root = scratch();
  for (const [pattern, { size = 8, type = Uint16Array, ...header }] of Object.entries(files)) {
    for (const number of pattern.includes('#') ? [1, 2, 3] : [1]) {
      const file = join(root, pattern.replace('#', number));
      mkdirSync(dirname(file), { recursive: true });
      const cards = Object.entries(header).map(([key, value]) =>
        key === 'HISTORY' ? { key, comment: value } : { key, value: value.replace?.('#', number) ?? value },
      );
      await writeImage(file, { width: size, height: size, channels: [new type(size * size)] }, { metadata: { cards } });
    }
  }
  return root;
}

const rowsOf = (plan) => plan.rows.map((row) => Object.values(row).join(' | '));
const plan = async (files, options) => planNight([await night(files)], options);
const light = (more) => ({ IMAGETYP: 'LIGHT', EXPTIME: 300, ...more });
const dark = (more) => ({ IMAGETYP: 'DARK', EXPTIME: 300, ...more });
const flat = (more) => ({ IMAGETYP: 'FLAT', EXPTIME: 2, ...more });
const bias = (more) => ({ IMAGETYP: 'BIAS', EXPTIME: 0, ...more });
const at = (time) => ({ 'DATE-OBS': `2026-01-${time}:0#:00` });

const PROGRAMS = {
  'N.I.N.A. 3, whose dark flats are darks': [
    {
      'd/LIGHT/#.fits': light({ FILTER: 'Ha' }),
      'd/DARK/a#.fits': dark(),
      'd/DARK/b#.fits': dark({ EXPTIME: 2 }),
      'd/FLAT/#.fits': flat({ FILTER: 'H-alpha' }),
      'd/SNAPSHOT/1.fits': light(),
    },
    '3 x 300 s | 3 darks (300 s) | 3 flats (H-alpha) minus 3 darks (2 s)',
  ],
  'N.I.N.A. 2': [
    {
      'a#.fits': light(),
      'b#.fits': dark(),
      'c#.fits': flat(),
      'd#.fits': { IMAGETYP: 'DARKFLAT', EXPTIME: 2 },
      'e#.fits': bias(),
    },
    '3 x 300 s | 3 darks (300 s) | 3 flats minus 3 dark flats (2 s)',
  ],
  SGP: [
    {
      'a#.fit': { IMAGETYP: 'LIGHT', EXPOSURE: 300.1 },
      'b#.fit': { IMAGETYP: 'LIGHT', EXPOSURE: 300 },
      'c#.fit': { IMAGETYP: 'DARK', EXPOSURE: 300 },
    },
    '6 x 300.1 s | 3 darks (300 s) | none',
  ],
  ASIAIR: [
    {
      'Autorun/Light/M31/Light_M31_300.0s_Bin1_L_gain100_#.fit': { IMAGETYP: 'Light' },
      'Autorun/Light/M31/Light_M31_#_thn.jpg': {},
      'MasterBias_1.fit': { IMAGETYP: 'Bias', STACKCNT: 20 },
      'MasterFlat_L_1.fit': { IMAGETYP: 'Flat', STACKCNT: 20 },
    },
    '3 x 300 s | MasterBias_1.fit | MasterFlat_L_1.fit minus MasterBias_1.fit',
  ],
  Seestar: [
    {
      'M 31_sub/Light_#.fit': light({ EXPTIME: 10 }),
      'M 31_sub/Light_#.jpg': {},
      'M 31/Stacked_3_M 31.fit': light({ STACKCNT: 3 }),
    },
    '3 x 10 s | none | none',
  ],
  Ekos: [
    {
      'a#.fits': { FRAME: 'Light' },
      'b#.fits': { FRAME: 'Flat' },
      'c#.fits': { FRAME: 'Bias', IMAGETYP: 'Bias Frame' },
    },
    '3 | 3 biases | 3 flats minus 3 biases',
  ],
  'MaxIm DL, APT and TheSkyX': [
    {
      'a#.fit': light({ IMAGETYP: 'Light Frame', 'CCD-TEMP': -9.8 }),
      'b#.fit': dark({ IMAGETYP: 'Dark Frame', 'CCD-TEMP': -10.2 }),
      'c#.fit': dark({ 'CCD-TEMP': -20 }),
      'd#.fit': flat({ IMAGETYP: 'Flat Field' }),
      'e#.fit': bias(),
    },
    '3 x 300 s | 3 darks (300 s, -10 °C) | 3 flats minus 3 biases',
  ],
  'CCDSoft, whose flats say that they are lights': [
    { 'm1/#.fit': light(), 'flats/#.fit': light({ EXPTIME: 2 }), 'zero/#.fit': bias() },
    '3 x 300 s | 3 biases | 3 flats minus 3 biases',
  ],
  'SharpCap and Siril folders': [
    {
      'lights/#.fits': {},
      'darks/#.fits': {},
      'flats/#.fits': {},
      'biases/#.fits': {},
      'process/pp_light_0000#.fit': {},
      'process/dark_0000#.fit': {},
      'result.fit': {},
    },
    '3 | 3 darks | 3 flats minus 3 biases',
  ],
  Dwarf: [
    {
      'DWARF_RAW_TELE_M31/M31_#.fits': { EXP: 15, GAIN: 60, BINNING: '1*1' },
      'DWARF_RAW_TELE_M31/failed_M31_4.fits': {},
      'DWARF_RAW_TELE_M31/stacked-16_M31.fits': {},
      'CALI_FRAME/dark/cam_0/dark_exp_15.000000_gain_60_bin_1_22C_stack_10.fits': {},
      'CALI_FRAME/dark/cam_0/dark_exp_15.000000_gain_80_bin_1_22C_stack_10.fits': {},
    },
    '3 x 15 s | 1 dark (15 s, 22 °C) | none',
  ],
  'an observatory': [
    {
      'a#.fits': { OBSTYPE: 'OBJECT', FILTNAME: 'VR', BIASSEC: '[ 7: 8, 1: 8]', TRIMSEC: '[1:6,1:8]' },
      'b#.fits': { OBSTYPE: 'SKYFLAT', FILTNAME: 'V' },
      'c#.fits': { OBSTYPE: 'SKYFLAT', FILTNAME: 'VR' },
      '180.000secs#.fits': { IMAGETYP: 'zero' },
    },
    '3 | 3 biases, overscan | 3 flats (VR) minus 3 biases',
  ],
  'PixInsight and Astro Pixel Processor': [
    {
      'a#.fits': light({ FILTER: 'Red' }),
      'md.xisf': { IMAGETYP: 'Master Dark', EXPTIME: '300', type: Float32Array },
      'MF.fits': { CALFRAME: 'MasterFlat', 'FILT-1': 'R', type: Float32Array },
    },
    '3 x 300 s | md.xisf | MF.fits',
  ],
  DeepSkyStacker: [
    {
      'IMG_#.tif': {},
      'MasterDark_ISO800_120s.tif': {},
      'MasterFlat_ISO800.tif': {},
      'MasterOffset_ISO800.tif': {},
      'Autosave.tif': {},
    },
    '3 | MasterDark_ISO800_120s.tif | MasterFlat_ISO800.tif',
  ],
};

test.each(Object.entries(PROGRAMS))('the files of %s', async (_, [files, row]) => {
  expect(rowsOf(await plan(files))).toEqual([`stack.fits | ${row}`]);
});

test('there is a stack for each target and filter, and the filters of a target share a grid', async () => {
  const { groups } = await plan({
    'a#.fits': light({ OBJECT: 'M 13 R', FILTER: 'R' }),
    'b#.fits': light({ OBJECT: 'm13', FILTER: 'Red', EXPTIME: 30 }),
    'c#.fits': light({ OBJECT: 'M13', FILTER: 'r' }),
    'NGC7000/Ha/#.fits': light(),
    'e#.fits': light({ OBJECT: '../x', BAYERPAT: 'RGGB' }),
  });
  expect(groups.map(({ file, grid, lights }) => `${file} ${grid} ${lights.length}`)).toEqual([
    'stack_NGC7000_Ha.fits 0 3',
    'stack_M_13_R.fits 1 6',
    'stack_M_13_r_2.fits 1 3',
    'stack_x.fits 2 3',
  ]);
});

test('numbers in OBJECT and a second filter wheel divide nothing, and pictures are no lights', async () => {
  const found = await plan({
    'a#.fits': light({ OBJECT: 'M13-00#', FILTER1: 'Open', FILTER2: 'V' }),
    'screenshot.png': {},
    'final.tif': {},
  });
  expect(found.groups).toMatchObject([{ file: 'stack.fits', target: 'M13', filter: 'V', lights: { length: 3 } }]);
  expect((await plan({ 'a#.fits': light({ OBJECT: 'NGC 52#' }) })).groups).toHaveLength(3);
});

test('panels are joined on request, and nameless lights are divided by where they point', async () => {
  const panels = { 'a#.fits': light({ OBJECT: 'M31 Panel 1' }), 'b#.fits': light({ OBJECT: 'M31_1-2' }) };
  expect((await plan(panels)).groups).toHaveLength(2);
  expect((await plan(panels, { framing: 'union' })).groups).toHaveLength(1);
  const { groups } = await plan({
    'a#.fits': light({ RA: 10.7, DEC: 41 }),
    'b#.fits': light({ OBJCTRA: '00 43 00', OBJCTDEC: '+41 10 00' }),
    'c#.fits': light({ RA: 84, DEC: -5 }),
  });
  expect(groups.map(({ lights }) => lights.length)).toEqual([6, 3]);
});

test('each night gets its own flats, by folder and else by time', async () => {
  const dates = (found) => found.rows.map((row) => row.flat.slice(9, 19));
  const byTime = {
    'l/a#.fits': light(at('10T22')),
    'l/b#.fits': light(at('20T22')),
    'f/a#.fits': flat(at('11T06')),
    'f/b#.fits': flat(at('20T17')),
  };
  expect(dates(await plan(byTime))).toEqual(['2026-01-11', '2026-01-20']);
  const byFolder = {
    '1/l/#.fits': light(at('10T22')),
    '2/l/#.fits': light(at('11T22')),
    '1/f/#.fits': flat(at('11T19')),
    '2/f/#.fits': flat(at('12T19')),
  };
  expect(dates(await plan(byFolder))).toEqual(['2026-01-11', '2026-01-12']);
});

test.each([
  [
    'scaled with a bias',
    { 'd#.fits': dark({ EXPTIME: 600 }), 'b#.fits': bias() },
    '3 darks (600 s) x 0.5 with 3 biases',
    /scaled by 0.5/,
  ],
  ['not scaled without', { 'd#.fits': dark({ EXPTIME: 240 }) }, '3 darks (240 s)', /cannot be scaled without biases/],
  [
    'not scaled if another fits',
    { 'd#.fits': dark({ EXPTIME: 600 }), 'e#.fits': dark(), 'b#.fits': bias() },
    '3 darks (300 s)',
    /^No flats/,
  ],
  ['too warm', { 'd#.fits': dark({ CAMTEMP: 273.15 }) }, '3 darks (300 s, 0 °C)', /at 0 °C, not -10 °C. Too much/],
  ['of another gain', { 'd#.fits': dark({ GAIN: 0 }), 'b#.fits': bias() }, '3 biases', /No darks fit.*gain 0, not 100/],
  ['of another size', { 'd#.fits': dark({ size: 4 }) }, 'none', /No darks fit.*4x4, not 8x8/],
  ['of another camera', { 'd#.fits': dark({ INSTRUME: 'QHY268M' }) }, 'none', /camera QHY268M/],
  [
    'of the same camera in other words',
    { 'd#.fits': dark({ INSTRUME: 'ZWO CCD ASI533MM' }) },
    '3 darks (300 s)',
    /^No flats/,
  ],
])('a dark that is %s', async (_, files, subtracted, warning) => {
  const found = await plan({
    'l#.fits': light({ GAIN: 100, 'CCD-TEMP': -10, INSTRUME: 'ZWO ASI533MM Pro' }),
    ...files,
  });
  expect(found.rows[0].dark).toBe(subtracted);
  expect(found.warnings[0]).toMatch(warning);
});

test('a warning names the stacks that it concerns', async () => {
  const { warnings } = await plan({
    'a#.fits': light({ FILTER: 'R' }),
    'b#.fits': light({ FILTER: 'B' }),
    'f#.fits': flat({ FILTER: 'R' }),
    'd#.fits': dark(),
    'z#.fits': bias(),
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^stack_B.fits: No flats fit: those found are for the filter R, not B/),
  ]);
});

test.each([
  ['a#.fits', { CALSTAT: 'BDF' }, ''],
  ['a#.fits', { CALSTAT: 'BD' }, '3 flats minus 3 biases'],
  ['a#.fits', { ZEROCOR: 'Jan 1 Zero.fits', FLATCOR: 'Jan 1 Flat.fits' }, ''],
  ['a#.fits', { HISTORY: 'Calibrated with a master dark' }, '3 flats minus 3 biases'],
  ['pp_light_#.fit', {}, ''],
  ['a#_c_cc.xisf', {}, ''],
])('%s with %o is not calibrated again', async (name, marks, flats) => {
  const [row] = (await plan({ [name]: light(marks), 'd#.fits': dark(), 'f#.fits': flat(), 'z#.fits': bias() })).rows;
  expect([row.dark, row.flat]).toEqual(['calibrated already', flats]);
});

test('the caller overrules kinds and names libraries, and the output is no input', async () => {
  const root = await night({
    'in/l#.fits': light(),
    'in/odd/#.fits': light({ EXPTIME: 2 }),
    'in/d#.fits': dark(),
    'in/out/1.fits': light(),
    'lib/d.fits': dark({ STACKCNT: 9 }),
    'lib/b.fits': bias({ STACKCNT: 9 }),
  });
  symlinkSync(join(root, 'in'), join(root, 'in/loop'));
  writeFileSync(join(root, 'in/cut.fits'), 'SIMPLE  =');
  const found = await planNight([join(root, 'in')], {
    output: join(root, 'in/out'),
    darks: [join(root, 'lib')],
    flats: [join(root, 'in/odd')],
    overrule: { [join(root, 'in/l1.fits')]: { skip: 'cloudy' } },
  });
  expect(rowsOf(found)).toEqual(['stack.fits | 2 x 300 s | d.fits | 3 flats minus b.fits']);
  expect(found.skipped.map(({ file, kind }) => `${relative(root, file)} ${kind}`).slice(0, 3)).toEqual([
    join('in', 'cut.fits unreadable'),
    join('in', 'l1.fits left-out'),
    join('in', 'd1.fits unused'),
  ]);
  expect(formatPlan(found)).toContain('Skipped d1.fits, d2.fits and 1 more: a dark that no light needs');
});

test('finished stacks are stacked only where there is nothing else', async () => {
  expect(rowsOf(await plan({ 'panel#.fits': light({ STACKCNT: 20 }) }))[0]).toMatch(/3 x 300 s/);
});

test('a folder without lights is refused with what it holds', async () => {
  await expect(plan({})).rejects.toThrow(/holds no images/);
  await expect(plan({ 'd#.fits': dark(), 'b.fits': bias() })).rejects.toThrow(/no lights, only 1 bias and 3 darks/);
  await expect(plan({ 'l.fits': light() }, { darks: [scratch()] })).rejects.toThrow(/given for the darks/);
});

import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { calibrate } from '@rbf/calibrate';
import { median } from '@rbf/core';
import { readImage, writeImage } from '@rbf/io';
import { encodeDng, seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { scratch } from '../../../tooling/config/testing.js';
import { prepareNight } from '../src/masters/prepare-night.ts';
import * as tasks from '../src/masters/tasks.ts';

const [W, H] = [128, 96];
const SKY = 1000;
const bias = (x) => 500 + (x % 3);
const glow = (x, y, seconds) => (seconds / 60) * (10 + y + (x === 9 && y === 9 ? 8000 : 0));
const shade = (x) => 1 - (0.3 * Math.max(0, Math.abs(x - 64) - 32)) / 32;
const stars = (x, y) => 6000 * Math.exp(-(((x % 20) - 12) ** 2 + ((y % 20) - 12) ** 2) / 4);
const exposed = (light, seconds) => (x, y) => bias(x) + glow(x, y, seconds) + light(x, y) * shade(x);
const KINDS = {
  light: [{ IMAGETYP: 'LIGHT', EXPTIME: 60 }, exposed((x, y) => SKY + stars(x, y), 60)],
  dark: [{ IMAGETYP: 'DARK', EXPTIME: 60 }, exposed(() => 0, 60)],
  flat: [{ IMAGETYP: 'FLAT', EXPTIME: 1 }, exposed(() => 30000, 1)],
  bias: [{ IMAGETYP: 'BIAS', EXPTIME: 0 }, bias],
};

function pixels(name, value, type = Uint16Array, noise = type === Uint16Array ? 4 : 0) {
  const random = seededRandom(...Buffer.from(basename(name)));
  const sample = (_, i) =>
    Math.min(type === Uint16Array ? 65535 : Infinity, value(i % W, Math.floor(i / W)) + noise * random.normal());
  return { width: W, height: H, channels: [type.from({ length: W * H }, sample)] };
}

async function save(file, header, value, type = Uint16Array) {
  mkdirSync(dirname(file), { recursive: true });
  const cards = Object.entries(header).map(([key, each]) => ({ key, value: each }));
  await writeImage(file, pixels(file, value, type), { metadata: { cards } });
}

async function night(counts = { light: 3, dark: 6, flat: 4, bias: 3 }) {
  const root = scratch();
  for (const [kind, count] of Object.entries(counts)) {
    for (let i = 1; i <= count; i++) await save(join(root, 'in', kind, `${kind[0]}${i}.fits`), ...KINDS[kind]);
  }
  return root;
}

/** Tasks run on this thread, with their inputs copied as a worker would get them. */
function prepare(root, options = {}, threads = 1, log = []) {
  const run = async (task, ...inputs) => (log.push(task), tasks[task](...structuredClone(inputs)));
  return prepareNight([join(root, 'in')], { output: join(root, 'out'), ...options }, { run, threads });
}

/** The sky of the first light at its corner and at its centre, which are equal if all went well. */
async function expectEven(prepared, unit = 1) {
  const [light] = prepared.plan.groups[0].lights;
  const [samples] = calibrate((await readImage(light.file)).image, await prepared.load(light.set)).channels;
  const sky = (left, y) =>
    median([0, 1, 2].flatMap((v) => [...samples.subarray((y + v) * W + left).subarray(0, 9)])) / unit;
  for (const level of [sky(0, 2), sky(60, 42), sky(W - 9, 82)]) expect(Math.abs(level - SKY)).toBeLessThan(8);
  // The hot pixel, which lies in the wing of a star.
  expect(Math.abs(samples[9 * W + 9] / unit - SKY)).toBeLessThan(200);
}

const reasons = ({ plan }) => Object.fromEntries(plan.skipped.map(({ file, reason }) => [basename(file), reason]));
const mastersIn = (folder) =>
  readdirSync(join(folder, 'masters')).map((name) => [name, readFileSync(join(folder, 'masters', name), 'latin1')]);

test('masters are built once, are the same for any number of threads and shards, and serve a later night', async () => {
  const root = await night();
  const first = await prepare(root);
  await expectEven(first);
  expect(first.masterFiles.map((file) => basename(file).slice(0, -16))).toEqual([
    'master_dark_60s',
    'master_bias',
    'master_flat',
  ]);

  const log = [];
  expect((await prepare(root, {}, 1, log)).keys).toEqual(first.keys);
  expect(log).not.toContain('prepareBatch');
  await Promise.all([3, 5].map((threads) => prepare(root, { output: join(root, 'shards') }, threads)));
  expect(mastersIn(join(root, 'shards'))).toEqual(mastersIn(join(root, 'out')));

  const library = [join(root, 'out', 'masters')];
  const later = await prepare(await night({ light: 1 }), { darks: library, flats: library });
  expect(later.plan.warnings).toEqual([]);
  expect(await later.load(0)).toEqual(await first.load(0));
});

test('a master is built again if it is damaged or its frames change', async () => {
  const root = await night();
  const first = await prepare(root);
  const [dark, , flat] = first.masterFiles;
  const written = statSync(flat).mtimeMs;
  writeFileSync(dark, readFileSync(dark).subarray(0, 9000));
  await expectEven(await prepare(root));
  expect(statSync(flat).mtimeMs).toBe(written);
  rmSync(join(root, 'in/bias/b1.fits'));
  const changed = await prepare(root);
  expect(changed.masterFiles.map((file) => first.masterFiles.includes(file))).toEqual([true, false, false]);
  expect(changed.keys).not.toEqual(first.keys);
});

test('frames that are not what they claim are left out, also by the next run', async () => {
  const root = await night();
  await save(join(root, 'in/light/l4.fits'), KINDS.light[0], KINDS.flat[1]);
  await save(
    join(root, 'in/flat/f5.fits'),
    KINDS.flat[0],
    exposed(() => 90000, 1),
  );
  await save(join(root, 'in/flat/f6.fits'), KINDS.flat[0], bias);
  await save(
    join(root, 'in/dark/d7.fits'),
    KINDS.dark[0],
    exposed((x, y) => (x < 40 && y < 30 ? 200 : 0), 60),
  );
  const damaged = join(root, 'in/dark/d8.fits.fz');
  await save(damaged, ...KINDS.dark);
  writeFileSync(damaged, readFileSync(damaged).fill(255, 5760));
  const prepared = await prepare(root);
  expect(reasons(prepared)).toEqual({
    'l4.fits': expect.stringMatching(/like a flat/),
    'f5.fits': 'a flat that is saturated',
    'f6.fits': 'a flat with no light in it',
    'd7.fits': expect.stringMatching(/light leak/),
    'd8.fits.fz': expect.stringMatching(/damaged|truncated/),
  });
  expect(prepared.plan.skipped.filter(({ kind }) => kind === 'unreadable')).toHaveLength(1);
  expect(prepared.plan.rows[0]).toMatchObject({ dark: '6 darks (60 s)', flat: '4 flats minus 3 biases' });
  await expectEven(prepared);
  expect((await prepare(root)).plan).toEqual(prepared.plan);
});

test('the pixels decide between a header and a name, and find flats that nothing marks', async () => {
  const root = await night({ light: 2, dark: 3, bias: 3 });
  await save(join(root, 'in/darks/x.fits'), ...KINDS.light);
  for (const i of [1, 2, 3]) await save(join(root, `in/light/x${i}.fits`), { EXPTIME: 1 }, KINDS.flat[1]);
  const prepared = await prepare(root);
  expect(prepared.plan.rows).toMatchObject([{ lights: '3 x 60 s', flat: '3 flats minus 3 biases' }]);
  await expectEven(prepared);
});

test('darks that say that they are lights stay darks, for all their clusters of hot pixels', async () => {
  const root = await night({ light: 1 });
  const hot = (x, y) => (x % 12 < 2 && y % 12 < 2 ? 900 / (1 + (x % 12) + (y % 12)) : 0);
  await save(join(root, 'in/darks/1.fits'), KINDS.light[0], (x, y) => KINDS.dark[1](x, y) + hot(x, y));
  expect((await prepare(root)).plan.rows).toMatchObject([{ lights: '1 x 60 s', dark: '1 dark (60 s)' }]);
});

test('darks that are brighter than the lights are not subtracted', async () => {
  const root = await night({ light: 1, bias: 3 });
  await save(join(root, 'in/d.fits'), KINDS.dark[0], KINDS.flat[1]);
  const prepared = await prepare(root);
  expect(reasons(prepared)['d.fits']).toMatch(/brighter than the lights/);
  expect(prepared.plan.rows[0].dark).toBe('3 biases');
});

test('lights that are marked as darks or flats do not calibrate the others', async () => {
  const root = await night({ light: 1 });
  for (const kind of ['dark', 'flat']) await save(join(root, `in/${kind}.fits`), KINDS[kind][0], KINDS.light[1]);
  expect(Object.values(reasons(await prepare(root)))).toEqual(
    ['dark', 'flat'].map((kind) => `a ${kind} that is full of stars, like a light`),
  );
});

test('one faulty light does not cost the darks', async () => {
  const root = await night();
  await save(join(root, 'in/light/l1.fits'), KINDS.light[0], () => 100);
  expect(reasons(await prepare(root))).toEqual({});
});

test('a master dark without its bias, and with none beside it, gets a warning', async () => {
  const root = await night({ light: 1, flat: 3 });
  await save(join(root, 'in/d.fits'), master('Dark'), () => 20);
  expect((await prepare(root)).plan.warnings.at(-1)).toMatch(/^d.fits seems to have had its bias subtracted/);
});

test('counts beyond 16 bits are counts, in lights and in flats', async () => {
  const root = scratch();
  const deep = {
    ...KINDS,
    light: [KINDS.light[0], exposed((x, y) => SKY + 30 * stars(x, y), 60)],
    flat: [KINDS.flat[0], exposed(() => 90000, 1)],
  };
  for (const [kind, [header, value]] of Object.entries(deep))
    await save(join(root, `in/${kind}.fits`), header, value, Int32Array);
  const prepared = await prepare(root);
  const { dark, gain } = await prepared.load(0);
  expect([dark[0][0], gain[0][0]]).toEqual([510, expect.closeTo(1 / 0.7, 2)]);
});

const normalised = (value) => (x, y) => value(x, y) / 65535;
const master = (type, more) => ({ IMAGETYP: `Master ${type}`, EXPTIME: type === 'Dark' ? 60 : 0, ...more });
const FLAT = [master('Flat'), (x) => 0.4 * shade(x), Float32Array];
const BIAS = [master('Bias'), normalised(bias), Float32Array];
test.each([
  ['normalised to 1', { 'd.xisf': [master('Dark'), normalised(KINDS.dark[1]), Float32Array], 'f.xisf': FLAT }],
  [
    'without its bias',
    { 'd.fits': [master('Dark'), normalised((x, y) => glow(x, y, 60)), Float32Array], 'b.fits': BIAS, 'f.fits': FLAT },
  ],
  [
    'of twice the exposure',
    { 'd.fits': [master('Dark', { EXPTIME: 120 }), exposed(() => 0, 120)], 'b.fits': BIAS, 'f.fits': FLAT },
  ],
  [
    'with a pedestal',
    { 'd.fits': [master('Dark', { PEDESTAL: -100 }), (x, y) => KINDS.dark[1](x, y) + 100], 'f.fits': FLAT },
  ],
  [
    'beside a flat that holds the bias',
    { 'd.fits': [master('Dark'), KINDS.dark[1]], 'b.fits': BIAS, 'f.fits': [master('Flat'), exposed(() => 3000, 0)] },
  ],
  [
    'upside down',
    {
      'a.fits': [{ ...KINDS.light[0], ROWORDER: 'TOP-DOWN' }, KINDS.light[1]],
      'd.fits': [master('Dark', { ROWORDER: 'BOTTOM-UP' }), (x, y) => KINDS.dark[1](x, H - 1 - y)],
      'f.fits': FLAT,
    },
  ],
])("another program's master dark, %s", async (_, files) => {
  const root = await night({ light: 1 });
  for (const [name, file] of Object.entries(files)) await save(join(root, 'in', name), ...file);
  await expectEven(await prepare(root));
});

test('lights that are normalised to 1 take masters in counts, and calibrated ones lose only their pedestal', async () => {
  const root = await night({ dark: 3, flat: 3 });
  const light = join(root, 'in/l.fits');
  await save(light, KINDS.light[0], normalised(KINDS.light[1]), Float32Array);
  await expectEven(await prepare(root), 1 / 65535);
  await save(light, { ...KINDS.light[0], CALSTAT: 'BDF', PEDESTAL: -100 }, (x, y) => SKY + stars(x, y) + 100);
  await expectEven(await prepare(root));
});

test('the black level of a camera raw file stands in for the bias', async () => {
  const root = scratch();
  for (const [folder, level, seconds] of [
    ['lights', SKY, 60],
    ['flats', 9000, 0.01],
  ]) {
    mkdirSync(join(root, 'in', folder), { recursive: true });
    const image = pixels(folder, (x) => 512 + level * shade(x));
    writeFileSync(join(root, 'in', folder, '1.dng'), encodeDng({ ...image, bayer: 'RGGB', black: 512, seconds }));
  }
  await expectEven(await prepare(root));
});

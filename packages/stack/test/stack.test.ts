import { existsSync, readdirSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '@rbf/core';
import { detectStars } from '@rbf/detect';
import { readImage } from '@rbf/io';
import { readModel } from '@rbf/register';
import { readLens } from '@rbf/register/internal';
import { stackNight } from '@rbf/stack';
import { expect, test } from 'vitest';
import { findRuined } from '../src/combine/choose-frames.ts';
import { Calibrations } from '../src/lights/calibrations.ts';
import { batchSize } from '../src/memory.ts';
import { digestOf, digestsOf, dithered, readStack, SIZE, warmStacker, writeNight } from './night.ts';

const stack = warmStacker();
const WHITE = 65535;

/** In the camera's counts. The simulated sky slopes across the sensor, so the frames that are flipped undo part of that. */
function withoutSky(samples, flipped) {
  const slope = (i) => (0.2 * (i % SIZE.width)) / SIZE.width + (0.1 * Math.floor(i / SIZE.width)) / SIZE.height - 0.15;
  return samples.map((value, i) => value * WHITE - 600 * (1.15 + (1 - 2 * flipped) * slope(i)));
}

/** The pixels that are well inside the picture and far from any star. */
function skyOf(samples, { points }) {
  const isNear = (x, y) => points.some((u, i) => i % 2 === 0 && Math.hypot(u - x, points[i + 1] - y) < 18);
  const isSky = (x, y) => x > 20 && y > 20 && x < SIZE.width - 20 && y < SIZE.height - 20 && !isNear(x, y);
  return samples.filter((_, i) => isSky(i % SIZE.width, Math.floor(i / SIZE.width)));
}

function rmsOf(values, centre = median(values)) {
  return Math.sqrt(values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / values.length);
}

test('a raw night becomes a clean linear picture, without its ruined frames', async () => {
  const troubles = { 2: { satellites: 1 }, 4: { transparency: 0.12, skyLevel: 1800 }, 6: { transparency: 0 } };
  const shots = dithered(10, (i) => ({ cosmicRays: 5, ...troubles[i] }));
  const wcs = {
    CTYPE1: 'RA---TAN',
    CTYPE2: 'DEC--TAN',
    CRPIX1: 210,
    CRPIX2: 150,
    CRVAL1: 83,
    CRVAL2: -5,
    CD1_1: 1e-3,
    CD2_2: 1e-3,
  };
  const { night, output, lights, scene } = await writeNight(shots, { calibration: 6, cardsOf: (i) => (i ? {} : wcs) });
  const before = digestsOf(night);
  const { stacks } = await stack(night, { output, reference: lights[0], maps: true, previews: true });
  expect(digestsOf(night)).toEqual(before);

  expect(stacks[0].leftOut.map(({ name }) => name)).toEqual(['light_05', 'light_07']);
  expect(stacks[0].leftOut[0].reason).toContain('Cloud');
  const report = JSON.parse(readFileSync(join(output, 'report.json'), 'utf8'));
  expect(report.stacks).toMatchObject([
    { file: 'stack.fits', exposure: 480, grid: { ...SIZE, origin: [0, 0], scale: 1 } },
  ]);
  expect(report.stacks[0].frames).toHaveLength(8);
  expect(readdirSync(output).filter((name) => !name.startsWith('light_') && !name.startsWith('.'))).toEqual(
    expect.arrayContaining(['coverage.fits', 'masters', 'rejection.fits', 'report.json', 'stack.fits', 'stack.jpg']),
  );
  expect(readdirSync(output).filter((name) => name.startsWith('r_'))).toEqual([]);
  expect((await readModel(join(output, 'light_03.rbf.json'))).grid).toEqual(report.stacks[0].grid);

  const { channels, header } = await readStack(output);
  expect(header).toMatchObject({ ...wcs, STACKCNT: 8, LIVETIME: 480, EXPTIME: 60, FOCALLEN: 400, XPIXSZ: 3.76 });
  expect(header['DATE-OBS']).toMatch(/^2025-01-15T22:00:00/);
  // Dark corners, dust, glow, a trail or one hot pixel would each break these.
  const rest = withoutSky(channels[0], 3 / 8);
  const sky = skyOf(rest, scene.stars(0));
  expect(rmsOf(sky)).toBeLessThan(1.1 * Math.sqrt(720 / 8));
  expect(sky.reduce((most, value) => Math.max(most, Math.abs(value)), 0)).toBeLessThan(60);

  const { points, fluxes } = scene.stars(0);
  const level = median(sky);
  const ratios = [...fluxes.keys()].flatMap((star) => {
    const [x, y] = [points[2 * star], points[2 * star + 1]];
    if (!(fluxes[star] > 3e4 && fluxes[star] < 3e5 && x > 15 && y > 15 && x < 405 && y < 285)) return [];
    const within = rest.filter((_, i) => Math.hypot((i % SIZE.width) - x, Math.floor(i / SIZE.width) - y) < 11);
    return [within.reduce((sum, value) => sum + value - level, 0) / fluxes[star]];
  });
  expect(Math.abs(median(ratios) - 1)).toBeLessThan(0.03);
  const { picture, frame, rejected } = stacks[0].previews;
  expect([picture, frame, rejected]).toMatchObject([SIZE, SIZE, SIZE]);
  expect(rejected.channels[0].filter(Boolean).length).toBeGreaterThan(2000);
  expect(median((await readImage(join(output, 'coverage.fits'))).image.channels[0])).toBe(8);
});

test('a frame with cloud over one side is left out, unless all are to be kept', async () => {
  const { night, output } = await writeNight(
    dithered(6, (i) => ({ cloud: i === 3 ? 0.3 : 0 })),
    { calibration: 3 },
  );
  const [{ leftOut }] = (await stack(night, { output })).stacks;
  expect(leftOut).toEqual([{ name: 'light_04', reason: expect.stringContaining('cloud') }]);
  expect((await stack(night, { output, keepAll: true })).stacks[0].frames).toHaveLength(6);
});

test('colour lights alone give three planes without hot pixels, and 0 where there is no data', async () => {
  const { night, output, lights } = await writeNight(dithered(6), { common: { bayer: 'GRBG', fwhm: 4 } });
  const { stacks } = await stack(night, { output, reference: lights[0], framing: 'union', format: 'xisf' });
  const { channels, width, height } = await readStack(output, 'stack.xisf');
  expect([channels.length, width > SIZE.width, stacks[0].advice[0]]).toEqual([
    3,
    true,
    expect.stringContaining('flats'),
  ]);
  expect([0, width - 1, width * (height - 1), width * height - 1].map((i) => channels[1][i])).toContain(0);
  const [red, green, blue] = channels.map((samples) => median(samples) * WHITE - 310);
  expect([red / green, blue / green]).toEqual([expect.closeTo(0.6, 1), expect.closeTo(0.45, 1)]);
  expect(Math.min(...detectStars({ width, height, channels }).fwhms.subarray(0, 60))).toBeGreaterThan(3);
});

test('filters of one target share a grid, and another target has its own', async () => {
  const shots = dithered(9, (i) => ({ otherTarget: i >= 6 }));
  const cardsOf = (i) => ({ OBJECT: i >= 6 ? 'M2' : 'M1', FILTER: i < 6 && i % 2 ? 'R' : 'B' });
  const { night, output } = await writeNight(shots, { cardsOf });
  const { stacks } = await stack(night, { output });
  expect(stacks.map(({ target, filter, frames }) => `${target} ${filter} ${frames.length}`).sort()).toEqual([
    'M1 B 3',
    'M1 R 3',
    'M2 B 3',
  ]);
  const [blue, red] = await Promise.all(
    stacks.filter(({ target }) => target === 'M1').map(({ file }) => readStack(output, file)),
  );
  const [first, second] = [blue, red].map((image) => detectStars(image).points);
  const gapOf = (i) =>
    Math.min(
      ...[...second.keys()]
        .filter((j) => j % 2 === 0)
        .map((j) => Math.hypot(second[j] - first[i], second[j + 1] - first[i + 1])),
    );
  expect(median([0, 2, 4, 6, 8, 10, 12].map(gapOf))).toBeLessThan(0.05);
});

test('each target keeps its own lens', async () => {
  const shots = [0.03, -0.03].flatMap((distortion) => dithered(3, () => ({ distortion, decentre: 0.3 })));
  const { night, output } = await writeNight(shots, { cardsOf: (i) => ({ OBJECT: i < 3 ? 'M1' : 'M2' }) });
  await stack(night, { output, model: 'auto' });
  const files = readdirSync(output).filter((file) => file.startsWith('lens'));
  expect(files).toEqual(['lens_M1.json', 'lens_M2.json']);
  const [first, second] = await Promise.all(files.map((file) => readLens(join(output, file))));
  const alike = first.lenses[0].distortion.polynomial.map(
    (term, i) => term * second.lenses[0].distortion.polynomial[i],
  );
  expect(alike.reduce((sum, each) => sum + each)).toBeLessThan(0);
});

test('short and long exposures count by their signal to noise', async () => {
  const isShort = (i) => i % 2 === 1;
  const shots = dithered(6, (i) => (isShort(i) ? { transparency: 0.25, skyLevel: 150 } : {}));
  const { night, output } = await writeNight(shots, { cardsOf: (i) => ({ EXPTIME: isShort(i) ? 15 : 60 }) });
  const [{ lights, exposure }] = (await stack(night, { output })).stacks;
  // Read noise and dark current make the short ones a little worse than a quarter.
  expect(lights[1].weight / lights[0].weight).toBeCloseTo(630 / (16 * 180), 1);
  expect([exposure, lights[1].brightness]).toEqual([225, expect.closeTo(0.25, 1)]);
});

test('threads, shards, a stop, and adding or removing a light all give the bytes of a fresh run', async () => {
  const { root, night, output, lights } = await writeNight(dithered(17), { calibration: 3 });
  const fresh = async (name) => {
    await stackNight([night], { output: join(root, name), model: 'similarity', threads: 1 });
    return digestOf(root, name, 'stack.fits');
  };
  const whole = await fresh('whole');

  const steps: string[] = [];
  for (const round of ['fitted', 'combined']) {
    for (const index of [1, 2]) expect((await stack(night, { output, shard: { index, count: 2 } })).shard).toBe(round);
  }
  await stack(night, { output, onEvent: (event) => event.step === 'combine' && steps.push(event.done) });
  expect([digestOf(output, 'stack.fits'), steps]).toEqual([whole, [0, 9, 17]]);
  expect(readdirSync(join(output, '.rbf-cache')).filter((name) => name.includes('sums'))).toEqual([]);

  renameSync(lights[5], join(root, 'aside'));
  await stack(night, { output });
  expect(digestOf(output, 'stack.fits')).toBe(await fresh('fewer'));
  renameSync(join(root, 'aside'), lights[5]);
  await stack(night, { output });
  expect(digestOf(output, 'stack.fits')).toBe(whole);

  const [stopped, controller] = [join(root, 'stopped'), new AbortController()];
  const onEvent = ({ step, done }) => step === 'combine' && done > 3 && controller.abort();
  await expect(stack(night, { output: stopped, signal: controller.signal, onEvent })).rejects.toHaveProperty(
    'name',
    'AbortError',
  );
  expect(readdirSync(stopped).filter((name) => name.includes('stack'))).toEqual([]);
  const redone: unknown[] = [];
  const note = (event) =>
    (event.step === 'masters' || (event.type === 'fitted' && !event.resumed)) && redone.push(event);
  await stack(night, { output: stopped, onEvent: note });
  expect([digestOf(stopped, 'stack.fits'), redone]).toEqual([whole, []]);
});

test('a damaged light costs only itself, whenever it breaks, and so does a damaged cache', async () => {
  const { night, output, lights } = await writeNight(dithered(6));
  truncateSync(lights[1], 100_000);
  const onEvent = ({ step, done }) => step === 'combine' && done === 0 && rmSync(lights[4], { force: true });
  const { stacks, plan } = await stack(night, { output, reference: lights[0], onEvent });
  expect(plan.skipped).toMatchObject([{ file: lights[1], kind: 'unreadable' }]);
  expect(stacks[0]).toMatchObject({
    frames: ['light_01', 'light_03', 'light_04', 'light_06'],
    leftOut: [{ name: 'light_05' }],
  });

  await stack(night, { output, reference: lights[0] });
  const sound = digestOf(output, 'stack.fits');
  for (const name of readdirSync(join(output, '.rbf-cache'))) truncateSync(join(output, '.rbf-cache', name), 50);
  await stack(night, { output, reference: lights[0] });
  expect(digestOf(output, 'stack.fits')).toBe(sound);
});

test("two frames are stacked with a warning, someone else's picture is not replaced, and ours stays beside another format", async () => {
  const { night, output } = await writeNight(dithered(2));
  const { stacks } = await stack(night, { output, format: 'tiff', registered: true });
  expect(stacks[0].warnings).toEqual([expect.stringContaining('cannot be rejected')]);
  expect(median((await readStack(output, 'r_light_02.tif')).channels[0]) * WHITE).toBeGreaterThan(700);
  writeFileSync(join(output, 'stack.fits'), 'mine');
  await expect(stack(night, { output })).rejects.toThrow('stack.fits: is there already');
  await stack(night, { output, force: true });
  expect([stacks[0].file, 'stack.fits'].map((name) => existsSync(join(output, name)))).toEqual([true, true]);
});

test.each([
  ['Cloud', { depth: 0.01 }, {}],
  [undefined, { depth: 0.01 }, { exposure: 2 }],
  ['focus', { fwhm: 7 }, {}],
  ['patches', { scatter: 0.3 }, {}],
  ['doubled', {}, { record: { flaw: 'doubled' } }],
  ['trailed', { fwhm: 4.5 }, { record: { flaw: 'trailed', roundness: 0.4 } }],
  [undefined, { fwhm: 3.8 }, { record: { flaw: 'trailed', roundness: 0.6 } }],
  ['misaligned', {}, { record: { supportedError: 2 } }],
  [undefined, { depth: 0.3, fwhm: 4.5, scatter: 0.06 }, {}],
])('a frame is left out for %s: %j %j', (cause, brightness, rest) => {
  const usual = { brightness: { depth: 1, fwhm: 3, scatter: 0.02 }, record: { supportedError: 0.02 }, exposure: 60 };
  const reasons = findRuined([
    usual,
    usual,
    usual,
    { ...usual, ...rest, brightness: { ...usual.brightness, ...brightness } },
  ]);
  expect(reasons).toEqual([undefined, undefined, undefined, cause && expect.stringContaining(cause)]);
});

test("a set's masters give up their memory only when nobody uses them", async () => {
  const calibrations = new Calibrations(async (set, spent) => Object.assign(spent ?? {}, { set }));
  const job = async (calibration) => (await new Promise(setImmediate), [calibration.set, calibration]);
  const results = await Promise.all([0, 0, 1, 0, 2, 2].map((set) => calibrations.use(set, job)));
  expect(results.map(([set]) => set)).toEqual([0, 0, 1, 0, 2, 2]);
  expect(new Set(results.map(([, memory]) => memory)).size).toBe(1);
});

test('batches shrink with the memory that is allowed', () => {
  const frame = { width: 6000, height: 4000, channelCount: 1 };
  expect([1, undefined, 8].map((gigabytes) => batchSize(gigabytes, frame, frame, 3))).toEqual([4, 7, 12]);
});

import {
  copyFileSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, join, relative } from 'node:path';
import { cardNumber, inspectImage } from '@rbf/io';
import { registerImage } from '@rbf/register';
import { expect, test, vi } from 'vitest';
import { night, save, SIZE, smallScene, warmSessions } from './helpers.ts';

const { run } = warmSessions();
const scene = smallScene();
const names = (list) => list.map(({ file }) => basename(file)).sort();
const LIGHTS = ['light_1.fits', 'light_2.fits', 'light_3.fits'];

test("a culled frame's results are named, and go only on request", async () => {
  const { lights, output, files } = await night(scene);
  const options = { output, reference: files[0], coverage: true };
  await run([lights], options);
  rmSync(files[2]);
  expect(names((await run([lights], options)).untouched)).toEqual(['light_3.fits']);
  expect(readdirSync(output).filter((name) => name.includes('light_3'))).toHaveLength(3);
  expect(names((await run([lights], { ...options, prune: true })).pruned)).toEqual(['light_3.fits']);
  expect(readdirSync(output).filter((name) => name.includes('light_3'))).toEqual([]);
});

test.each([false, true])('one exposure counts once, under any link or copy (with times: %s)', async (isTimed) => {
  const { lights, output, files } = await night(scene);
  const header = (i) => (isTimed ? { 'DATE-OBS': `2026-01-15T22:0${i}:00` } : {});
  for (const [i, file] of files.entries()) await save(file, scene.expose(i), header(i));
  symlinkSync(files[0], join(lights, 'a_symbolic.fits'));
  linkSync(files[0], join(lights, 'same.fits'));
  copyFileSync(files[1], join(lights, 'Copy of light_2.fits'));
  await save(join(lights, 'solved.fits'), scene.expose(2), { ...header(2), NOTES: 'long '.repeat(900) });
  if (isTimed) await save(join(lights, 'other_format.xisf'), scene.expose(1), header(1));
  await save(
    join(lights, 'pp_light_3.fits'),
    { ...SIZE, channels: [scene.expose(2).channels[0].map((v) => v - 1)] },
    header(2),
  );
  const { records, skipped } = await run([lights], { output, images: false });
  expect(names(records)).toEqual(LIGHTS);
  expect(skipped.map(({ kind }) => kind)).toEqual(Array(isTimed ? 6 : 5).fill('copy'));
});

test('an earlier stack is no light, and even when it is named it is no reference', async () => {
  const { lights, output, files } = await night(scene);
  const deep = smallScene([{ pan: [0.01, 0.01], fwhm: 2 }]).expose(0);
  const stack = await save(join(lights, 'm31.fits'), deep, { STACKCNT: 30 });
  expect((await run([lights], { output, images: false })).skipped).toMatchObject([{ file: stack, kind: 'stack' }]);
  const named = await run([files[0], stack], { output, images: false });
  expect([named.reference.file, named.records.length]).toEqual([files[0], 2]);
});

test("a night's top folder stands for the lights in its subfolders, and not for the output", async () => {
  const { root, lights, files } = await night(scene);
  const output = join(root, 'out');
  await save(join(root, 'darks', '001.fits'), scene.expose(0));
  await save(join(root, 'process', 'pp_00001.fit'), scene.expose(1));
  await save(join(root, 'result.fit'), scene.expose(0));
  await save(join(lights, 'bad', 'light_9.fits'), scene.expose(0));
  mkdirSync(join(root, 'links'));
  symlinkSync(root, join(root, 'links', 'up'));
  for (let pass = 0; pass < 2; pass++) {
    const { records, skipped } = await run([root], { output });
    expect(records.map(({ file }) => file)).toEqual(files);
    expect(skipped.map(({ file }) => relative(root, file)).sort()).toEqual([
      'darks/001.fits',
      'process/pp_00001.fit',
      'result.fit',
    ]);
  }
});

test('two runs into one folder take turns, and both end well', async () => {
  const { output, files } = await night(scene);
  const heard: string[] = [];
  let second, waiting;
  const onPixels = () =>
    (waiting ??= new Promise((resolve) => {
      const onWait = (message) => resolve(heard.push(message));
      second = run([files[2]], { output, reference: files[0], onWait, registrar: undefined, threads: 1 });
    }));
  const first = await run([files[1]], { output, reference: files[0], onPixels });
  expect([first, await second].map(({ records }) => records[0].status)).toEqual(['registered', 'registered']);
  expect(heard).toEqual([expect.stringContaining('in use by another run')]);
});

test('shards of one job share a folder, and those of another are turned away', async () => {
  const { lights, output, files } = await night(scene);
  const during = async (first, second) => {
    let inner;
    const onPixels = async () =>
      void (await (inner ??= run([lights], { output, ...second, registrar: undefined, threads: 1 }).catch(
        (error) => error,
      )));
    await run([lights], { output, reference: files[0], ...first, onPixels });
    return inner;
  };
  const [one, two] = [1, 2].map((index) => ({ shard: { index, count: 2 } }));
  expect((await during(one, { ...two, reference: files[1] })).message).toContain('same inputs and flags');
  expect((await during(one, { ...two, reference: files[0] })).records).toHaveLength(1);
});

test('a refusal names the cause that the file shows', async () => {
  const { lights, output, files } = await night(scene, { OBJECT: 'M 31' });
  await save(files[1], smallScene([{ otherTarget: true }]).expose(0), { OBJECT: 'M 42' });
  await save(files[2], { ...SIZE, channels: [new Uint16Array(SIZE.width * SIZE.height)] });
  const { records } = await run([lights], { output, reference: files[0], images: false });
  expect(records[1].reason).toMatch(/^It shares no stars .* OBJECT is "M 42", not "M 31"/);
  expect(records[2].reason).toContain('is blank');

  const packed = await save(join(lights, 'packed.fits.fz'), scene.expose(0));
  const bytes = readFileSync(packed);
  writeFileSync(packed, bytes.fill(0, bytes.length >> 1));
  await expect(run([packed], { output })).rejects.toThrow('is damaged');
});

test('a mosaic with no card draws a warning, until the user says what it is', async () => {
  const mosaics = smallScene(undefined, { common: { bayer: 'GRBG' } });
  const { lights, output, files } = await night(scene);
  for (const [i, file] of files.entries()) await save(file, { ...mosaics.expose(i), bayer: undefined });
  const warned = async (bayer) =>
    (await run([lights], { output, bayer, images: false })).records.map(({ warnings }) =>
      /GRBG or GBRG/.test(warnings.join()),
    );
  expect(await warned()).toEqual([true, true, true]);
  expect(await warned('none')).toEqual([false, false, false]);
});

test("a binned frame's header follows the reference's pixels", async () => {
  const { lights, output, files } = await night(scene, { XPIXSZ: 3.76, XBINNING: 1 });
  const [full] = scene.expose(1).channels;
  const [width, height] = [SIZE.width / 2, SIZE.height / 2];
  const binned = Uint16Array.from({ length: width * height }, (_, i) => {
    const at = 4 * width * Math.floor(i / width) + 2 * (i % width);
    return (full[at] + full[at + 1] + full[at + SIZE.width] + full[at + SIZE.width + 1]) / 4;
  });
  await save(files[1], { width, height, channels: [binned] }, { XPIXSZ: 7.52, XBINNING: 2 });
  await run([lights], { output, reference: files[0] });
  const { cards } = (await inspectImage(join(output, 'r_light_2.fits'))).metadata;
  expect(['XPIXSZ', 'XBINNING'].map((key) => cardNumber(cards, key))).toEqual([3.76, 1]);
});

test('a misspelt option is named, by the call that it was given to', async () => {
  const { lights, output } = await night(scene);
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  await run([lights], { output, images: false, refrence: 'light_1.fits' });
  registerImage(scene.expose(1), scene.expose(0), { model: 'similarity', interpolation: 'nearest', clamped: false });
  expect(warn.mock.calls.flat()).toEqual([
    expect.stringContaining('registerSession has no option "refrence"'),
    expect.stringContaining('registerImage has no option "clamped"'),
  ]);
  warn.mockRestore();
});

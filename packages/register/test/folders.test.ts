import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import type { SessionOptions } from '@rbf/register';
import { expect, test } from 'vitest';
import { digests, night, registered, save, scratch, smallScene, warmSessions } from './helpers.ts';

const { run } = warmSessions();

/** The names of the frames that a run had to work on. */
async function redone(inputs: string[], options: SessionOptions) {
  const names: string[] = [];
  await run(inputs, {
    ...options,
    onEvent: (event) => void (event.type === 'finished' && !event.resumed && names.push(event.record.name)),
  });
  return names.sort();
}

test('notes, previews, calibration frames and our own outputs are skipped, and a broken frame is refused', async () => {
  const { lights, files, scene } = await night();
  const tiny = { width: 40, height: 30, channels: [new Uint8Array(1200).fill(9)] };
  writeFileSync(join(lights, 'notes.txt'), 'clear until two');
  writeFileSync(join(lights, '._light_1.fits'), 'resource fork');
  mkdirSync(join(lights, 'rejects'));
  await save(join(lights, 'light_1_thn.jpg'), tiny);
  await save(join(lights, 'light_2.jpg'), scene.expose(1));
  await save(join(lights, 'd.fits'), tiny, { IMAGETYP: 'Dark Frame' });
  copyFileSync(files[1], join(lights, 'cut.fits'));
  truncateSync(join(lights, 'cut.fits'), 9000);

  await run([lights], { output: lights, coverage: true });
  const { records, skipped } = await run([lights], { output: lights });
  expect(records.map(({ name }) => name)).toEqual(['cut', 'light_1', 'light_2', 'light_3']);
  expect(records[0]).toMatchObject({ status: 'refused', code: 'incomplete' });
  expect(Object.fromEntries(skipped.map(({ file, kind }) => [basename(file), kind]))).toMatchObject({
    'notes.txt': 'not-an-image',
    'light_1_thn.jpg': 'thumbnail',
    'light_2.jpg': 'thumbnail',
    'd.fits': 'dark',
    'r_light_1.fits': 'output',
    'coverage_light_1.fits': 'output',
  });
});

test('a folder of our own outputs registers again, to the identity', async () => {
  const { lights, output, root } = await night();
  await run([lights], { output });
  const { records } = await run([output], { output: join(root, 'again') });
  expect(records).toHaveLength(3);
  for (const record of records) expect(Math.hypot(...registered(record).shift)).toBeLessThan(0.03);
});

test('wildcards, spaces and accents work, and equal names never share an output', async () => {
  const [root, scene] = [scratch(), smallScene()];
  const output = join(root, 'out');
  const reference = await save(join(root, 'nuit (é) 1', 'a.fits'), scene.expose(0));
  await save(join(root, 'nuit (é) 2', 'A.FITS'), scene.expose(1));
  await save(join(root, 'nuit (é) 2', 'A.tif'), scene.expose(2));
  const { records } = await run([join(root, 'nuit (é) ?', 'a.*'), reference], { output, reference });
  expect(records.map((record) => registered(record).image)).toEqual([
    'r_nuit (é) 1_a.fits',
    'r_nuit (é) 2_A.FITS',
    'r_nuit (é) 2_A_2.tif',
  ]);
});

test.skipIf(process.platform === 'win32')(
  'a folder that is reached twice, and a link in it, add no frames',
  async () => {
    const { lights, output, root, files } = await night();
    symlinkSync(files[0], join(lights, 'twin.fits'));
    symlinkSync(lights, join(root, 'shortcut'));
    const { records } = await run([lights, join(root, 'shortcut')], { output, reference: files[0], model: 'auto' });
    expect(records.map(({ status }) => status)).toEqual(['reference', 'registered', 'registered']);
  },
);

test('a later run never replaces the outputs of another frame with the same name', async () => {
  const { lights, output, root, files, scene } = await night();
  await run([lights], { output, reference: files[0] });
  const before = digests(output);
  await run([await save(join(root, 'tuesday', 'light_2.fits'), scene.expose(2))], { output, reference: files[0] });
  expect(digests(output)).toMatchObject({
    ...before,
    'report.json': expect.any(String),
    'r_tuesday_light_2.fits': expect.any(String),
  });
});

test('a second run does only what is missing or has changed', async () => {
  const { lights, output, files, scene, root } = await night();
  const options = { output, reference: files[0] };
  await run([lights], options);
  const whole = digests(output);
  expect(await redone([lights], options)).toEqual([]);

  rmSync(join(output, 'light_1.rbf.json'));
  truncateSync(join(output, 'r_light_2.fits'), 5000);
  writeFileSync(join(output, '.r_light_2.fits.rbf-partial'), 'left by a kill');
  expect(await redone([lights], options)).toEqual(['light_1', 'light_2']);
  expect(digests(output)).toEqual(whole);

  await save(files[2], scene.expose(2), { NOTES: 'saved again' });
  expect(await redone([lights], options)).toEqual(['light_3']);
  expect(await redone([lights], { ...options, interpolation: 'bilinear' })).toHaveLength(3);
  expect(await redone([lights], { ...options, model: 'affine' })).toHaveLength(3);

  const moved = join(root, 'moved');
  renameSync(lights, moved);
  expect(await redone([moved], { output, reference: join(moved, 'light_1.fits'), model: 'affine' })).toEqual([]);
  expect(readdirSync(output)).toHaveLength(7);
});

test('a cancelled run leaves whole files, and the same call finishes it', async () => {
  const { lights, output, root } = await night(smallScene([0, 1, 2, 3, 4, 5].map((i) => ({ pan: [0.02 * i, 0] }))));
  const controller = new AbortController();
  const onEvent = ({ type }) => type === 'finished' && controller.abort();
  await expect(run([lights], { output, signal: controller.signal, onEvent })).rejects.toHaveProperty(
    'name',
    'AbortError',
  );
  const partial = digests(output);
  expect(Object.keys(partial).length).toBeLessThan(12);
  await run([lights], { output });
  await run([lights], { output: join(root, 'unbroken') });
  expect(digests(output)).toEqual({ ...digests(join(root, 'unbroken')), ...partial });
});

test('a frame that is now refused loses its old image and model', async () => {
  const { lights, output, files } = await night();
  await run([lights], { output, reference: files[0] });
  await save(files[1], smallScene([{ otherTarget: true }]).expose(0));
  await run([lights], { output, reference: files[0] });
  expect(readdirSync(output).filter((name) => name.includes('light_2'))).toEqual(['light_2.refused.json']);
});

test('a frame whose file has since been damaged keeps its image and model', async () => {
  const { lights, output, files } = await night();
  await run([lights], { output, reference: files[0] });
  const before = digests(output);
  truncateSync(files[1], 9000);
  const { records } = await run([lights], { output, reference: files[0] });
  expect(records[1].reason).toMatch(/truncated.*were kept/);
  expect(digests(output)).toEqual({ ...before, 'report.json': expect.any(String) });
});

test.each(['r_light_2.fits', 'light_2.rbf.json', 'report.json'])("someone else's %s needs force", async (name) => {
  const { lights, output, files } = await night();
  mkdirSync(output);
  copyFileSync(files[0], join(output, name));
  await expect(run([lights], { output })).rejects.toThrow(/rbf did not write it.*--force/);
  expect(readdirSync(output)).toEqual([name]);
  await run([lights], { output, force: true });
  expect(readFileSync(join(output, name)).equals(readFileSync(files[0]))).toBe(false);
});

test('an input is not replaced even by force', async () => {
  const { lights, files } = await night();
  renameSync(files[2], join(lights, 'r_light_1.fits'));
  const { mtimeMs } = statSync(join(lights, 'r_light_1.fits'));
  await expect(run([lights, join(lights, 'r_light_1.fits')], { output: lights, force: true })).rejects.toThrow(
    /r_light_1.fits: is an input/,
  );
  expect(statSync(join(lights, 'r_light_1.fits')).mtimeMs).toBe(mtimeMs);
});

test('images that a new record does not list are removed, unless they are an input', async () => {
  const { lights, output, files } = await night();
  const pictures = () =>
    readdirSync(output)
      .filter((name) => !name.endsWith('.json'))
      .sort();
  await run([lights], { output, reference: files[0], coverage: true });
  await run([lights], { output, reference: files[0], images: false });
  expect(pictures()).toHaveLength(6);
  await run([lights], { output, reference: files[0], format: 'xisf' });
  expect(pictures()).toEqual([1, 2, 3].map((n) => `r_light_${n}.xisf`));
  await run([lights], { output, reference: join(output, 'r_light_2.xisf'), images: false });
  expect(pictures()).toEqual(['r_light_2.xisf']);

  await run([lights], { output, reference: files[0] });
  const both = run([lights, join(output, 'r_light_3.fits')], { output, reference: files[1], images: false });
  await expect(both).rejects.toThrow(/r_light_3.fits: is an input/);
});

import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readImage } from '@rbf/io';
import { joinResults, modelFromJson, readModel, registerSession } from '@rbf/register';
import { rmsDistance } from '@rbf/sky';
import { expect, test } from 'vitest';
import { digests, DITHER, night, registered, save, scratch, SIZE, smallScene, warmSessions } from './helpers.ts';

const { run } = warmSessions();

test('a folder gives images, models and a report, and a stranger is refused alone', async () => {
  const { lights, output, files, scene } = await night(smallScene([...DITHER, { otherTarget: true }]));
  const before = digests(lights);
  await run([lights], { output, reference: files[0], model: 'auto' });

  expect(digests(lights)).toEqual(before);
  expect(readdirSync(output).sort()).toEqual([
    ...[1, 2, 3].map((n) => `light_${n}.rbf.json`),
    'light_4.refused.json',
    ...[1, 2, 3].map((n) => `r_light_${n}.fits`),
    'report.json',
  ]);
  const { version, frames } = JSON.parse(readFileSync(join(output, 'report.json'), 'utf8'));
  expect(version).toBe(1);
  expect(frames.map(({ status }) => status)).toEqual(['reference', 'registered', 'registered', 'refused']);
  expect(frames[2]).toMatchObject({ file: files[2], reason: null, mirrored: false, rotation: expect.closeTo(3, 1) });
  expect(frames[3]).toMatchObject({ reason: expect.stringContaining('Another target'), model: null, pairs: 0 });
  const { source, target } = scene.truth(0, 2);
  const { warp } = await readModel(join(output, 'light_3.rbf.json'));
  expect(rmsDistance(warp.map(source), target)).toBeLessThan(0.03);
  const { image } = await readImage(join(output, 'r_light_1.fits'));
  expect(Buffer.from(image.channels[0].buffer).equals(Buffer.from(scene.expose(0).channels[0].buffer))).toBe(true);
});

test('a reference that is not among the inputs is not written', async () => {
  const { output, files } = await night();
  await run([files[1]], { output, reference: files[0] });
  expect(readdirSync(output).sort()).toEqual(['light_2.rbf.json', 'r_light_2.fits', 'report.json']);
});

test('any number of threads writes the same bytes', async () => {
  const { lights, root } = await night(smallScene(DITHER, { common: { bayer: 'RGGB' } }));
  for (const threads of [1, 3])
    await registerSession([lights], { output: join(root, `${threads}`), threads, model: 'affine' });
  expect(digests(join(root, '3'))).toEqual(digests(join(root, '1')));
});

test.each(['reference', 'union'] as const)(
  'shards write the same bytes as one run, with %s framing',
  async (framing) => {
    const { lights, output, root } = await night(smallScene([...DITHER, { otherTarget: true }]));
    await run([lights], { output, framing });
    const shared = join(root, 'shared');
    await run([lights], { output: shared, framing, shard: { index: 3, count: 3 } });
    expect(readdirSync(shared).sort()).toEqual(['.rbf-shard-3.json', 'light_3.rbf.json', 'r_light_3.fits']);
    expect((await joinResults(shared)).missing).toEqual(['light_1', 'light_2', 'light_4']);
    await Promise.all([1, 2].map((index) => run([lights], { output: shared, framing, shard: { index, count: 3 } })));
    expect((await joinResults(shared)).missing).toEqual([]);
    expect(digests(shared)).toEqual(digests(output));
  },
);

test('the automatic reference is no soft, cloudy, dark or foreign frame', async () => {
  const kinds = [{ fwhm: 5 }, {}, { cloud: 0.5 }, { transparency: 0 }, { otherTarget: true, fwhm: 2.4 }, { fwhm: 4.5 }];
  const { lights, output, files } = await night(smallScene(kinds.map((kind, i) => ({ ...kind, pan: [0.02 * i, 0] }))));
  expect((await run([lights], { output, images: false })).reference.file).toBe(files[1]);
  expect(readdirSync(output).filter((name) => name.startsWith('r_'))).toEqual([]);
});

test('among equal frames the automatic reference is near the middle in time, whatever their names', async () => {
  const root = scratch();
  const scene = smallScene([0, 1, 2, 3, 4].map((i) => ({ pan: [0.005 * i, 0] })));
  const hours = [3, 1, 5, 4, 2];
  for (const [i, hour] of hours.entries()) {
    await save(join(root, `${i}.fits`), scene.expose(i), { 'DATE-OBS': `2025-01-01T0${hour}:00:00` });
  }
  const { reference, records } = await run([root], { output: join(root, 'out'), images: false });
  expect(records.map(({ file }) => basename(file))).toEqual(['1.fits', '4.fits', '0.fits', '3.fits', '2.fits']);
  expect(records[0].time).toBe('2025-01-01T01:00:00.000Z');
  expect(['4.fits', '0.fits', '3.fits']).toContain(basename(reference.file));
});

test('a mask keeps stars out of the fit', async () => {
  const { lights, output, files } = await night();
  const leftHalf = { width: 2, height: 1, channels: [Uint8Array.of(255, 0)] };
  const mask = await save(join(lights, 'mask.png'), leftHalf);
  const { records, skipped } = await run([lights], { output, reference: files[0], mask });
  const xs = registered(records[1]).details!.sample.frame.filter((_, i) => i % 2 === 0);
  expect(xs.length).toBeGreaterThan(15);
  expect(Math.max(...xs)).toBeLessThan(SIZE.width / 2 + 1);
  expect(skipped).toMatchObject([{ file: mask, kind: 'mask' }]);
});

test('the faint stars of a rich field are measured only where the overlap is small', async () => {
  const common = { width: 1500, height: 1000, fwhm: 2.2 };
  const scene = smallScene([{}, { pan: [0.02, 0.01] }, { pan: [1.6, 0] }], { stars: 4500, faintest: 2500, common });
  const { files, output } = await night(scene);
  const { records } = await run(files, { output, reference: files[0], images: false });
  const [, whole, panel] = records.map(({ pairs, overlap }) => pairs / overlap);
  expect(whole).toBeLessThan(1600);
  expect(panel).toBeGreaterThan(2500);
});

test('each frame of a SER video is registered under its own number', async () => {
  const [root, scene] = [scratch(), smallScene()];
  const header = Buffer.alloc(178);
  header.write('LUCAM-RECORDER');
  [SIZE.width, SIZE.height, 16, 3].forEach((value, i) => header.writeInt32LE(value, 26 + 4 * i));
  const video = join(root, 'm13.ser');
  writeFileSync(
    video,
    Buffer.concat([header, ...[0, 1, 2].map((i) => Buffer.from(scene.expose(i).channels[0].buffer))]),
  );
  const { records } = await run([video], { output: root, reference: video });

  expect(records.map(({ status }) => status)).toEqual(['reference', 'registered', 'registered']);
  expect(existsSync(join(root, 'r_m13_00003.fits'))).toBe(true);
  const { source, target } = scene.truth(0, 2);
  expect(rmsDistance(modelFromJson(records[2]).warp.map(source), target)).toBeLessThan(0.05);

  header.writeInt32LE(1, 22);
  writeFileSync(video, header, { flag: 'r+' });
  const again = await run([video], { output: root, reference: video, serByteOrder: 'little' });
  expect(registered(again.records[2]).warp).toEqual(registered(records[2]).warp);
});

test('a frame with too few stars in common for a blind match is found through its neighbour', async () => {
  const drift = [0, 0.925, 1.85].map((pan) => ({ pan: [pan, 0] as const }));
  const { lights, output, root, files, scene } = await night(
    smallScene(drift, { stars: 150, common: { width: 600, height: 400 } }),
  );
  const alone = await run([files[2]], { output: join(root, 'alone'), reference: files[0] });
  expect(alone.records[0].status).toBe('refused');
  // The neighbour belongs to another shard.
  const { records } = await run([lights], { output, reference: files[0], shard: { index: 3, count: 3 } });
  expect(registered(records[0]).via).toEqual({ file: files[1] });
  const { source, target } = scene.truth(0, 2);
  expect(rmsDistance(modelFromJson(records[0]).warp.map(source), target)).toBeLessThan(0.3);
  expect(readdirSync(output).sort()).toEqual(['.rbf-shard-3.json', 'light_3.rbf.json', 'r_light_3.fits']);
});

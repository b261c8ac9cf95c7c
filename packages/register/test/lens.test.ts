import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type FrameRecord, modelFromJson, readModel } from '@rbf/register';
import { learnLens, readLens } from '@rbf/register/internal';
import { rmsDistance, type Scene, seededRandom, type Shot } from '@rbf/sky';
import { beforeAll, describe, expect, test } from 'vitest';
import { sharedScratch } from '../../../tooling/config/testing.js';
import { digests, night, registered, scratch, smallScene, warmSessions } from './helpers.ts';

const sessions = warmSessions();
const run: typeof sessions.run = (inputs, options) =>
  sessions.run(inputs, { model: 'auto', images: false, ...options });
const SCOPE = { width: 900, height: 600, distortion: 0.012, decentre: 0.3 };
const FLIP: Partial<Shot> = { roll: 180.4, pan: [0.03, 0.02] };
const POOR = { ...FLIP, transparency: 0.0016 };
const RICH: Partial<Shot>[] = [{}, { pan: [0.05, -0.03] }, { ...FLIP, pan: [-0.04, 0.01] }];

function nightOf(shots: Partial<Shot>[], common: Partial<Shot> = SCOPE, seed = 1, root = scratch()) {
  return night(smallScene(shots, { seed, stars: 350, faintest: 4000, common }), {}, root);
}

function errorOf(record: FrameRecord, scene: Scene, shot: number) {
  const { source, target } = scene.truth(0, shot);
  return rmsDistance(modelFromJson(registered(record)).warp.inverse(target), source);
}

describe('in a rich session', () => {
  let session: Awaited<ReturnType<typeof nightOf>>;
  let records: readonly FrameRecord[];
  let lens: string;
  const root = sharedScratch();
  beforeAll(async () => {
    session = await nightOf([...RICH, POOR, { ...FLIP, cloud: 0.55 }], SCOPE, 1, root);
    ({ records } = await run([session.lights], { output: session.output, reference: session.files[0] }));
    lens = join(session.output, 'lens.json');
  });

  test('a frame with a handful of stars, and one half in cloud, are right all over after a flip', async () => {
    expect(registered(records[3]).pairs).toBeLessThan(12);
    expect(registered(records[4]).support).toBeLessThan(0.7);
    for (const shot of [3, 4]) {
      const { expectedError, warnings, model, name } = registered(records[shot]);
      expect(errorOf(records[shot], session.scene, shot)).toBeLessThan(Math.min(0.15, 3 * expectedError));
      expect([model, warnings]).toEqual(['homography + lens', []]);
      const { source, target } = session.scene.truth(0, shot);
      const { warp } = await readModel(join(session.output, `${name}.rbf.json`));
      expect(rmsDistance(warp.map(source), target)).toBeLessThan(0.15);
    }
  });

  test('shards write the same bytes, and a second run does nothing', async () => {
    const [output, reference] = [join(scratch(), 'out'), session.files[0]];
    for (const index of [2, 1]) await run([session.lights], { output, reference, shard: { index, count: 2 } });
    expect(digests(session.output)).toMatchObject(
      Object.fromEntries(Object.entries(digests(output)).filter(([name]) => !name.startsWith('.'))),
    );
    const resumed: boolean[] = [];
    await run([session.lights], {
      output,
      reference,
      onEvent: (event) => 'resumed' in event && resumed.push(event.resumed),
    });
    expect(resumed).toEqual(Array(5).fill(true));
  });

  test('the saved lens serves another night, which alone could not measure it', async () => {
    const { lights, output, files, scene } = await nightOf([{}, POOR], SCOPE, 2);
    const { records, notes } = await run([lights], { output, reference: files[0], lens });
    expect(notes).toEqual([]);
    expect(registered(records[1]).pairs).toBeLessThan(12);
    expect(errorOf(records[1], scene, 1)).toBeLessThan(0.15);
  });

  test.each([
    ['other optics', { ...SCOPE, distortion: -0.008 }, /does not fit the stars/],
    ['another sensor', { ...SCOPE, width: 800 }, /900 x 600 pixels, and the reference has 800 x 600/],
  ])('the lens is not used for %s', async (_, common, objection) => {
    const { lights, output, files, scene } = await nightOf([...RICH, POOR], common);
    const { records, notes } = await run([lights], { output, reference: files[0], lens });
    expect(notes).toEqual([expect.stringMatching(objection)]);
    expect(errorOf(records[3], scene, 3)).toBeLessThan(2 * registered(records[3]).expectedError);
    const without = await run([lights], { output: `${output}2`, reference: files[0] });
    expect(registered(records[3]).warp).toEqual(registered(without.records[3]).warp);
  });

  test('a mangled lens is refused by name, or else does no harm', async () => {
    const [text, path, random] = [readFileSync(lens, 'utf8'), join(scratch(), 'lens.json'), seededRandom(1)];
    const fields = [...text.matchAll(/"\w+": ?(?=[-\d"[{t])/g)];
    const mangled = fields.flatMap(({ 0: name, index }) => [
      text.slice(0, index),
      ...['null', '-1', '1e300', '"x"', '[]', '{}'].map(
        (value) => `${text.slice(0, index)}${name}${value},"old":${text.slice(index + name.length)}`,
      ),
    ]);
    for (let i = 0; i < 20; i++) {
      const at = text.indexOf('e-', random.uniform(0, text.length - 500));
      mangled.push(`${text.slice(0, at)}e+${text.slice(at + 2)}`);
    }
    const fitted = records.map(registered).filter((_, shot) => shot === 2);
    let refused = 0;
    for (const content of mangled) {
      writeFileSync(path, content);
      const given = await readLens(path).catch((error: unknown) => {
        expect(error).toMatchObject({ name: 'FileError', path });
      });
      if (given) learnLens(fitted, given);
      else refused++;
    }
    expect(refused).toBeGreaterThan(0.7 * mangled.length);
    copyFileSync(join(session.output, 'light_2.rbf.json'), path);
    const output = join(scratch(), 'out');
    await expect(run([session.lights], { output, lens: path })).rejects.toThrow(/is not a lens/);
    expect(existsSync(join(output, 'light_1.rbf.json'))).toBe(false);
  });
});

test('a session of rich frames saves its lens too, and fits none through it', async () => {
  const { lights, output, files } = await nightOf(RICH);
  const { records } = await run([lights], { output, reference: files[0] });
  expect(records.map((record) => registered(record).warp.type)).not.toContain('lens');
  const [{ distortion }] = (await readLens(join(output, 'lens.json'))).lenses;
  expect(distortion.polynomial[7] / -SCOPE.distortion).toBeCloseTo(1, 0);
});

test("someone else's lens.json is left alone", async () => {
  const { lights, root, files } = await nightOf(RICH);
  writeFileSync(join(root, 'lens.json'), '{ "make": "Askar" }');
  await run([lights], { output: root, reference: files[0] });
  expect(readFileSync(join(root, 'lens.json'), 'utf8')).toBe('{ "make": "Askar" }');
});

test('a mosaic places the panels that never touch the reference, and names the one that is joined to nothing', async () => {
  const panels = [0, 1].flatMap((row) => [0, 1, 2].map((column) => ({ pan: [1.7 * column, 1.1 * row] as const })));
  const { lights, output, files, scene } = await nightOf([...panels, { otherTarget: true }]);
  const options = { output, reference: files[0], framing: 'union' as const };
  const { records } = await run([lights], options);
  expect(records[6].reason).toMatch(/match no panel/);
  const warps = records.slice(0, 6).map((record) => modelFromJson(registered(record)).warp);
  for (const [a, b] of [
    [0, 1],
    [1, 2],
    [2, 5],
    [4, 5],
    [3, 4],
    [1, 4],
    [0, 3],
  ]) {
    const { source, target } = scene.truth(a, b);
    expect(rmsDistance(warps[a].inverse(source), warps[b].inverse(target))).toBeLessThan(0.06);
  }
  expect(registered(records[5])).toMatchObject({ overlap: 0, grid: { width: expect.closeTo(2450, -2) } });
  const before = digests(output);
  await run([lights], options);
  expect(digests(output)).toEqual(before);
});

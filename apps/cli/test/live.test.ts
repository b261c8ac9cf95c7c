import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { fitsBytes, put, scratch, smallScene, until } from '../../bridge/test/helpers.ts';
import { startNina } from '../../bridge/test/stand-in/nina.ts';
import { MAIN } from '../../../tooling/config/testing.js';

const QUICK = ['--threads', '1', '--model', 'similarity', '--no-page'];
const scene = smallScene([0, 1, 2, 3, 4, 5].map((i) => ({ pan: [0.02 * i, -0.01 * i], roll: i < 3 ? 0 : 180 })));

/** Writes a frame as N.I.N.A. 3.2 does: in place, under its final name. `midway` runs while it is half written. */
async function expose(root, i, { type = 'LIGHT', midway = async () => {} } = {}) {
  const FILTER = i % 2 ? 'Ha' : 'L';
  const header = { IMAGETYP: type, OBJECT: 'M 31', FILTER, EXPTIME: 180, 'DATE-OBS': `2026-03-08T01:1${i}:40.5` };
  const bytes = await fitsBytes(scene.expose(i), header);
  const file = put(join(root, '2026-03-07', type, `2026-03-08_01-1${i}-40_${FILTER}_-10.00_180.00s_000${i}.fits`), '');
  for (let start = 0; start < bytes.length; start += 63_500) {
    appendFileSync(file, bytes.subarray(start, start + 63_500));
    await (start === 63_500 ? midway() : setTimeout(70));
  }
  return basename(file);
}

function launch(...words) {
  const child = spawn(process.execPath, [MAIN, ...words, ...QUICK]);
  const run = { log: '', kill: () => (child.kill('SIGKILL'), once(child, 'close')) };
  child.stderr.on('data', (text) => (run.log += text));
  onTestFinished(() => void child.kill('SIGKILL'));
  return Object.assign(run, { says: (text) => until(() => expect(run.log).toContain(text)) });
}

const stacksIn = (output) => ['L', 'Ha'].map((filter) => readFileSync(join(output, 'M_31', `stack_${filter}.fits`)));

test('across a dropped connection and a kill, each frame is registered once and the stack is the same', async () => {
  const root = scratch();
  const [images, broken, unbroken] = ['images', 'broken', 'unbroken'].map((name) => join(root, name));
  const nina = await startNina(images);
  onTestFinished(nina.close);
  nina.announce(await expose(images, 0, { type: 'DARK' }), 'DARK');
  const witness = launch('watch', images, '-o', unbroken);
  const first = launch('nina', '--api', nina.address, '-o', broken);
  await first.says('Following N.I.N.A.');
  nina.send('A reply that is no event');
  for (const i of [0, 1]) nina.announce(await expose(images, i));
  await first.says('stack_Ha.fits: 1 frame');

  nina.drop();
  await first.says('cannot be reached');
  nina.announce(await expose(images, 2));
  nina.isReachable = true;
  await first.says('_0002.fits: ');
  const written = (filter) =>
    readdirSync(join(broken, 'M_31', filter))
      .filter((name) => name.startsWith('r_'))
      .map((name) => `${name} ${statSync(join(broken, 'M_31', filter, name)).mtimeMs}`);
  await first.kill();
  const before = ['L', 'Ha'].flatMap(written);
  nina.announce(await expose(images, 3));

  let second;
  const midway = () => (second = launch('nina', '--api', nina.address, '-o', broken)).says('_0003.fits: ');
  nina.announce(await expose(images, 4, { midway }));
  nina.announce(await expose(images, 5));
  for (const run of [second, witness]) for (const name of ['L', 'Ha']) await run.says(`stack_${name}.fits: 3 frames`);

  const numbers = (log) => [...log.matchAll(/_000(\d)\.fits: (?:the reference|\d+ stars)/g)].map(([, digit]) => digit);
  expect([first.log + second.log, witness.log].map((log) => numbers(log).join(''))).toEqual(['012345', '012345']);
  expect(['L', 'Ha'].flatMap(written)).toEqual(expect.arrayContaining(before));
  expect(stacksIn(broken).map((bytes, i) => bytes.equals(stacksIn(unbroken)[i]))).toEqual([true, true]);
});

test("N.I.N.A.'s launchers start in the background, stop after the last frame, stack the night, and keep a log", async () => {
  const root = scratch();
  const [images, results, launchers] = ['images', "it's 100% live", 'launchers'].map((name) => join(root, name));
  const nina = await startNina(images);
  nina.announce(await expose(images, 0));
  const words = [
    'install',
    'nina',
    '-o',
    launchers,
    '--results',
    results,
    '--api',
    nina.address,
    '--stack',
    '--',
    ...QUICK,
  ];
  const installed = spawnSync(process.execPath, [MAIN, ...words], { encoding: 'utf8' });
  const [start, stop] = installed.stderr.match(/"[^"]+"/g);
  const run = async (line) => (await once(spawn(line, { shell: true, stdio: 'ignore' }), 'exit'))[0];
  const [lock, log] = ['watch.lock', 'watch.log'].map((name) => join(results, name));
  onTestFinished(() => {
    if (existsSync(lock)) process.kill(JSON.parse(readFileSync(lock, 'utf8')).pid, 'SIGKILL');
    nina.close();
  });

  expect([await run(start), await run(start)]).toEqual([0, 0]);
  expect(readFileSync(join(launchers, 'launcher.log'), 'utf8')).toContain('already');
  await until(() => expect(readFileSync(log, 'utf8')).toContain('stack_L.fits: 1 frame'));
  const stopped = run(stop);
  await until(() => expect(readdirSync(results)).toContain('watch.stop'));
  nina.announce(await expose(images, 2));
  expect(await stopped).toBe(0);
  expect(readFileSync(log, 'utf8')).toContain('stack_L.fits: 2 frames');
  const [night] = readdirSync(join(results, 'nights'));
  const { stacks } = JSON.parse(readFileSync(join(results, 'nights', night, 'report.json'), 'utf8'));
  expect([night, stacks.map(({ frames }) => frames.length)]).toEqual([expect.stringMatching(/^2026-03-0[78]$/), [2]]);
  expect([existsSync(lock), await run(stop)]).toEqual([false, 0]);
});

test('version 3 of the Advanced API gives the same frames, by its events and by its history', async () => {
  const [images, output] = [scratch(), scratch()];
  const nina = await startNina(images, 3);
  onTestFinished(nina.close);
  const run = launch('nina', '--api', nina.address, '-o', output);
  await run.says('Following N.I.N.A.');
  nina.announce(await expose(images, 0));
  await run.says('stack_L.fits: 1 frame');
  nina.drop();
  await run.says('cannot be reached');
  nina.announce(await expose(images, 2));
  nina.isReachable = true;
  await run.says('stack_L.fits: 2 frames');
});

test('a watcher that cannot start in the background says why', () => {
  const root = scratch();
  const words = ['watch', join(root, 'missing'), '-o', root, '--detach', ...QUICK];
  const { status, stderr } = spawnSync(process.execPath, [MAIN, ...words], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^rbf: .*missing: cannot be read.*\n$/)]);
});

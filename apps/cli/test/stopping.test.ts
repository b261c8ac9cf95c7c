import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';
import { beforeAll, expect, test } from 'vitest';
import { MAIN, runRbf, sharedScratch } from '../../../tooling/config/testing.js';

const cwd = sharedScratch();
const shots = Array.from({ length: 6 }, (_, i) => ({ pan: [0.01 * i, 0.02 * i] }));
const scene = simulateScene({ stars: 80, faintest: 6000, common: { width: 420, height: 300 }, shots });
const register = (output) => `register lights -o ${output} --threads 1 --model similarity`;
// A run that is stopped before its first frame takes its empty folder away too.
const hidden = (output) =>
  (existsSync(join(cwd, output)) ? readdirSync(join(cwd, output)) : []).filter((name) => name.startsWith('.'));

beforeAll(async () => {
  mkdirSync(join(cwd, 'lights'));
  for (const i of shots.keys()) await writeImage(join(cwd, 'lights', `${i}.fits`), scene.expose(i));
});

/** The line that names the reference comes while the run holds its folder. */
async function stopped(output, signal) {
  const run = spawn(process.execPath, [MAIN, ...register(output).split(' ')], { cwd });
  await new Promise((resolve) => run.stderr.on('data', (text) => String(text).includes('Reference') && resolve()));
  run.kill(signal);
  return (await once(run, 'exit'))[0];
}

test.runIf(process.platform !== 'win32')(
  'a closed terminal is a clean stop, and a kill leaves no lock in the way',
  async () => {
    expect(await stopped('closed', 'SIGHUP')).toBe(130);
    expect(hidden('closed')).toEqual([]);
    await stopped('killed', 'SIGKILL');
    expect(hidden('killed').join()).toContain('lock');
    expect(runRbf(register('killed'), cwd).status).toBe(0);
    expect(hidden('killed')).toEqual([]);
  },
);

test.runIf(process.platform === 'linux')('a limit of 4 GB on the address space is enough', () => {
  const script = `ulimit -v ${4 * 2 ** 20}; exec "$0" "$1" ${register('limited')}`;
  const { status, stderr } = spawnSync('bash', ['-c', script, process.execPath, MAIN], { cwd, encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, expect.stringContaining('Registered 6 of 6')]);
});

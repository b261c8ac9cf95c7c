import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { writeImage } from '@rbf/io';
import { nightFiles, simulateScene } from '@rbf/sky';
import { expect, test } from 'vitest';
import { available } from '../../config/needs.js';
import { ROOT } from '../workspace.js';
import { emptyFolder, writeLights } from './helpers.ts';

const CLI = join(ROOT, 'apps', 'cli');
const SLURM_SCRIPT = join(CLI, 'slurm', 'register.sbatch');
const SHOTS = [{}, { pan: [0.05, 0.02], roll: 180 }, { pan: [-0.03, 0.01] }, { roll: 2 }, { otherTarget: true }];

/** A folder with lights, and a shell in it that has `rbf`. */
async function night(shots) {
  const cwd = emptyFolder();
  await writeLights(cwd, shots);
  mkdirSync(join(cwd, 'bin'));
  const launcher = `#!/bin/sh\nexec "${process.execPath}" "${join(CLI, 'dist', 'main.js')}" "$@"\n`;
  writeFileSync(join(cwd, 'bin', 'rbf'), launcher, { mode: 0o755 });
  const env = { ...process.env, PATH: join(cwd, 'bin') + delimiter + process.env.PATH, PARALLEL_HOME: cwd };
  const sh = (line, more = {}) => spawnSync('sh', ['-ec', line], { cwd, env: { ...env, ...more }, encoding: 'utf8' });
  const contents = (folder) =>
    Object.fromEntries(readdirSync(join(cwd, folder)).map((name) => [name, readFileSync(join(cwd, folder, name))]));
  return { cwd, sh, contents };
}

function expectSameFiles(actual, expected) {
  expect(Object.keys(actual)).toEqual(Object.keys(expected));
  expect(Object.keys(expected).filter((name) => name.startsWith('r_'))).toHaveLength(4);
  expect(Object.keys(expected).filter((name) => !expected[name].equals(actual[name]))).toEqual([]);
}

test.runIf(available('parallel'))("the docs' GNU parallel line writes the same bytes as one run", async () => {
  const { sh, contents } = await night(SHOTS.slice(0, 4));
  const lines = /^parallel .*\nrbf report .*/m.exec(readFileSync(join(ROOT, 'docs', 'clusters.md'), 'utf8'))[0];
  expect(lines).toContain('{}/3');
  expect(sh(lines)).toMatchObject({ status: 0 });
  expect(sh('rbf register lights -o whole')).toMatchObject({ status: 0 });
  expectSameFiles(contents('registered'), contents('whole'));
});

test.runIf(available('parallel'))(
  'a stack that is split by the docs or by the Slurm script has the bytes of one run',
  async () => {
    const { cwd, sh } = await night([{}]);
    const shots = Array.from({ length: 16 }, (_, i) => ({ pan: [0.03 * Math.sin(i), 0.03 * Math.cos(2 * i)] }));
    const scene = simulateScene({
      stars: 60,
      faintest: 6000,
      common: { width: 300, height: 200, hotPixels: 0 },
      shots,
    });
    for (const { path, image, cards } of nightFiles(scene, 3)) {
      mkdirSync(dirname(join(cwd, 'night', path)), { recursive: true });
      await writeImage(join(cwd, 'night', path), image, { metadata: { cards } });
    }
    const [rounds, last] = /^for round .*\nrbf stack .*/m
      .exec(readFileSync(join(ROOT, 'docs', 'clusters.md'), 'utf8'))[0]
      .split('\n');
    expect(sh(rounds)).toMatchObject({ status: 0 });
    expect(readdirSync(join(cwd, 'result', '.rbf-cache')).filter((name) => name.includes('sums'))).toHaveLength(2);
    expect(sh(last)).toMatchObject({ status: 0 });
    const slurm = {
      SLURM_ARRAY_TASK_ID: '5',
      SLURM_ARRAY_TASK_MIN: '4',
      SLURM_ARRAY_TASK_MAX: '5',
      SLURM_ARRAY_TASK_COUNT: '2',
    };
    expect(sh(`sh "${join(CLI, 'slurm', 'stack.sbatch')}" night -o half`, slurm).stderr).toContain('[8/8] Lining up');
    expect(sh('rbf stack night -o whole')).toMatchObject({ status: 0 });
    for (const name of ['stack.fits', 'stack.jpg', 'report.json']) {
      expect(readFileSync(join(cwd, 'result', name)).equals(readFileSync(join(cwd, 'whole', name))), name).toBe(true);
    }
  },
);

test.skipIf(process.platform === 'win32')(
  'the Slurm script takes refusals for success, and faults for failure',
  async () => {
    const { sh, contents } = await night(SHOTS);
    const task = (input, id, last) =>
      sh(`sh "${SLURM_SCRIPT}" ${input} -o registered`, {
        SLURM_ARRAY_TASK_ID: id,
        SLURM_ARRAY_TASK_MIN: '0',
        SLURM_ARRAY_TASK_MAX: last,
        SLURM_ARRAY_TASK_COUNT: '2',
      });
    expect(task('lights', '0', '5')).toMatchObject({ status: 2, stderr: expect.stringContaining('gaps') });
    expect(task('absent', '0', '1').status).toBe(2);
    for (const id of ['0', '1']) expect(task('lights', id, '1')).toMatchObject({ status: 0 });
    expect(sh('rbf report registered').stderr).toContain('1 refused');
    expect(sh('rbf register lights -o whole').status).toBe(1);
    expectSameFiles(contents('registered'), contents('whole'));
  },
);

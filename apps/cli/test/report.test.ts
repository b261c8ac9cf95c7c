import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';
import { beforeAll, expect, test } from 'vitest';
import { runRbf, sharedScratch } from '../../../tooling/config/testing.js';

const REGISTER = 'register lights --reference lights/0.fits --threads 1 --model affine';
const cwd = sharedScratch();
const rbf = (line: string) => runRbf(line, cwd);
const read = (...path: string[]) => readFileSync(join(cwd, ...path), 'utf8');

beforeAll(async () => {
  const shots = [{}, { pan: [0.05, 0.02], roll: 180 }, { otherTarget: true }];
  const scene = simulateScene({ stars: 80, faintest: 6000, common: { width: 420, height: 300, hotPixels: 5 }, shots });
  mkdirSync(join(cwd, 'lights'));
  for (const i of shots.keys()) await writeImage(join(cwd, 'lights', `${i}.fits`), scene.expose(i));
});

test('report joins shards into the very reports that one run writes', () => {
  expect(rbf(`${REGISTER} -o whole`).stderr).toContain(`The report is ${join('whole', 'report.html')}`);
  for (const shard of ['1/2', '2/2']) rbf(`${REGISTER} -o shards --shard ${shard}`);
  expect(existsSync(join(cwd, 'shards', 'report.html'))).toBe(false);
  const joined = rbf('report shards');
  expect(joined).toMatchObject({ status: 0, stdout: '', stderr: expect.stringContaining('2 registered, 1 refused') });
  for (const name of ['report.json', 'report.html']) expect(read('shards', name) === read('whole', name)).toBe(true);
});

test("register stops before any work at someone else's report.html", () => {
  mkdirSync(join(cwd, 'taken'));
  writeFileSync(join(cwd, 'taken', 'report.html'), 'mine');
  expect(rbf(`${REGISTER} -o taken`)).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect(readdirSync(join(cwd, 'taken'))).toEqual(['report.html']);
});

test.each([
  ['lights', /^rbf: lights: holds no results.*\n$/],
  ['nowhere', /^rbf: nowhere: .*\n$/],
])('report %s fails with one line', (folder, line) => {
  expect(rbf(`report ${folder}`)).toMatchObject({ status: 2, stderr: expect.stringMatching(line) });
});

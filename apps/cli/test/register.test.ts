import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspectImage, readPoints, writeImage } from '@rbf/io';
import { rmsDistance, simulateScene } from '@rbf/sky';
import { beforeAll, expect, test } from 'vitest';
import { MAIN, runRbf, sharedScratch } from '../../../tooling/config/testing.js';

const cwd = sharedScratch();
const shots = [{}, { pan: [0.05, 0.02], roll: 180 }, { otherTarget: true }];
const scene = simulateScene({ stars: 80, faintest: 6000, common: { width: 420, height: 300, hotPixels: 5 }, shots });
const truth = scene.truth(0, 1);

const rbf = (line: string) => runRbf(line, cwd);
const pointsIn = async (csv: string) => (await readPoints(Buffer.from(csv))).points;
const csvOf = (points: Float64Array) =>
  `x,y,name\n${[...points].map((v, i) => (i % 2 ? `${v},star\n` : `${v},`)).join('')}`;

let first;
beforeAll(async () => {
  for (const folder of ['lights', 'empty']) mkdirSync(join(cwd, folder));
  for (const i of shots.keys()) await writeImage(join(cwd, 'lights', `${'abc'[i]}.fits`), scene.expose(i));
  writeFileSync(join(cwd, 'lights', 'notes.txt'), 'windy');
  writeFileSync(join(cwd, 'cut.fits'), readFileSync(join(cwd, 'lights', 'a.fits')).subarray(0, 6000));
  writeFileSync(join(cwd, 'frame.csv'), csvOf(truth.target));
  writeFileSync(join(cwd, 'reference.csv'), csvOf(truth.source));
  first = rbf('register lights --reference lights/a.fits -o out');
});

test('register tells of each frame on stderr, and exits with 1 if one is refused', () => {
  expect(first).toMatchObject({ status: 1, stdout: '' });
  for (const line of ['Skipped notes.txt', 'c.fits: refused. ', 'Registered 2 of 3 frames'])
    expect(first.stderr).toContain(line);
  expect(first.stderr).not.toContain('\x1b');
});

test('register tells frames of the same name apart by their folders', () => {
  for (const [night, frame] of Object.entries({ night1: 'b.fits', night2: 'c.fits' })) {
    mkdirSync(join(cwd, night));
    writeFileSync(join(cwd, night, 'light.fits'), readFileSync(join(cwd, 'lights', frame)));
  }
  const { stderr } = rbf('register lights/a.fits night1 night2 --reference lights/a.fits --no-images -o nights');
  expect(stderr).toContain('] a.fits: the reference');
  expect(stderr).toContain(`] ${join('night1', 'light.fits')}: `);
  expect(stderr).toContain(`] ${join('night2', 'light.fits')}: refused. `);
});

test('map goes to the reference by default, and keeps other columns', async () => {
  const { stdout } = rbf('map out/b.rbf.json frame.csv');
  expect(stdout).toMatch(/^x,y,name\n.*,star\n/);
  expect(rmsDistance(await pointsIn(stdout), truth.source)).toBeLessThan(0.03);
  expect(
    rmsDistance(await pointsIn(rbf('map out/b.rbf.json reference.csv --to frame').stdout), truth.target),
  ).toBeLessThan(0.03);
});

test('a table from stars matches an image, and apply takes the model', async () => {
  writeFileSync(join(cwd, 'b.csv'), rbf('stars lights/b.fits').stdout);
  const { stdout, status } = rbf('match lights/a.fits b.csv -o table.rbf.json');
  expect([status, stdout.split('\n')[0]]).toEqual([0, 'x,y,to_x,to_y,residual']);
  expect(rmsDistance(await pointsIn(rbf('map table.rbf.json frame.csv').stdout), truth.source)).toBeLessThan(0.03);
  expect(rbf('apply table.rbf.json lights/b.fits -o b.tif --depth 32').status).toBe(0);
  expect(await inspectImage(join(cwd, 'b.tif'))).toMatchObject({ width: 420, sampleType: 'float32' });
  expect(rbf('match b.csv lights/c.fits')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('c.fits: refused.'),
  });
});

test('the flags reach the pixels', async () => {
  const flags = '--bayer rggb --format png --depth 8 --scale 0.5 --model affine --interpolation bilinear --threads 1';
  expect(rbf(`register lights/b.fits -r lights/a.fits -o flags ${flags}`).status).toBe(0);
  const { metadata, ...info } = await inspectImage(join(cwd, 'flags', 'r_b.png'));
  expect(info).toMatchObject({ width: 210, height: 150, channelCount: 3, sampleType: 'uint8' });
  expect(metadata.cards.map(({ comment }) => comment).join()).toMatch(/affine.*RGGB.*bilinear/);
});

test('after a kill, the same command finishes the job', async () => {
  const line = 'register lights --reference lights/a.fits -o killed --threads 1';
  const child = spawn(process.execPath, [MAIN, ...line.split(' ')], { cwd });
  child.stderr.on('data', (text) => String(text).includes('[1/3]') && child.kill('SIGKILL'));
  await once(child, 'exit');
  expect(rbf(line).stderr).toContain('(already done)');
  expect(readdirSync(join(cwd, 'killed'))).toEqual(readdirSync(join(cwd, 'out')));
  const [resumed, unbroken] = ['killed', 'out'].map((folder) => readFileSync(join(cwd, folder, 'r_b.fits')));
  expect(resumed.equals(unbroken)).toBe(true);
});

test.each([
  ['register nowhere -o x', /nowhere: .*no such file/],
  ['register empty -o x', /empty: holds no images/],
  ['register lights/*.xisf -o x', /xisf: matches no file/],
  ['register cut.fits -o x', /cut.fits: is truncated/],
  ['register lights/notes.txt -o x', /notes.txt: is not an image/],
  ['register lights -r cut.fits -o x', /cut.fits: is truncated/],
  ['register lights -o frame.csv/x', /frame.csv.x: cannot be written/],
  ['register lights -o x --shard 4/3', /--shard.*from 1 to N/],
  ['register lights -o x --model cubic', /--model.*one of auto/],
  ['register lights -o x --model affine --width 3x', /affine.*no width/],
  ['map frame.csv frame.csv', /frame.csv: is not a model/],
  ['map out/c.refused.json frame.csv', /was refused/],
])('rbf %s fails with one line', (line, cause) => {
  const { status, stderr, stdout } = rbf(line);
  expect(stderr).toMatch(cause);
  expect([status, stdout, stderr.trimEnd().split('\n').length]).toEqual([2, '', 1]);
  expect(readdirSync(cwd)).not.toContain('x');
});

test('map warns of text whose code page it had to guess, and takes its name', () => {
  writeFileSync(join(cwd, 'vega.csv'), Buffer.from('x,y,name\n1,2,\xc2\xe5\xe3\xe0\n', 'latin1'));
  const line = 'map out/b.rbf.json vega.csv';
  expect(rbf(line).stderr).toMatch(/^Warning. vega.csv is not UTF-8.*--encoding/);
  expect(rbf(`${line} --encoding windows-1251`)).toMatchObject({
    stdout: expect.stringContaining(',Вега'),
    stderr: '',
  });
});

test('a folder that mixes two references is warned of, and a shard that never ran too', () => {
  const [a, b] = readdirSync(join(cwd, 'lights')).filter((name) => /^[ab]\./.test(name));
  expect(rbf(`register lights/${a} -o mixed`).stderr).not.toContain('Warning');
  const warning = 'also holds 1 frame registered with another reference or framing than b, such as a.';
  expect(rbf(`register lights/${b} -o mixed`).stderr).toContain(warning);
  expect(rbf('report mixed')).toMatchObject({ status: 0, stderr: expect.stringContaining(warning) });

  rbf(`register lights/${a} lights/${b} -o half --shard 1/2`);
  const undone = 'No result yet for 1 frame, such as b.';
  expect(rbf('report half')).toMatchObject({ status: 1, stderr: expect.stringContaining(undone) });
});

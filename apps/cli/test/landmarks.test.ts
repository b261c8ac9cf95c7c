import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readImage, writeImage } from '@rbf/io';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { MAIN, runRbf, sharedScratch } from '../../../tooling/config/testing.js';

const cwd = sharedScratch();
const rbf = (line: string) => runRbf(line, cwd);
const CROSSED = 'x,y,to_x,to_y\n0,0,0,0\n160,0,160,0\n0,120,0,120\n160,120,160,120\n60,60,90,60\n100,60,70,60\n';

beforeAll(async () => {
  const samples = new Uint16Array(161 * 121).map((_, i) => 1000 + ((i * i) % 997));
  await writeImage(join(cwd, 'moon.fits'), { width: 161, height: 121, channels: [samples] });
  writeFileSync(join(cwd, 'crossed.csv'), CROSSED);
});

test('warp says where it folds, and how it was repaired', () => {
  const folded = rbf('warp moon.fits --landmarks crossed.csv -o folded.png --grid');
  expect(folded).toMatchObject({ status: 0, stdout: '' });
  expect(folded.stderr).toMatch(/folds .* 1 place.*\n {2}around \(80, 60\).*\n.*--repair/);
  const { stderr } = rbf('warp moon.fits --landmarks crossed.csv -o folded.png --repair');
  expect(stderr).toMatch(/^The warp folded. Repaired with --smoothing [\d.]+\.\nWrote .* misses number [45]/);
});

test('what edit saves is what warp writes, and map and apply take its model', async () => {
  const editor = spawn(process.execPath, [MAIN, 'edit', 'moon.fits'], { cwd });
  onTestFinished(() => void editor.kill());
  const url = new URL(String((await once(editor.stdout, 'data'))[0]).trim());
  const landmarks = [10, 30, 70, 100].map((x, i) => ({
    source: [x, 20 + 60 * (i % 2)],
    target: [x + i, 25 + 55 * (i % 2)],
  }));
  const body = JSON.stringify({ landmarks, settings: {} });
  expect((await fetch(`${url}save`, { method: 'POST', headers: { origin: url.origin }, body })).status).toBe(200);

  expect(rbf('warp moon.fits --landmarks moon_warped.landmarks.csv -o again.fits').status).toBe(0);
  for (const end of ['fits', 'rbf.json']) {
    expect(readFileSync(join(cwd, `again.${end}`))).toEqual(readFileSync(join(cwd, `moon_warped.${end}`)));
  }
  expect(rbf('map moon_warped.rbf.json moon_warped.landmarks.csv').stdout).toMatch(/^31,80,31,80$/m);
  expect(rbf('apply moon_warped.rbf.json moon.fits -o applied.fits').status).toBe(0);
  expect((await readImage(join(cwd, 'applied.fits'))).image).toEqual((await readImage(join(cwd, 'again.fits'))).image);
});

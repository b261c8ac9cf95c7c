import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeImage } from '@rbf/io';
import { pixInsightLauncher } from '@rbf/pjsr/internal';
import { simulateScene } from '@rbf/sky';
import { beforeAll, expect, test, vi } from 'vitest';
import { runRbf, sharedScratch } from '../../../tooling/config/testing.js';

const folder = sharedScratch('rbf é $pixinsight ');
const write = (name, text) => writeFileSync(join(folder, name), text);
const rbf = (...words) => runRbf(words, folder);

beforeAll(async () => {
  const shots = [{}, { pan: [0.1, 0], roll: 3 }, { transparency: 0 }];
  const scene = simulateScene({ stars: 60, faintest: 5000, common: { width: 300, height: 200, hotPixels: 0 }, shots });
  mkdirSync(join(folder, 'lights'));
  for (const i of shots.keys()) await writeImage(join(folder, 'lights', `${i}.fits`), scene.expose(i));
});

test('rbf script passes every word on, and tells a failure from a script that never started', () => {
  write('echo.js', '#define A 1\nconsole.writeln(jsArguments.join("|"));\nnew Deconvolution;');
  const result = rbf('script', 'echo.js', '--help', 'a b', '-o');
  expect(result).toMatchObject({ status: 1, stdout: '--help|a b|-o\n' });
  expect(result.stderr).toMatch(/^echo.js:3: Deconvolution is not defined.*\n$/);
  expect(rbf('script', 'gone.js')).toMatchObject({ status: 2, stderr: 'gone.js: does not exist. Check the path.\n' });
});

test('the script for PixInsight registers what its arguments name, in the classic dialect', () => {
  expect(rbf('install', 'pixinsight', '-o', 'classic').status).toBe(0);
  const result = rbf('script', 'classic/rbf.js', 'lights/0.fits', 'lights/1.fits', '-o', 'out');
  expect(result).toMatchObject({ status: 0, stdout: expect.stringMatching(/Registered 2 of 2[^]*every frame/) });
  expect(existsSync(join(folder, 'out', 'r_1.fits'))).toBe(true);
  const failed = rbf('script', 'classic/rbf.js', 'nowhere', '-o', 'out');
  expect(failed).toMatchObject({ status: 1, stdout: expect.stringContaining('nowhere') });
});

test('and what its dialogs name, in the V8 dialect', () => {
  expect(rbf('install', 'pixinsight', '-o', 'v8', '--v8').status).toBe(0);
  expect(readFileSync(join(folder, 'v8', 'rbf.js'), 'utf8')).toMatch(/^#engine v8\n/);
  write(
    'menu.js',
    `class GetDirectoryDialog { directoryPath = "lights"; execute() { return true; } }
     class OpenFileDialog { filePath = "lights/1.fits"; execute() { return true; } }
     #include "v8/rbf.js"`,
  );
  expect(rbf('script', 'menu.js')).toMatchObject({ status: 0, stderr: expect.stringContaining('refused some frames') });
  const { frames } = JSON.parse(readFileSync(join(folder, 'lights', 'registered', 'report.json'), 'utf8'));
  expect(frames.map(({ status }) => status)).toEqual(['registered', 'reference', 'refused']);
  expect(existsSync(join(folder, 'lights', 'registered', 'r_0.xdrz'))).toBe(true);
});

test.each(['throw new Error("Broken")', 'process.exit(0)', 'process.kill(process.pid, "SIGKILL")'])(
  "the script gives rbf none of PixInsight's libraries, and knows a crash: %s",
  (crash) => {
    write('crash.cjs', `console.log('Libraries: ' + process.env.LD_LIBRARY_PATH); ${crash};`);
    write('crash.js', pixInsightLauncher({ command: [process.execPath, join(folder, 'crash.cjs')] }));
    vi.stubEnv('LD_LIBRARY_PATH', folder);
    const { status, stdout, stderr } = rbf('script', 'crash.js', 'lights');
    vi.unstubAllEnvs();
    expect([status, stderr]).toEqual([1, expect.stringContaining('it crashed')]);
    if (process.platform !== 'win32') expect(stdout).toContain('Libraries: undefined');
  },
);

test("installing again replaces our script, but not someone else's", () => {
  write('rbf.js', '// Mine');
  expect(rbf('install', 'pixinsight', '-o', '.')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect(readFileSync(join(folder, 'rbf.js'), 'utf8')).toBe('// Mine');
  expect(rbf('install', 'pixinsight', '-o', '.', '--force').status).toBe(0);
  expect(rbf('install', 'pixinsight', '-o', '.').status).toBe(0);
});

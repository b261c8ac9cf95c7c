import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { expect, test } from 'vitest';
import { withPage } from '../../config/browser.js';
import { available } from '../../config/needs.js';
import { npmInstall, run } from '../run.js';
import { emptyFolder } from '../test/helpers.ts';
import { PACKAGES, withDependencies } from '../workspace.js';
import { expectWorkingCommand } from './command.ts';

const TOOLS = join(import.meta.dirname, '..', 'node_modules', '.bin');
const VITE = 'vite@8';

function install(names, ...others) {
  const cwd = emptyFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "private": true, "type": "module" }');
  npmInstall(cwd, ...withDependencies(...names).map(({ tarball }) => tarball), ...others);
  return cwd;
}

test.each(PACKAGES)('$manifest.name passes publint and attw', async ({ tarball, manifest }) => {
  const { messages } = await publint({
    pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer },
    level: 'warning',
  });
  expect(messages).toEqual([]);
  // It fails by its exit code. The command has no types to check.
  if (!manifest.bin) run(TOOLS, join(TOOLS, 'attw'), tarball, '--profile', 'esm-only', '--no-definitely-typed');
});

test('core, with only its own dependencies, fits a warp', () => {
  const cwd = install(['@rbf/core']);
  expect(readdirSync(join(cwd, 'node_modules', '@rbf'))).toEqual(['core', 'spatial', 'spline']);
  const script = `
    import { fitLandmarks } from '@rbf/core';
    const corners = [0, 0, 100, 0, 0, 100, 100, 100];
    const warp = fitLandmarks({ source: [...corners, 50, 50], target: [...corners, 60, 50] });
    console.log(JSON.stringify([...warp.map(Float64Array.of(50, 50))]));`;
  writeFileSync(join(cwd, 'fit.js'), script);
  expect(JSON.parse(run(cwd, process.execPath, 'fit.js'))).toEqual([expect.closeTo(60, 6), expect.closeTo(50, 6)]);
});

test.runIf(available('chromium'))('a Vite page bundles core and resample, and they work in a browser', async () => {
  const root = install(['@rbf/core', '@rbf/resample'], VITE);
  cpSync(join(import.meta.dirname, 'page'), root, { recursive: true });
  run(root, join(root, 'node_modules', '.bin', 'vite'), 'build');
  const text = await withPage('about:blank', async (page) => {
    const assets = join(root, 'dist', 'assets');
    const [bundle, ...others] = readdirSync(assets);
    expect(others).toEqual([]);
    await page.addScriptTag({ path: join(assets, bundle), type: 'module' });
    return page.locator('body:not(:empty)').textContent();
  });
  expect(text).toBe('150 250 350');
});

test('the installed rbf registers a folder, and every package is whole', async () => {
  const cwd = install(['@rbf/cli']);
  await expectWorkingCommand(cwd, join(cwd, 'node_modules', '.bin', 'rbf'));
  const wanted = [
    ...PACKAGES.flatMap(({ manifest }) => [`${manifest.name}/LICENSE`, `${manifest.name}/README.md`]),
    ...['bridge', 'editor'].flatMap((name) => [`@rbf/${name}/dist/page/index.html`, `@rbf/${name}/dist/page/main.js`]),
    '@rbf/cli/slurm/register.sbatch',
  ];
  expect(wanted.filter((file) => !existsSync(join(cwd, 'node_modules', file)))).toEqual([]);
});

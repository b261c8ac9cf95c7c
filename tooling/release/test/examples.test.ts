import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PACKAGES, ROOT } from '../workspace.js';
import { emptyFolder } from './helpers.ts';

const libraries = PACKAGES.filter(({ manifest }) => !manifest.bin);
const pages = [...libraries.map(({ folder }) => relative(ROOT, join(folder, 'README.md'))), join('docs', 'library.md')];

describe.each(pages)('%s', (page) => {
  test('its examples run as they stand, in an empty folder', () => {
    const examples = [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```js\n(.*?)^```$/gms)];
    expect(examples).not.toEqual([]);
    for (const [, code] of examples) {
      const cwd = emptyFolder();
      mkdirSync(join(cwd, 'node_modules', '@rbf'), { recursive: true });
      // Windows makes a junction without special rights.
      for (const { folder, manifest } of libraries)
        symlinkSync(folder, join(cwd, 'node_modules', manifest.name), 'junction');
      writeFileSync(join(cwd, 'example.mjs'), code);
      const { status, stderr } = spawnSync(process.execPath, ['example.mjs'], {
        cwd,
        encoding: 'utf8',
        timeout: 120_000,
      });
      expect({ status, stderr }, code).toEqual({ status: 0, stderr: '' });
    }
  });
});

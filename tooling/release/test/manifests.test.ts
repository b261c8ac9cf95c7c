import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PACKAGES, readManifest, ROOT } from '../workspace.js';

const IMPORT =
  /(?:^(?:import|export)\b[^;"]*|\bimport\(|createRequire\(import\.meta\.url\)\()"((?:@[\w-]+\/)?[\w-][\w.-]*)["/]/gm;

test.each(PACKAGES)('$manifest.name depends on just what its code and types import', ({ folder, manifest }) => {
  const built = readdirSync(join(folder, 'dist')).filter((name) => /\.(js|ts)$/.test(name));
  const imports = built.flatMap((name) => [...readFileSync(join(folder, 'dist', name), 'utf8').matchAll(IMPORT)]);
  expect(new Set(imports.map(([, name]) => name))).toEqual(new Set(Object.keys(manifest.dependencies ?? {})));
});

test('npm can read the root manifest, as it must to install from git', () => {
  const { dependencies, devDependencies } = readManifest(ROOT);
  expect(JSON.stringify([dependencies, devDependencies])).not.toMatch(/workspace:|catalog:/);
});

test('the lockfile is tied to no registry', () => {
  expect(readFileSync(join(ROOT, 'pnpm-lock.yaml'), 'utf8')).not.toMatch(/tarball:/);
});

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..', '..');
export const TARBALLS = join(ROOT, 'tarballs');

export function readManifest(folder) {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

/** Every package that is released, with the tarball that `pnpm pack:all` makes of it. */
export const PACKAGES = ['packages', 'apps'].flatMap((group) =>
  readdirSync(join(ROOT, group))
    .filter((name) => existsSync(join(ROOT, group, name, 'package.json')))
    .map((name) => {
      const folder = join(ROOT, group, name);
      const manifest = readManifest(folder);
      return { folder, manifest, tarball: join(TARBALLS, `rbf-${name}-${manifest.version}.tgz`) };
    }),
);

/** The named packages, and those of ours that they depend on. */
export function withDependencies(...names) {
  const found = PACKAGES.filter(({ manifest }) => names.includes(manifest.name));
  const below = found.flatMap(({ manifest }) => withDependencies(...Object.keys(manifest.dependencies ?? {})));
  return [...new Set([...found, ...below])];
}

import { readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { zipSync } from 'fflate';
import { run } from '../run.js';

// Both pack the folder `name` of `parent`, and put the archive in place only when it is whole.

export function writeTarball(archive, parent, name) {
  run(parent, 'tar', '-czf', `${archive}.part`, name);
  renameSync(`${archive}.part`, archive);
}

export function writeZip(archive, parent, name) {
  const entries = readdirSync(join(parent, name), { recursive: true })
    .map((path) => join(name, path))
    .filter((path) => statSync(join(parent, path)).isFile())
    .sort()
    .map((path) => [path.replaceAll(sep, '/'), readFileSync(join(parent, path))]);
  writeFileSync(`${archive}.part`, zipSync(Object.fromEntries(entries)));
  renameSync(`${archive}.part`, archive);
}

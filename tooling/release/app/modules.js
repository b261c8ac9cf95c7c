import { cpSync, existsSync, mkdirSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { npmInstall } from '../run.js';
import { PACKAGES, readManifest } from '../workspace.js';

/** Types and source maps, which nothing runs. */
const UNNEEDED = /\.(d\.[cm]?ts|map)$/;
/** sharp falls back on this where its Windows binary does not load, as under Wine. */
const SHARP_WASM = '@img/sharp-wasm32';

/**
 * Copies the command and all that it depends on from the checkout, so the versions are those of the lockfile and no link is
 * left. Returns the folders that it made.
 */
export function copyModules(target, scratch, platform) {
  const copied = new Map();
  const copy = (folder) => {
    const { name, version, files, dependencies = {} } = readManifest(folder);
    if (copied.has(name)) {
      if (copied.get(name) === version) return;
      throw new Error(`${name} is needed in versions ${version} and ${copied.get(name)}. Run pnpm dedupe.`);
    }
    copied.set(name, version);
    const parts = name.startsWith('@rbf/') ? ['package.json', ...files] : ['.'];
    const filter = (path) => basename(path) !== 'node_modules' && !UNNEEDED.test(path);
    for (const part of parts) cpSync(join(folder, part), join(target, name, part), { recursive: true, filter });
    for (const each of Object.keys(dependencies)) copy(findModule(each, folder));
    if (name === 'sharp') sharpBinaries(folder, scratch, platform).forEach(copy);
  };
  copy(PACKAGES.find(({ manifest }) => manifest.bin).folder);
  if (copied.has(SHARP_WASM)) wrapEntry(join(target, SHARP_WASM), 'sharp-wasm32.cjs');
  return [...copied.keys()].sort().map((name) => join(target, name));
}

function wrapEntry(folder, wrapper) {
  renameSync(join(folder, 'index.cjs'), join(folder, 'original.cjs'));
  cpSync(join(import.meta.dirname, 'files', wrapper), join(folder, 'index.cjs'));
}

/** As Node looks for it. Undefined if it is not installed. */
function findModule(name, from) {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return realpathSync(folder);
  return dirname(from) === from ? undefined : findModule(name, dirname(from));
}

/** The only native code. A checkout has that of its own platform alone, so any other comes from the registry. */
function sharpBinaries(sharp, scratch, { os, cpu }) {
  const { version, optionalDependencies } = readManifest(sharp);
  const wanted = Object.entries(optionalDependencies).filter(([name]) => name.endsWith(`-${os}-${cpu}`));
  if (os === 'win32') wanted.push([SHARP_WASM, version]);
  const installed = wanted.map(([name]) => findModule(name, sharp));
  if (installed.every(Boolean)) return installed;
  const project = join(scratch, 'sharp');
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }\n');
  npmInstall(project, '--force', '--ignore-scripts', ...wanted.map((each) => each.join('@')));
  return wanted.map(([name]) => findModule(name, project));
}

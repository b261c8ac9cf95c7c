// npm runs this when it installs the repository itself. It knows nothing of pnpm's workspace, so pnpm packs a copy,
// and the tarballs are installed under dist/, where the root's `bin` points. Only Node's own modules can be used here.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { npmInstall, run } from './run.js';
import { PACKAGES, readManifest, ROOT } from './workspace.js';

const DIST = join(ROOT, 'dist');
const STAMP = join(DIST, 'sources.sha256');
const SOURCE_FOLDERS = ['apps', 'packages', 'tooling'];
const SOURCE_FILES = [
  'LICENSE',
  'package.json',
  'pnpm-lock.yaml',
  'pnpm-workspace.yaml',
  'tsconfig.base.json',
  'tsconfig.json',
  'turbo.json',
];
const NOT_SOURCES = ['node_modules', 'dist', '.turbo', 'test'];

function sourcesIn(folder) {
  return readdirSync(join(ROOT, folder), { withFileTypes: true })
    .filter(({ name }) => !NOT_SOURCES.includes(name))
    .flatMap((entry) => (entry.isDirectory() ? sourcesIn(join(folder, entry.name)) : join(folder, entry.name)));
}

function build(sources) {
  const copy = mkdtempSync(join(tmpdir(), 'rbf-build-'));
  try {
    for (const file of sources) cpSync(join(ROOT, file), join(copy, file));
    const pnpm = (...args) => run(copy, 'npx', '-y', readManifest(ROOT).packageManager, ...args);
    pnpm('install', '--frozen-lockfile', '--prod=false');
    pnpm('pack:all');
    rmSync(DIST, { recursive: true, force: true });
    mkdirSync(DIST);
    writeFileSync(join(DIST, 'package.json'), '{ "private": true }\n');
    npmInstall(DIST, '--no-save', ...PACKAGES.map(({ tarball }) => join(copy, relative(ROOT, tarball))));
  } finally {
    rmSync(copy, { recursive: true, force: true, maxRetries: 5 });
  }
}

// pnpm runs `prepare` at every install in a checkout, which has no use for dist/. The user agent would not tell the
// two apart, since it is inherited: `npx pnpm` may show npm's.
if (/npm-cli\.js$/.test(process.env.npm_execpath ?? '')) {
  const sources = [...SOURCE_FILES, ...SOURCE_FOLDERS.flatMap(sourcesIn)].sort();
  const hash = createHash('sha256');
  for (const file of sources) hash.update(file).update(readFileSync(join(ROOT, file)));
  const digest = hash.digest('hex');
  // npm asks twice for one install.
  if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest) {
    build(sources);
    writeFileSync(STAMP, digest);
  }
}

// `pnpm pack:app`: one folder with a launcher, a Node.js and all that they need, in one archive.
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { writeTarball, writeZip } from './app/archive.js';
import { copyModules } from './app/modules.js';
import { writeNotices } from './app/notices.js';
import { findRuntime } from './app/runtime.js';
import { ROOT } from './workspace.js';

const USAGE = 'pnpm pack:app [--platform win32-x64 --node path/to/node.exe] [--output downloads]';

/** For each system, the names under which the files of app/files are shipped. Finder runs a `.command` at a double click. */
const FILES = {
  linux: { rbf: 'rbf.sh' },
  darwin: { rbf: 'rbf.sh', 'rbf.command': 'rbf.sh' },
  win32: { 'rbf.cmd': 'rbf.cmd' },
};

function fill(folder, scratch, runtime) {
  const isWindows = runtime.os === 'win32';
  const copyText = (from, name, mode = 0o644) =>
    writeFileSync(join(folder, name), readFileSync(from, 'utf8').replace(/\r?\n/g, isWindows ? '\r\n' : '\n'), {
      mode,
    });
  const files = join(import.meta.dirname, 'app', 'files');
  mkdirSync(join(folder, 'lib'), { recursive: true });
  for (const [name, source] of Object.entries(FILES[runtime.os])) copyText(join(files, source), name, 0o755);
  copyText(join(files, 'README.txt'), 'README.txt');
  copyText(join(ROOT, 'LICENSE'), 'LICENSE.txt');
  const node = join(folder, 'lib', isWindows ? 'node.exe' : 'node');
  copyFileSync(runtime.file, node);
  chmodSync(node, 0o755);
  const modules = copyModules(join(folder, 'lib', 'node_modules'), scratch, runtime);
  writeNotices(join(folder, 'NOTICES.txt'), runtime, modules);
}

function pack() {
  const text = { type: 'string' };
  const options = { platform: text, node: text, output: text, help: { type: 'boolean' } };
  const { values } = parseArgs({ args: process.argv.slice(2).filter((word) => word !== '--'), options });
  if (values.help) return console.log(USAGE);
  // pnpm runs a script in the root, wherever the user stands.
  const given = (path) => path && resolve(process.env.INIT_CWD ?? '.', path);
  const runtime = findRuntime(given(values.node), values.platform);
  const output = given(values.output) ?? join(ROOT, 'downloads');
  const archive = join(output, `rbf-${runtime.os}-${runtime.cpu}.${runtime.os === 'win32' ? 'zip' : 'tar.gz'}`);
  const scratch = mkdtempSync(join(tmpdir(), 'rbf-app-'));
  try {
    fill(join(scratch, 'rbf'), scratch, runtime);
    mkdirSync(output, { recursive: true });
    (runtime.os === 'win32' ? writeZip : writeTarball)(archive, scratch, 'rbf');
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
  console.log(`Wrote ${archive} (${Math.round(statSync(archive).size / 1e6)} MB)`);
}

try {
  pack();
} catch (error) {
  console.error(`pack:app: ${error.message}\nUsage: ${USAGE}`);
  process.exitCode = 2;
}

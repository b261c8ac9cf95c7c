import { spawnSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';

/** The built command, so build first. */
export const MAIN = join(import.meta.dirname, '..', '..', 'apps', 'cli', 'dist', 'main.js');

/** Runs `rbf` to its end. `words` is a list, or a line that is split at its spaces. */
export function runRbf(words, cwd) {
  const list = Array.isArray(words) ? words : words.split(' ');
  const run = spawnSync(process.execPath, [MAIN, ...list], { cwd, encoding: 'utf8' });
  if (run.status === null) throw new Error(`rbf ${list.join(' ')} died of ${run.error ?? run.signal}:\n${run.stderr}`);
  return run;
}

/** A folder that goes when the running test ends. */
export function scratch(prefix) {
  return temporaryFolder(onTestFinished, prefix);
}

/** A folder that goes when the tests of the file or the `describe` have ended. */
export function sharedScratch(prefix) {
  return temporaryFolder(afterAll, prefix);
}

function temporaryFolder(whenDone, prefix = 'rbf-') {
  // rbf reports real paths, and on macOS the temporary folder is behind a link.
  const folder = realpathSync(mkdtempSync(join(tmpdir(), prefix)));
  whenDone(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The folder of real samples and trials that may lie beside the checkout. */
export const SHARED = join(import.meta.dirname, '..', '..', '..', 'shared');

/** Debian installs its Python packages for its own interpreter, which need not be the first on PATH. */
export const PYTHON = process.env.PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

/** The folder into which Siril 1.4 was unpacked, as .ci/run does it. The Siril on PATH may be any other. */
export const SIRIL_14 = process.env.SIRIL_14;

export function findProgram(name) {
  const names = process.platform === 'win32' ? [`${name}.exe`] : [name];
  const folders = (process.env.PATH ?? '').split(delimiter);
  return folders.flatMap((folder) => names.map((file) => join(folder, file))).find((path) => existsSync(path));
}

/** The headless shell comes first, since it builds no window around each page. */
const CHROMIUMS = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];

/** Set CHROMIUM to the path of another Chromium or Chrome. */
export function findChromium() {
  return process.env.CHROMIUM ?? CHROMIUMS.map(findProgram).find(Boolean);
}

function isPresent(need) {
  if (need === 'chromium') return findChromium() !== undefined;
  if (need === 'siril-1.4') return SIRIL_14 !== undefined;
  if (need === 'shared') return existsSync(SHARED);
  if (need.startsWith('python:')) return spawnSync(PYTHON, ['-c', `import ${need.slice(7)}`]).status === 0;
  return findProgram(need) !== undefined;
}

/**
 * For `test.runIf(available('shared', 'siril-cli', 'python:astropy'))`. Our CI script sets RBF_TEST_ALL, which turns
 * a missing tool into a failure, so nothing is skipped there unnoticed.
 */
export function available(...needs) {
  const missing = needs.filter((need) => !isPresent(need));
  if (missing.length > 0 && process.env.RBF_TEST_ALL) throw new Error(`These tests need ${missing.join(', ')}.`);
  return missing.length === 0;
}

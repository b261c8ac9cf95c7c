import { readFileSync } from 'node:fs';
import { packageFile } from '../package-file.ts';

/** The scripts for Siril 1.4's Scripts menu. */
export const SIRIL_SCRIPTS = ['rbf_register.py', 'rbf_stack.py'] as const;

/** The text of a script. `command` starts rbf: the full paths of Node.js and of `rbf`. */
export function sirilScript(command: readonly string[], name: (typeof SIRIL_SCRIPTS)[number]): string {
  const read = (file: string): string => readFileSync(packageFile(`siril/${file}`), 'utf8');
  // A JSON list of strings is Python too.
  const shared = read('run_rbf.py').replace(/(?<=RBF_COMMAND = )\[\]/, () => JSON.stringify(command));
  // The menu would list a module beside the scripts, so each gets its own copy.
  return read(name).replace('from run_rbf import *\n', () => shared);
}

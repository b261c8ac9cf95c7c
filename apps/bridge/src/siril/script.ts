import { readFileSync } from 'node:fs';
import { packageFile } from '../package-file.ts';

/** The text of a script for Siril 1.4's Scripts menu. `command` starts rbf: the full paths of Node.js and of `rbf`. */
export function sirilScript(command: readonly string[]): string {
  // A JSON list of strings is Python too.
  const template = readFileSync(packageFile('siril/rbf_register.py'), 'utf8');
  return template.replace(/(?<=RBF_COMMAND = )\[\]/, () => JSON.stringify(command));
}

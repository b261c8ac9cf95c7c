import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { SIRIL_SCRIPTS, sirilScript } from '@rbf/bridge/internal';
import type { Command } from 'commander';
import { forceFlag } from '../flags.ts';
import { say } from '../terminal.ts';
import { installFile, rbfCommand } from './launchers.ts';

export function defineSiril(command: Command): void {
  command
    .summary("scripts for Siril 1.4's Scripts menu")
    .description('Writes rbf_register.py, which registers a sequence, and rbf_stack.py, which stacks a folder.')
    .option('-o, --output <folder>', "one of Siril's script folders", scriptFolder())
    .addOption(forceFlag())
    .action(run);
}

/** Siril looks here unless its preferences were changed. */
function scriptFolder(): string {
  const { APPDATA = join(homedir(), 'AppData', 'Roaming') } = process.env;
  return process.platform === 'win32' ? join(APPDATA, 'siril', 'scripts') : join(homedir(), '.siril', 'scripts');
}

async function run({ output, force }: { output: string; force?: boolean }): Promise<void> {
  for (const name of SIRIL_SCRIPTS) {
    await installFile(resolve(output, name), sirilScript(rbfCommand(), name), force);
    say(`Wrote ${resolve(output, name)}`);
  }
  say('Restart Siril, and look among the Python scripts of the Scripts menu.');
  say(`If they are not there, add ${resolve(output)} under Preferences > Scripts.`);
  // Until its window has been opened once, Siril has no script folders.
  say(`In a script or in siril-cli: pyscript "${resolve(output, SIRIL_SCRIPTS[0])}" light_`);
}

import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { sirilScript } from '@rbf/bridge/internal';
import type { Command } from 'commander';
import { forceFlag } from '../flags.ts';
import { say } from '../terminal.ts';
import { installFile, rbfCommand } from './launchers.ts';

export function defineSiril(command: Command): void {
  command
    .summary("a script for Siril 1.4's Scripts menu")
    .description('Writes rbf_register.py, a script for Siril 1.4 that registers the loaded sequence by calling rbf.')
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
  const path = resolve(output, 'rbf_register.py');
  await installFile(path, sirilScript(rbfCommand()), force);
  say(`Wrote ${path}`);
  say('Restart Siril, load a sequence, and choose rbf_register among the Python scripts of the Scripts menu.');
  say(`If it is not there, add ${resolve(output)} under Preferences > Scripts.`);
}

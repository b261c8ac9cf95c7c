import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { pixInsightLauncher } from '@rbf/pjsr/internal';
import type { Command } from 'commander';
import { forceFlag } from '../flags.ts';
import { say } from '../terminal.ts';
import { installFile, rbfCommand } from './launchers.ts';

interface Flags {
  readonly output: string;
  readonly v8?: boolean;
  readonly force?: boolean;
}

export function definePixInsight(command: Command): void {
  command
    .summary("a script for PixInsight's Script menu")
    .description('Writes rbf.js, a script for PixInsight that registers a folder of frames by calling rbf.')
    .option('-o, --output <folder>', 'where the script goes', join(homedir(), 'rbf', 'pixinsight'))
    .option('--v8', 'for the V8 engine of PixInsight 1.9.4 and later; Apple silicon has no other')
    .addOption(forceFlag())
    .action(run);
}

async function run({ output, v8, force }: Flags): Promise<void> {
  const path = resolve(output, 'rbf.js');
  await installFile(path, pixInsightLauncher({ command: rbfCommand(), v8 }), force);
  say(`Wrote ${path}`);
  say(`In PixInsight, choose Script > Feature Scripts > Add, pick ${resolve(output)}, and press Done.`);
  say('It is then under Script > Batch Processing > rbf Register.');
}

import { runScript, ScriptError } from '@rbf/pjsr';
import type { Command } from 'commander';
import { EXIT, interruption, say, shortPath } from '../terminal.ts';

const EXAMPLES = `
Examples:
  rbf script align.js reference.xisf light_0002.xisf out

The script runs with all your rights: it can change files and start programs.
Exit code: 0 if it ran to its end, 1 if it ended with an error, 2 if it could not start.`;

export function define(command: Command): void {
  command
    .description(
      'Runs a PixInsight script that needs no dialog, with rbf doing its calibration, alignment and stacking.',
    )
    .argument('<file>', 'PixInsight JavaScript, classic or V8')
    .argument('[arg...]', "the script's jsArguments, flags included")
    .passThroughOptions()
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(file: string, args: string[]): Promise<void> {
  try {
    await runScript(file, { args, signal: interruption() });
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    say(`${shortPath(error.file)}${error.line === undefined ? '' : `:${error.line}`}: ${error.reason}`);
    process.exitCode = error.started ? EXIT.refused : EXIT.failed;
  }
}

#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { addressSpaceLimit, restartWithinLimit } from './address-space.ts';
import { COMMANDS } from './commands.ts';
import { EXIT, say } from './terminal.ts';

const { version } = createRequire(import.meta.url)('../package.json') as { version: string };

const EXAMPLES = `
Examples:
  rbf stack my-night -o result
  rbf register lights -o registered
  rbf map registered/light_0002.rbf.json points.csv
  rbf register --help`;

async function main(words: readonly string[]): Promise<void> {
  if (await restartWithinLimit()) return;
  const program = new Command('rbf')
    .description('Calibrates, lines up and stacks astronomical exposures, sharp from corner to corner.')
    .version(version)
    .addHelpText('after', EXAMPLES)
    .enablePositionalOptions()
    .configureOutput({ outputError: (message) => say(message.trim().replace(/^error:/, 'rbf:')) })
    .exitOverride();
  const wanted = words[0] === 'help' ? words[1] : words[0];
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (name === wanted) (await load()).define(command);
  }
  await program.parseAsync(words, { from: 'user' });
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.failed;
  if (process.env.RBF_DEBUG) console.error(error);
  const { name, message } = error instanceof Error ? error : new Error(String(error));
  if (name === 'AbortError') {
    say('rbf: stopped. Run the same command again to finish.');
    return EXIT.interrupted;
  }
  const limit = /memory|allocation failed|EAGAIN/i.test(message) ? addressSpaceLimit() : undefined;
  const hint = limit
    ? ` The address space is limited to ${(limit / 2 ** 30).toFixed(1)} GB: raise "ulimit -v", or use fewer --threads.`
    : '';
  say(`rbf: ${message}${hint}`);
  return name === 'Refusal' ? EXIT.refused : EXIT.failed;
}

// A reader such as `head` may leave early, and a terminal may be closed. That is no fault, and must not cut short the writing of files.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && !(error.code === 'EIO' && stream.isTTY)) process.exitCode = EXIT.failed;
  });
}

await main(process.argv.slice(2)).catch((error: unknown) => (process.exitCode = exitCodeFor(error)));

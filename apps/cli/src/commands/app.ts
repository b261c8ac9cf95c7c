import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startWindow, type WindowOptions } from '@rbf/window';
import type { Command } from 'commander';
import { portNumber, threadsFlag } from '../flags.ts';
import { interruption, say } from '../terminal.ts';
import { tuneCompiler } from '../tune.ts';

/** The program that opens an address or a folder as a double click would. */
const OPENER = { win32: 'explorer.exe', darwin: 'open' }[process.platform as string] ?? 'xdg-open';

const EXAMPLES = `
Examples:
  rbf app
  rbf app my-night

Set BROWSER to the program that is to open the page, if not the usual one.`;

export function define(command: Command): void {
  command
    .description('Opens a page, for this machine only, on which you pick a night, check the plan and stack it.')
    .argument('[folder]', 'the night to begin with')
    .option('--no-open', 'only print the address')
    .option('--port <number>', 'by default any free one', portNumber)
    .addOption(threadsFlag())
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(folder: string | undefined, { open, ...flags }: WindowOptions & { open: boolean }): Promise<void> {
  tuneCompiler({ hasPixelLoops: true });
  const quit = new AbortController();
  const ended = Promise.race([once(interruption(), 'abort'), once(quit.signal, 'abort')]);
  const onReveal = (output: string): Promise<void> => start(OPENER, output);
  const window = await startWindow({ ...flags, folder, onReveal, onQuit: () => quit.abort() });
  const openPage = (): void =>
    void start(process.env.BROWSER || OPENER, window.url).catch(({ message }: Error) => say(message));
  say(open ? 'rbf opens in your browser, at this address:' : 'Open this address in a browser:');
  process.stdout.write(`${window.url}\n`);
  say('Leave this running while you work. To end it, press Quit on the page, or Ctrl-C here.');
  if (open) openPage();
  const listens = open && process.stdin.isTTY;
  if (listens) {
    say('If you close the page, Enter opens it again.');
    process.stdin.on('data', openPage);
  }
  await ended;
  if (listens) process.stdin.destroy();
  await window.close();
}

/** With no shell between, so that a folder's name is never read as a command. */
async function start(program: string, target: string): Promise<void> {
  const child = spawn(program, [target], { stdio: 'ignore', detached: true });
  child.unref();
  await once(child, 'spawn').catch((cause: unknown) => {
    throw new Error(`${program} did not start. Open ${target} yourself.`, { cause });
  });
}

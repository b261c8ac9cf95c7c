import { chmodSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { ninaLauncher } from '@rbf/bridge/internal';
import { type Command, Option } from 'commander';
import { forceFlag } from '../flags.ts';
import { say } from '../terminal.ts';
import { installFile, rbfCommand } from './launchers.ts';

interface Flags {
  readonly output: string;
  readonly results: string;
  readonly api: string;
  readonly watch?: string;
  readonly stack?: true | readonly string[];
  readonly force?: boolean;
}

const EXAMPLES = `
Examples:
  rbf install nina --results D:\\Astro\\live --stack D:\\Astro\\darks
  rbf install nina --results D:\\Astro\\live --watch D:\\Astro\\NINA -- --host 0.0.0.0`;

export function defineNina(command: Command): void {
  command
    .summary("launchers for N.I.N.A.'s External Script instruction")
    .description('Writes rbf-start, which starts live registration in the background, and rbf-stop.')
    .argument('[flag...]', 'after --, more flags for "rbf nina" or "rbf watch"; give paths in full')
    .option('-o, --output <folder>', 'where the launchers go', join(homedir(), 'rbf', 'nina'))
    .option('--results <folder>', 'where frames, stacks and watch.log go', join(homedir(), 'rbf', 'live'))
    .option('--api <address>', 'the host and port of the Advanced API', 'localhost:1888')
    .addOption(new Option('--watch <folder>', 'watch this folder, and do without the Advanced API').conflicts('api'))
    .option('--stack [input...]', 'have rbf-stop run "rbf stack" on the night, with these darks and flats too')
    .addOption(forceFlag())
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(more: string[], { output, results, api, watch, stack, force }: Flags): Promise<void> {
  const windows = process.platform === 'win32';
  const source = watch === undefined ? ['nina', '--api', api] : ['watch', resolve(watch)];
  const common = [...rbfCommand(), ...source, '--output', resolve(results)];
  const ending = stack ? ['--stack', ...(stack === true ? [] : stack.map((input) => resolve(input)))] : ['--wait'];
  const launchers = [
    { name: 'rbf-start', command: [...common, '--detach', ...more], place: 'Before the first exposure' },
    { name: 'rbf-stop', command: [...common, '--stop', ...ending], place: 'After the last' },
  ];
  for (const { name, command, place } of launchers) {
    const path = resolve(output, name + (windows ? '.cmd' : '.sh'));
    await installFile(path, ninaLauncher({ command, log: resolve(output, 'launcher.log'), windows }), force);
    chmodSync(path, 0o755);
    say(`${place}, add an External Script instruction with: "${path}"`);
  }
  say(`The results and watch.log will be in ${resolve(results)}`);
}

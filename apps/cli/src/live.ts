import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stopWatcher, type WatchEvent, type WatchOptions } from '@rbf/bridge';
import { findLastNight, keepWatcher } from '@rbf/bridge/internal';
import { namingFile, prepareFolder } from '@rbf/io/internal';
import { type Command, Option } from 'commander';
import {
  addCalibrationFlags,
  addFitFlags,
  addPixelFlags,
  addStarFlags,
  alignChannelsFlag,
  forceFlag,
  lensFlag,
  portNumber,
  type PixelFlags,
  threadsFlag,
  withPixelOptions,
} from './flags.ts';
import { frameLines } from './narrate.ts';
import { counted, EXIT, interruption, say, shortPath } from './terminal.ts';
import { fixHeapSize } from './tune.ts';

/** Marks the process that `--detach` starts, which has the same arguments. */
const DETACHED = 'RBF_DETACHED';

const saidNotes = new Set<string>();

export interface LiveFlags extends Omit<WatchOptions, 'page'>, PixelFlags {
  readonly page: boolean;
  readonly host?: string;
  readonly port?: number;
  readonly detach?: boolean;
  readonly stop?: boolean;
  readonly wait?: boolean;
  readonly stack?: true | readonly string[];
}

/** The flags that `watch` and `nina` share. */
export function addLiveFlags(command: Command): void {
  command
    .requiredOption('-o, --output <folder>', 'where frames and stacks go; give the same one to carry on')
    .option('--detach', 'run in the background, with messages in watch.log in the output')
    .addOption(new Option('--stop', 'ask the watcher of this output to finish its frames and end').conflicts('detach'))
    .addOption(
      new Option('--wait', 'as --stop, but wait for the last frame of a sequence, and for the end').implies({
        stop: true,
      }),
    )
    .addOption(
      new Option(
        '--stack [input...]',
        'as --wait, then "rbf stack" the last night, with these darks and flats too',
      ).implies({ stop: true, wait: true }),
    )
    .addOption(forceFlag())
    .addOption(threadsFlag())
    .optionsGroup('Live page:')
    .option('--host <address>', 'by default 127.0.0.1; 0.0.0.0 lets the whole network see it')
    .option('--port <number>', 'by default 8723, if that is free', portNumber)
    .option('--no-page', 'serve no page');
  addCalibrationFlags(command);
  addStarFlags(command);
  addFitFlags(command);
  command.addOption(lensFlag());
  addPixelFlags(command);
  command.addOption(alignChannelsFlag());
}

/** Runs a watcher here or in the background, or stops one, as the flags ask. */
export async function runLive(flags: LiveFlags, watch: (options: WatchOptions) => Promise<void>): Promise<void> {
  const { host, port, detach: isDetaching, ...options } = flags;
  const { output } = options;
  if (flags.stop) return stop(flags);
  if (isDetaching && !process.env[DETACHED]) {
    return keepWatcher(output) ? say(`A watcher is writing to ${output} already, and carries on.`) : detach(output);
  }
  fixHeapSize();
  const page = flags.page ? { host, port } : undefined;
  await watch({ ...withPixelOptions(options), page, signal: interruption(), onEvent: tell });
  log('Stopped. The same command carries on from here.');
}

async function stop({ output, wait, stack }: LiveFlags): Promise<void> {
  if (!(await stopWatcher(output, { wait }))) say(`No watcher is writing to ${output}.`);
  else say(wait ? 'The watcher has finished its frames.' : 'The watcher will finish its frames and end.');
  if (!stack) return;
  const night = await findLastNight(output);
  if (!night) return say('It has taken no frames, so there is nothing to stack.');
  const words = ['stack', ...night.folders, ...(stack === true ? [] : stack), '-o', join(output, 'nights', night.date)];
  const child = spawn(process.execPath, [process.argv[1], ...words], { stdio: 'inherit', windowsHide: true });
  const [code] = (await once(child, 'exit')) as [number | null];
  // A frame lost to cloud must not fail the instruction, and with it perhaps the rest of the sequence.
  if (code !== EXIT.done && code !== EXIT.refused) process.exitCode = EXIT.failed;
}

function tell(event: WatchEvent): void {
  fixHeapSize();
  if (event.type === 'frame')
    [...frameLines(event.record, event.resumed), ...unsaid(event.notes)].forEach((line) => log(line));
  else if (event.type === 'stack') log(`${shortPath(event.file)}: ${counted(event.frames, 'frame')}`);
  else if (event.type === 'notice') log(event.message);
  else {
    const message = `Started.${event.urls.length > 0 ? ` The live page is at ${event.urls.join(' and ')}` : ''}`;
    log(message);
    if (process.env[DETACHED] && process.connected) process.send?.(message, () => undefined);
  }
}

/** What an output lacks is the same for most frames, and is said once. */
function unsaid(notes: readonly string[] = []): string[] {
  return notes.filter((note) => !saidNotes.has(note) && saidNotes.add(note));
}

/** With the local date and time, which Swedish happens to write as ISO 8601 does. */
function log(message: string): void {
  say(`${new Date().toLocaleString('sv')} ${message}`);
}

/** Returns once the new process has started, or fails as that did. */
async function detach(output: string): Promise<void> {
  const path = join(output, 'watch.log');
  await prepareFolder(output);
  const file = await namingFile(path, 'written', () => Promise.resolve(openSync(path, 'a')));
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', file, file, 'ipc'],
    env: { ...process.env, [DETACHED]: '1' },
  });
  closeSync(file);
  const [news] = (await Promise.race([once(child, 'message'), once(child, 'exit')])) as unknown[];
  if (typeof news !== 'string') {
    const lastLine = readFileSync(path, 'utf8').trim().split('\n').at(-1) ?? '';
    throw new Error(
      lastLine.startsWith('rbf: ') ? lastLine.slice('rbf: '.length) : `${path} says why it did not start.`,
    );
  }
  child.disconnect();
  child.unref();
  say(news);
  say(`It runs as process ${child.pid}, and keeps its log in ${shortPath(path)}`);
}

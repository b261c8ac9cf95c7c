import { homedir } from 'node:os';
import { join } from 'node:path';
import { MessageChannel, Worker } from 'node:worker_threads';
import { warnOfUnknown } from '@rbf/core/internal';
import { serve } from './host/channel.ts';
import { Programs } from './host/programs.ts';
import { createServices } from './host/services.ts';
import { fullPath } from './paths.ts';
import type { Failure, Job } from './runtime.ts';
import { messageOf, ScriptError } from './script-error.ts';

export interface ScriptOptions {
  /** The script's `jsArguments`. Default: none. */
  readonly args?: readonly string[];
  /** Takes what the script writes to its console. Warnings and progress are `stderr`. Default: this process's streams. */
  readonly print?: (text: string, stream: 'stdout' | 'stderr') => void;
  /** Where `Settings` are kept. Default: `rbf/script-settings.json` in the user's configuration folder. */
  readonly settingsFile?: string;
  /** Stops the script wherever it is, and the programs that it started. */
  readonly signal?: AbortSignal;
}

/** The same file whether this module is in src/ or in dist/. */
const WORKER = new URL('../dist/worker.js', import.meta.url);

/** Runs a PixInsight script to its end, with all the user's rights. Rejects with a `ScriptError`. */
export async function runScript(path: string, options: ScriptOptions = {}): Promise<void> {
  warnOfUnknown('runScript', options, { args: true, print: true, settingsFile: true, signal: true });
  const { args = [], settingsFile = defaultSettingsFile(), signal } = options;
  const { print = (text, stream) => void process[stream].write(text) } = options;
  signal?.throwIfAborted();
  const file = fullPath(path);
  const { port1, port2 } = new MessageChannel();
  const flag = new Int32Array(new SharedArrayBuffer(4));
  const programs = new Programs();
  serve({ port: port1, flag }, createServices(print, programs));

  const job: Job = { file, args: [...args], settingsFile, channel: { port: port2, flag } };
  // Flags such as --input-type describe the caller's own entry point, and would stop the worker from loading.
  const worker = new Worker(WORKER, { workerData: job, transferList: [port2], execArgv: [] });
  const stop = (): void => void worker.terminate();
  signal?.addEventListener('abort', stop);
  try {
    const failure = await new Promise<Failure | undefined>((resolve) => {
      worker.once('message', resolve);
      worker.once('error', (error) => resolve({ place: { file }, reason: messageOf(error), started: true }));
      worker.once('exit', () => resolve(undefined));
    });
    signal?.throwIfAborted();
    if (failure) throw new ScriptError(failure.place, failure.reason, failure.started);
  } finally {
    signal?.removeEventListener('abort', stop);
    await worker.terminate();
    programs.stopAll();
    port1.close();
  }
}

function defaultSettingsFile(): string {
  const folder = process.env.XDG_CONFIG_HOME || process.env.APPDATA || join(homedir(), '.config');
  return join(folder, 'rbf', 'script-settings.json');
}

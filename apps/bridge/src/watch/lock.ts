import { existsSync, mkdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { warnOfUnknown } from '@rbf/core/internal';
import { FileError } from '@rbf/io';
import { namingFile } from '@rbf/io/internal';
import type { StopRequest } from './stop-clock.ts';

export const LOCK_FILE = 'watch.lock';
/** A file asks the watcher to stop, since Windows has no signal that lets a detached process finish its work. */
export const STOP_FILE = 'watch.stop';
/** Milliseconds between touches of the lock, and without one until its owner counts as gone. */
const HEARTBEAT = 5000;
const STALE = 60_000;
/** Milliseconds between looks at whether a watcher has ended. */
const END_POLL = 200;

interface Owner {
  readonly pid: number;
  readonly host: string;
}

export interface Lock {
  stopRequest(): StopRequest | undefined;
  release(): void;
}

/** The process that is writing to this output folder, if there is one. */
function findWatcher(output: string): Owner | undefined {
  const path = join(output, LOCK_FILE);
  try {
    const { pid, host } = JSON.parse(readFileSync(path, 'utf8')) as Owner;
    // After a reboot another program may have the number, so the heartbeat counts on this machine too.
    const isAlive = Date.now() - statSync(path).mtimeMs < STALE && (host !== hostname() || isRunning(pid));
    return isAlive ? { pid, host } : undefined;
  } catch {
    return undefined;
  }
}

export interface StopOptions {
  /** For the end of a capture sequence: have the watcher wait for its last frame, and resolve once it has ended. */
  readonly wait?: boolean;
}

/** Asks the watcher of this output folder to finish the frames that are on their way, and end. False if none runs. */
export function stopWatcher(output: string, options: StopOptions = {}): Promise<boolean> {
  warnOfUnknown('stopWatcher', options, { wait: true });
  const { wait } = options;
  return namingFile(output, 'written', async () => {
    const path = join(output, STOP_FILE);
    if (!findWatcher(output)) return false;
    writeFileSync(path, wait ? 'at-sequence-end' : '');
    // The file also goes if the request is taken back.
    while (wait && findWatcher(output) && existsSync(path)) await setTimeout(END_POLL);
    return true;
  });
}

/** Takes back a request to stop. False if no watcher runs. */
export function keepWatcher(output: string): boolean {
  if (findWatcher(output)) rmSync(join(output, STOP_FILE), { force: true });
  return findWatcher(output) !== undefined;
}

/** Makes the output folder, and rejects if another watcher has it: two would each stack every frame. */
export function lockOutput(output: string): Promise<Lock> {
  const [path, stop] = [join(output, LOCK_FILE), join(output, STOP_FILE)];
  return namingFile(output, 'written', () => {
    if (statSync(output, { throwIfNoEntry: false })?.isFile()) {
      throw new FileError(output, 'unwritable', 'is a file. Name a folder for the output.');
    }
    // Windows refuses to make the root of a drive, though it is there.
    if (!existsSync(output)) mkdirSync(output, { recursive: true });
    const owner = findWatcher(output);
    if (owner) {
      const reason = `is in use by process ${owner.pid} on ${owner.host}. End that with --stop, or choose another output.`;
      throw new FileError(output, 'unwritable', reason);
    }
    const clear = (): void => [stop, path].forEach((file) => rmSync(file, { force: true }));
    clear();
    writeFileSync(path, JSON.stringify({ version: 1, pid: process.pid, host: hostname() }), { flag: 'wx' });
    const heartbeat = setInterval(touch, HEARTBEAT, path).unref();
    const release = (): void => {
      clearInterval(heartbeat);
      clear();
    };
    const stopRequest = (): StopRequest | undefined => {
      const size = statSync(stop, { throwIfNoEntry: false })?.size;
      return size === undefined ? undefined : size > 0 ? 'at-sequence-end' : 'now';
    };
    return Promise.resolve({ stopRequest, release });
  });
}

function touch(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // If the folder is gone, the next frame will say so.
  }
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

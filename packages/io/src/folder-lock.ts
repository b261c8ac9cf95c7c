// Each run leaves a file of its own in its output folder, and then looks for those of others. Unlike one shared lock
// file, that needs no atomic step when a dead run's lock is cleared, and lets shards hold the folder together.
import { randomInt, randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { FileError, namingFile } from './errors.ts';
import { isRunning, type ProcessMark, thisProcess } from './process-mark.ts';
import { prepareFolder } from './targets.ts';

const LOCK_NAME = /^\.rbf-lock-[\da-f-]+\.json$/;
/** Milliseconds between touches of a lock. A run on another machine shows by these that it lives. */
const HEARTBEAT = 1000;
/** In milliseconds. A lock that stays untouched for this long while we watch it is dead. */
const SILENCE = 12_000;
/** In milliseconds. One this old needs no watching, however far the machines' clocks are apart. */
const LONG_DEAD = 600_000;
/** Two runs that start at the same moment both step back, for up to this many milliseconds, and try again. */
const RETRY = { times: 4, wait: 60 };

/** One of several runs that have the same `job`, and so may write side by side. */
export interface Share {
  readonly job: string;
  readonly index: number;
}

interface Holder extends ProcessMark {
  readonly share?: Share;
}

interface LockOptions {
  readonly share?: Share;
  readonly signal?: AbortSignal;
  /** With this, a run waits for its turn, and hears once who has the folder. */
  readonly onWait?: (message: string) => void;
}

/** Makes the folder and keeps other runs out of it while `work` runs. Rejects with a `FileError` if one is there. */
export async function holdingFolder<T>(folder: string, options: LockOptions, work: () => Promise<T>): Promise<T> {
  const isNew = !existsSync(folder);
  await prepareFolder(folder);
  const path = join(folder, `.rbf-lock-${randomUUID()}.json`);
  const heartbeat = setInterval(touch, HEARTBEAT, path).unref();
  try {
    for (let attempt = 1; ; attempt++) {
      // A run that could not start may have taken its empty folder away.
      if (attempt > 1) await prepareFolder(folder);
      const rival = await namingFile(folder, 'written', () => {
        writeFileSync(path, JSON.stringify({ version: 1, ...thisProcess(), share: options.share }));
        return findRival(folder, path, options.share, options.signal);
      });
      if (!rival) return await work();
      rmSync(path, { force: true });
      if (attempt === RETRY.times) {
        if (!options.onWait) throw new FileError(folder, 'unwritable', inUse(rival, options.share));
        options.onWait(
          `${folder} is in use by another run of rbf, process ${rival.pid} on ${rival.host}. Waiting for it to end.`,
        );
      }
      await setTimeout(randomInt(attempt < RETRY.times ? RETRY.wait : HEARTBEAT), undefined, {
        signal: options.signal,
      });
    }
  } finally {
    clearInterval(heartbeat);
    rmSync(path, { force: true });
    // A run that could not start leaves no empty folder.
    if (isNew && !options.share && existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
  }
}

function inUse({ pid, host, share }: Holder, own?: Share): string {
  const hint = share && own ? ' Shards need the same inputs and flags, and each a number of its own.' : '';
  return `is in use by another run of rbf, process ${pid} on ${host}. Let that end, or choose another output.${hint}`;
}

/** Clears the locks of dead runs on the way. */
async function findRival(
  folder: string,
  own: string,
  share?: Share,
  signal?: AbortSignal,
): Promise<Holder | undefined> {
  const paths = readdirSync(folder).flatMap((name) => (LOCK_NAME.test(name) ? join(folder, name) : []));
  const holders = await Promise.all(
    paths.map(async (path) => {
      const holder = path === own ? undefined : readHolder(path);
      if (!holder || (share && holder.share?.job === share.job && holder.share.index !== share.index)) return undefined;
      if (isRunning(holder) ?? (await beats(path, signal))) return holder;
      rmSync(path, { force: true });
      return undefined;
    }),
  );
  return holders.find(Boolean);
}

/** A lock that is still empty is of a run that has yet to look, and will see ours. */
function readHolder(path: string): Holder | undefined {
  try {
    const holder = JSON.parse(readFileSync(path, 'utf8')) as Holder;
    return Number.isInteger(holder.pid) ? holder : undefined;
  } catch {
    return undefined;
  }
}

async function beats(path: string, signal?: AbortSignal): Promise<boolean> {
  const first = touchedAt(path);
  for (let waited = 0; waited < SILENCE && Date.now() - first < LONG_DEAD; waited += HEARTBEAT / 4) {
    await setTimeout(HEARTBEAT / 4, undefined, { signal });
    const latest = touchedAt(path);
    if (latest !== first) return latest > 0;
  }
  return false;
}

/** 0 if the file is gone. It is opened, since a network disk may otherwise answer from its cache. */
function touchedAt(path: string): number {
  try {
    const file = openSync(path, 'r');
    const { mtimeMs } = fstatSync(file);
    closeSync(file);
    return mtimeMs;
  } catch {
    return 0;
  }
}

function touch(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // If the folder is gone, the next frame will say so.
  }
}

import { type FSWatcher, watch } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { warnOfUnknown } from '@rbf/core/internal';
import { FileError } from '@rbf/io';
import { listTree, pause, readableFolder, stampOf } from './files.ts';
import { type Outlet, WATCH_OPTIONS, type WatchOptions } from './options.ts';
import { runWatcher } from './watcher.ts';

/** Milliseconds between listings of the folder. */
const POLL = 2000;
/** The pause is at least this many times as long as the listing, which keeps a large or slow share usable. */
const REST_FACTOR = 10;

/**
 * Registers and stacks the frames in a folder and its subfolders, those that are there and those that come. Resolves
 * once the signal fires or `stopWatcher` is called. Rejects with a `FileError` if it cannot start or cannot write.
 */
export async function watchFolder(folder: string, options: WatchOptions): Promise<void> {
  warnOfUnknown('watchFolder', options, WATCH_OPTIONS);
  const root = await readableFolder(folder);
  if (root === (await realpath(options.output).catch(() => undefined))) {
    throw new FileError(
      options.output,
      'unwritable',
      'is the watched folder. Choose another output; it may lie inside.',
    );
  }
  await runWatcher({ run: async (outlet) => poll(root, await realpath(options.output), outlet) }, options);
}

/** Shares send no events, or lose some, and nothing tells a share from a disk. So events only shorten the wait. */
async function poll(root: string, output: string, { signal, offer, notify }: Outlet): Promise<void> {
  const hints = new Hints(offer);
  let isLost = false;
  while (!signal.aborted) {
    const start = performance.now();
    const listing = await listTree(root, output).catch(() => undefined);
    if (isLost !== !listing) notify(listing ? `${root} is back.` : `${root} cannot be read. Waiting for it to return.`);
    isLost = !listing;
    hints.follow(listing?.folders ?? []);
    const stamps = new Map<string, string | undefined>();
    for (const file of listing?.files ?? []) if (!signal.aborted) stamps.set(file, await stampOf(file));
    // All at once, so that a backlog is taken in the order of time.
    for (const [file, stamp] of stamps) if (stamp) offer(file, stamp);
    // Work on pixels holds up a listing too, so no more than a millisecond a file is laid to the folder.
    const took = Math.min(performance.now() - start, stamps.size);
    await pause(Math.max(POLL, REST_FACTOR * took), signal);
  }
  hints.follow([]);
}

/** The system's notices of change, where it gives them. */
class Hints {
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #offer: Outlet['offer'];

  constructor(offer: Outlet['offer']) {
    this.#offer = offer;
  }

  follow(folders: readonly string[]): void {
    const wanted = new Set(folders);
    for (const folder of this.#watchers.keys()) if (!wanted.has(folder)) this.#drop(folder);
    for (const folder of folders.filter((each) => !this.#watchers.has(each))) {
      try {
        const watcher = watch(folder, { persistent: false }, (_, name) => name && this.#offer(join(folder, name)));
        this.#watchers.set(
          folder,
          watcher.on('error', () => this.#drop(folder)),
        );
      } catch {
        // Polling finds these files all the same.
      }
    }
  }

  #drop(folder: string): void {
    this.#watchers.get(folder)?.close();
    this.#watchers.delete(folder);
  }
}

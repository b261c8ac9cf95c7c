import { realpath } from 'node:fs/promises';
import { warnOfUnknown } from '@rbf/core/internal';
import { FileError } from '@rbf/io';
import { pause, readableFolder } from '../watch/files.ts';
import { type Outlet, WATCH_OPTIONS, type WatchOptions } from '../watch/options.ts';
import { runWatcher } from '../watch/watcher.ts';
import { type Api, apiAddresses, fetchHistory, fetchImageRoot, lightsInMessage, TIMEOUT } from './api.ts';
import { Finder } from './finder.ts';

export interface NinaOptions extends WatchOptions {
  /** The Advanced API plugin, as `host`, `host:port` or a URL. Its usual port is 1888. */
  readonly api: string;
  /** N.I.N.A.'s image folder as this machine sees it. Default: the one in its profile. */
  readonly images?: string;
}

/** Milliseconds between attempts to connect, and between searches for a file that has not been found. */
const RETRY = 1000;
/** Milliseconds between readings of the history. They make up for a connection that died without a word. */
const HISTORY_PERIOD = 30_000;
/** What ws says when a server is there, but not the websocket that was asked for. */
const NO_SUCH_SOCKET = /^Unexpected server response|^socket hang up/;

/** As `watchFolder`, for the light frames that N.I.N.A. has saved since it started and goes on to save. */
export async function followNina(given: NinaOptions): Promise<void> {
  warnOfUnknown('followNina', given, { ...WATCH_OPTIONS, api: true, images: true });
  const { api, images, ...options } = given;
  const [older, newer] = [apiAddresses(api, 2), apiAddresses(api, 3)];
  const root = images === undefined ? undefined : await readableFolder(images);
  const run = async (outlet: Outlet): Promise<void> => {
    const finder = new Finder(await realpath(options.output), outlet);
    let trouble: string | undefined;
    const notifyOnce = (message: string): void => {
      if (message !== trouble) outlet.notify((trouble = message));
    };
    const follow = (version: Api): Promise<void> => converse(version, root, finder, { ...outlet, notify: notifyOnce });
    const tryNewer = (error: Error): Promise<void> =>
      NO_SUCH_SOCKET.test(error.message) ? follow(newer) : Promise.reject(error);
    while (!outlet.signal.aborted) {
      await follow(older)
        .catch(tryNewer)
        .catch((error: Error) => {
          if (error instanceof FileError) throw error;
          const cause = (error as NodeJS.ErrnoException).code ?? error.message;
          if (!outlet.signal.aborted) notifyOnce(`N.I.N.A. cannot be reached at ${api} (${cause}). rbf keeps trying.`);
        });
      await pause(RETRY, outlet.signal);
    }
  };
  await runWatcher({ run, followsSequence: true }, options);
}

/** One connection, until it fails or the signal fires. */
async function converse(
  api: Api,
  images: string | undefined,
  finder: Finder,
  { signal, notify }: Outlet,
): Promise<void> {
  const { WebSocket } = await import('ws');
  const socket = new WebSocket(api.socket, { handshakeTimeout: TIMEOUT });
  let failure: Error | undefined;
  let rested = new AbortController();
  const leave = (): void => socket.terminate();
  signal.addEventListener('abort', leave);
  socket.on('error', (error) => (failure ??= error));
  socket.on('close', () => rested.abort((failure ??= new Error('the connection was closed'))));
  socket.on('open', () => rested.abort());
  socket.on('message', (data: Buffer) => {
    const lights = lightsInMessage(data.toString());
    for (const saved of lights) finder.want(saved);
    if (lights.length > 0) rested.abort();
  });
  try {
    // The history is read once the socket is open, so that no frame falls between the two.
    for (let [root, readAt] = ['', -Infinity]; !failure && !signal.aborted; await pause(RETRY, rested.signal)) {
      rested = new AbortController();
      if (socket.readyState !== socket.OPEN) continue;
      if (performance.now() - readAt > HISTORY_PERIOD) {
        root = images ?? (await profileFolder(await fetchImageRoot(api, signal)));
        for (const saved of await fetchHistory(api, signal)) finder.want(saved);
        notify(`Following N.I.N.A., which saves under ${root}`);
        readAt = performance.now();
        socket.ping();
      }
      await finder.search(root);
    }
    if (failure) throw failure;
  } finally {
    signal.removeEventListener('abort', leave);
    leave();
  }
}

function profileFolder(folder: string): Promise<string> {
  return readableFolder(folder).catch((cause: unknown) => {
    const reason = "is N.I.N.A.'s image folder, and cannot be read here. Say where it is mounted, with --images.";
    throw new FileError(folder, 'unreadable', reason, { cause });
  });
}

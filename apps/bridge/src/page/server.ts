import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { type AddressInfo, isIP } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { packageFile } from '../package-file.ts';
import type { WatchOptions } from '../watch/options.ts';
import type { Board } from './board.ts';

/** Fixed, so that a bookmark works night after night. */
const USUAL_PORT = 8723;
const FILES = new Map([
  ['/', ['index.html', 'text/html']],
  ['/main.js', ['main.js', 'text/javascript']],
  ['/style.css', ['style.css', 'text/css']],
  ['/live.css', ['live.css', 'text/css']],
  ['/uPlot.min.css', ['uPlot.min.css', 'text/css']],
]);
const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

type Reply = readonly [status: number, body: string | Uint8Array, type?: string];

export interface LivePage {
  readonly urls: readonly string[];
  close(): Promise<void>;
}

/** Serves the live page. No request changes anything, and none names a file. */
export async function servePage(board: Board, where: NonNullable<WatchOptions['page']>): Promise<LivePage> {
  const { host = '127.0.0.1', port } = where;
  const names = [host, 'localhost', hostname(), `${hostname()}.local`].map((name) => name.toLowerCase());
  const server = createServer((request, response) => {
    void answer(request, board, names)
      .catch((): Reply => [404, 'There is no such page.'])
      .then(([status, body, type = 'text/plain']) => {
        response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
      });
  });
  try {
    await listen(server, host, port ?? USUAL_PORT).catch((error: unknown) => {
      if (port !== undefined) throw error;
      return listen(server, host, 0);
    });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const wayOut = code === 'EADDRINUSE' || code === 'EACCES' ? 'another --port' : 'a --host of this machine';
    throw new Error(`The page cannot be served at ${host}:${port ?? USUAL_PORT} (${code}). Choose ${wayOut}.`, {
      cause: error,
    });
  }
  return {
    urls: urlsOf(server.address() as AddressInfo),
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

function listen(server: Server, host: string, port: number): Promise<unknown> {
  return once(server.listen(port, host), 'listening');
}

function urlsOf({ address, port }: AddressInfo): string[] {
  const own = Object.values(networkInterfaces()).flatMap((list = []) => list.filter(({ family }) => family === 'IPv4'));
  const addresses = address === '0.0.0.0' || address === '::' ? own.map((each) => each.address) : [address];
  return addresses.map((each) => `http://${each.includes(':') ? `[${each}]` : each}:${port}/`);
}

async function answer({ method, url, headers }: IncomingMessage, board: Board, names: string[]): Promise<Reply> {
  const { hostname: asked, pathname, searchParams } = new URL(`http://${headers.host ?? ''}${url}`);
  // A web site could otherwise point a name of its own at this machine, and read the page through a visitor's browser.
  if (!isIP(asked.replace(/^\[|\]$/g, '')) && !names.includes(asked)) return [403, 'Use the address that rbf printed.'];
  if (method !== 'GET' && method !== 'HEAD') return [405, 'This page is read-only.'];
  if (pathname === '/view.json') {
    return searchParams.get('after') === board.revision
      ? [204, '']
      : [200, JSON.stringify(board.view()), 'application/json'];
  }
  const preview = pathname === '/stack.jpg' && board.previewPath(searchParams.get('id') ?? '');
  if (preview) return [200, await readFile(preview), 'image/jpeg'];
  const [file, type] = FILES.get(pathname) ?? [];
  if (!file) return [404, 'There is no such page.'];
  return [200, await readFile(packageFile(`dist/page/${file}`)), `${type}; charset=utf-8`];
}

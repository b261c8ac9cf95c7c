import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';

const LOOPBACK = '127.0.0.1';
/** Any port will do, since a tunnel may change it. A name that merely resolves to loopback will not. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/;
const TOKEN_BYTES = 16;
/** Room for 100,000 landmarks. */
const MOST_BODY_BYTES = 16 << 20;
const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const PAGE_TYPES: Record<string, string> = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };
const HEADERS = {
  'Cache-Control': 'no-store',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export interface Reply {
  readonly type: string;
  readonly body: string | Uint8Array;
  /** Default 200. */
  readonly status?: number;
  /** Its Content-Security-Policy. Default: only what this server serves. */
  readonly policy?: string;
}

export type Route = (body: string, query: URLSearchParams) => Reply | Promise<Reply>;

/** Keyed by method and by the path after the token, as in `GET style.css`. No other path leads anywhere. */
export type Routes = ReadonlyMap<string, Route>;

export interface LocalServer {
  /** The page's address. It holds the secret that every request needs. */
  readonly url: string;
  close(): Promise<void>;
}

export function refusal(status: number, reason: string): Reply {
  return { status, type: 'text/plain; charset=utf-8', body: reason };
}

export function jsonReply(value: unknown): Reply {
  return { type: 'application/json', body: JSON.stringify(value) };
}

/** Routes for the files of a built page. `index.html` is served at the root. */
export function pageRoutes(folder: URL, names: readonly string[]): Promise<[string, Route][]> {
  const routeOf = async (name: string): Promise<[string, Route]> => {
    const reply = { type: `${PAGE_TYPES[extname(name)]}; charset=utf-8`, body: await readFile(new URL(name, folder)) };
    return [`GET ${name === 'index.html' ? '' : name}`, () => reply];
  };
  return Promise.all(names.map(routeOf));
}

/** Serves `routes` to this machine only, and answers no page but those that it served. Port 0 is any free one. */
export async function serveLocally(routes: Routes, port: number): Promise<LocalServer> {
  const root = `/${randomBytes(TOKEN_BYTES).toString('hex')}/`;
  const server = createServer((request, response) => {
    void answer(request, root, routes)
      .catch((error: unknown) => refusal(500, error instanceof Error ? error.message : String(error)))
      .then(({ status = 200, type, body, policy = POLICY }) =>
        response.writeHead(status, { ...HEADERS, 'Content-Type': type, 'Content-Security-Policy': policy }).end(body),
      );
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((cause: NodeJS.ErrnoException) => {
    const reason = cause.code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${cause.code})`;
    throw new Error(`Port ${port} ${reason}. Choose another, or leave the choice to rbf.`, { cause });
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}${root}`,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

async function answer(request: IncomingMessage, root: string, routes: Routes): Promise<Reply> {
  const { method, url = '', headers } = request;
  if (!OWN_HOST.test(headers.host ?? '')) return refusal(403, 'rbf answers only as 127.0.0.1 or localhost.');
  if (!isSameSecret(url.slice(0, root.length), root)) {
    return refusal(403, 'Open the whole address that rbf printed. It is new at every start.');
  }
  // A page's own GET names no origin.
  if ((method !== 'GET' || headers.origin !== undefined) && headers.origin !== `http://${headers.host}`) {
    return refusal(403, 'rbf answers only its own page.');
  }
  const [path, query] = url.slice(root.length).split('?', 2);
  const route = routes.get(`${method} ${path}`);
  if (!route) return refusal(404, 'rbf has no such page.');
  const body = await readBody(request);
  return body === undefined
    ? refusal(413, 'That is too much to send at once.')
    : route(body, new URLSearchParams(query));
}

function isSameSecret(given: string, secret: string): boolean {
  const [first, second] = [Buffer.from(given), Buffer.from(secret)];
  return first.length === second.length && timingSafeEqual(first, second);
}

/** Undefined if it is too long. It is read to its end all the same, or the sender would never see the refusal. */
async function readBody(request: AsyncIterable<Buffer>): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request) {
    length += chunk.length;
    if (length <= MOST_BODY_BYTES) chunks.push(chunk);
  }
  return length <= MOST_BODY_BYTES ? Buffer.concat(chunks).toString() : undefined;
}

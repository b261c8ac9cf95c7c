import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';

const LOOPBACK = '127.0.0.1';
/** Any port will do, since a tunnel may change it. A name that merely resolves to loopback will not. */
const OWN_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/;
const TOKEN_BYTES = 16;
/** Room for 100,000 landmarks. */
const MOST_BODY_BYTES = 16 << 20;
const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src data:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export interface Reply {
  readonly type: string;
  readonly body: string | Uint8Array;
  /** Default 200. */
  readonly status?: number;
}

/** Keyed by method and by the path after the token, as in `GET style.css`. No other path leads anywhere. */
export type Routes = ReadonlyMap<string, (body: string) => Reply | Promise<Reply>>;

export interface LocalServer {
  /** The page's address. It holds the secret that every request needs. */
  readonly url: string;
  close(): Promise<void>;
}

export function refusal(status: number, reason: string): Reply {
  return { status, type: 'text/plain; charset=utf-8', body: reason };
}

/** Serves `routes` to this machine only, and takes a POST only from a page that it served. Port 0 is any free one. */
export async function serveLocally(routes: Routes, port: number): Promise<LocalServer> {
  const root = `/${randomBytes(TOKEN_BYTES).toString('hex')}/`;
  const server = createServer((request, response) => {
    void answer(request, root, routes)
      .catch((error: unknown) => refusal(500, error instanceof Error ? error.message : String(error)))
      .then(({ status = 200, type, body }) =>
        response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body),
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
  if (!OWN_HOST.test(headers.host ?? '')) return refusal(403, 'The editor answers only as 127.0.0.1 or localhost.');
  if (!isSameSecret(url.slice(0, root.length), root)) {
    return refusal(403, 'Open the whole address that rbf edit printed. It is new at every start.');
  }
  if (method !== 'GET' && headers.origin !== `http://${headers.host}`) {
    return refusal(403, "Only the editor's own page may save.");
  }
  const route = routes.get(`${method} ${url.slice(root.length)}`);
  if (!route) return refusal(404, 'The editor has no such page.');
  const body = await readBody(request);
  return body === undefined ? refusal(413, 'That is too much to save. Use fewer landmarks.') : route(body);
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

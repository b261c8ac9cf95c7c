/** Milliseconds to wait for N.I.N.A., which can be busy while it analyses a frame. */
export const TIMEOUT = 15_000;

/** One image that N.I.N.A. has saved. */
export interface Saved {
  /** Without its folders. Plugins before 2.2.13 do not give it. */
  readonly name?: string;
  /** When it was saved, in milliseconds since 1970. */
  readonly date: number;
}

/** The addresses of the Advanced API plugin, from `host`, `host:port` or a URL. Throws a `RangeError`. */
export function apiAddresses(address: string): { rest: string; socket: string } {
  const text = address.includes('://') ? address : `http://${address}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'ws:'].includes(url.protocol)) {
    throw new RangeError(`"${address}" is no address of N.I.N.A.'s Advanced API. Give one like localhost:1888.`);
  }
  const host = /:\d+(\/|$)/.test(text) ? url.host : `${url.host}:1888`;
  return { rest: `http://${host}/v2/api`, socket: `ws://${host}/v2/socket` };
}

/** The light frames saved since N.I.N.A. started. */
export async function fetchHistory(rest: string, signal: AbortSignal): Promise<Saved[]> {
  const history = await get(`${rest}/image-history?all=true`, signal);
  return Array.isArray(history) ? history.flatMap(lightOf) : [];
}

/** The folder under which N.I.N.A. saves images, as its own machine names it. */
export async function fetchImageRoot(rest: string, signal: AbortSignal): Promise<string> {
  const root = field(await get(`${rest}/profile/show?active=true`, signal), 'ImageFileSettings', 'FilePath');
  if (typeof root !== 'string') throw new Error('its profile names no image folder');
  return root;
}

/** The light frame that a message of the websocket announces. Most messages are about other things. */
export function lightsInMessage(text: string): Saved[] {
  try {
    const response = field(JSON.parse(text), 'Response');
    return field(response, 'Event') === 'IMAGE-SAVE' ? lightOf(field(response, 'ImageStatistics')) : [];
  } catch {
    return [];
  }
}

function lightOf(statistics: unknown): Saved[] {
  const [type, name, date] = ['ImageType', 'Filename', 'Date'].map((key) => field(statistics, key));
  if (type !== 'LIGHT') return [];
  const bare = typeof name === 'string' ? name.split(/[\\/]/).at(-1) : undefined;
  return [{ name: bare || undefined, date: Date.parse(String(date)) }];
}

/** Errors come in the envelope, whatever the HTTP status. */
async function get(url: string, signal: AbortSignal): Promise<unknown> {
  const request = new AbortController();
  const abort = (): void => request.abort(new Error('it did not answer'));
  const timer = setTimeout(abort, TIMEOUT);
  signal.addEventListener('abort', abort);
  try {
    const envelope: unknown = await (await fetch(url, { signal: request.signal, redirect: 'error' })).json();
    if (field(envelope, 'Success') !== true) throw new Error(`it answered ${JSON.stringify(field(envelope, 'Error'))}`);
    return field(envelope, 'Response');
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
}

function field(json: unknown, ...keys: string[]): unknown {
  return keys.reduce((value, key) => (value as Record<string, unknown> | null | undefined)?.[key], json);
}

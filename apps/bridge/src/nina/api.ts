/** Milliseconds to wait for N.I.N.A., which can be busy while it analyses a frame. */
export const TIMEOUT = 15_000;

/** One image that N.I.N.A. has saved. */
export interface Saved {
  /** Without its folders. Plugins before 2.2.13 do not give it. */
  readonly name?: string;
  /** When it was saved, in milliseconds since 1970. */
  readonly date: number;
}

/** Where each version of the Advanced API has what we read. A plugin may serve both, and then 2 is used. */
const ROUTES = {
  2: { socket: 'socket', history: 'image-history?all=true', profile: 'profile/show?active=true' },
  3: { socket: 'ws/events', history: 'image/history?page-size=-1', profile: 'profile/settings' },
} as const;
/** What version 3 answers to a request for a history that is empty. */
const NOT_FOUND = 404;

export interface Api {
  readonly version: keyof typeof ROUTES;
  readonly rest: string;
  readonly socket: string;
}

/** The addresses of the Advanced API plugin, from `host`, `host:port` or a URL. Throws a `RangeError`. */
export function apiAddresses(address: string, version: Api['version'] = 2): Api {
  const text = address.includes('://') ? address : `http://${address}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['http:', 'ws:'].includes(url.protocol)) {
    throw new RangeError(`"${address}" is no address of N.I.N.A.'s Advanced API. Give one like localhost:1888.`);
  }
  const base = `${/:\d+(\/|$)/.test(text) ? url.host : `${url.host}:1888`}/v${version}`;
  return { version, rest: `http://${base}/api`, socket: `ws://${base}/${ROUTES[version].socket}` };
}

/** The light frames saved since N.I.N.A. started. */
export async function fetchHistory(api: Api, signal: AbortSignal): Promise<Saved[]> {
  const history = await get(api, 'history', signal);
  return Array.isArray(history) ? history.flatMap(lightOf) : [];
}

/** The folder under which N.I.N.A. saves images, as its own machine names it. */
export async function fetchImageRoot(api: Api, signal: AbortSignal): Promise<string> {
  const root = field(await get(api, 'profile', signal), 'ImageFileSettings', 'FilePath');
  if (typeof root !== 'string') throw new Error('its profile names no image folder');
  return root;
}

/** The light frame that a message of the websocket announces, in either version. Most messages are about other things. */
export function lightsInMessage(text: string): Saved[] {
  try {
    const message: unknown = JSON.parse(text);
    if (field(message, 'Event') === 'image-saved') return lightOf(field(message, 'Data'));
    const response = field(message, 'Response');
    return field(response, 'Event') === 'IMAGE-SAVE' ? lightOf(field(response, 'ImageStatistics')) : [];
  } catch {
    return [];
  }
}

function lightOf(statistics: unknown): Saved[] {
  const [type, name] = ['ImageType', 'Filename'].map((key) => field(statistics, key));
  if (type !== 'LIGHT') return [];
  const bare = typeof name === 'string' ? name.split(/[\\/]/).at(-1) : undefined;
  const date = field(statistics, 'ExposureSave') ?? field(statistics, 'Date');
  return [{ name: bare || undefined, date: Date.parse(String(date)) }];
}

/** Version 2 wraps its answer in an envelope that tells of errors, whatever the HTTP status. Version 3 uses the status. */
async function get({ version, rest }: Api, route: 'history' | 'profile', signal: AbortSignal): Promise<unknown> {
  const request = new AbortController();
  const abort = (): void => request.abort(new Error('it did not answer'));
  const timer = setTimeout(abort, TIMEOUT);
  signal.addEventListener('abort', abort);
  try {
    const response = await fetch(`${rest}/${ROUTES[version][route]}`, { signal: request.signal, redirect: 'error' });
    const text = await response.text();
    if (version === 3 && route === 'history' && response.status === NOT_FOUND) return [];
    if (version === 3 && !response.ok) throw new Error(`it answered ${response.status} ${response.statusText}`);
    const body: unknown = JSON.parse(text);
    if (version === 3) return body;
    if (field(body, 'Success') !== true) throw new Error(`it answered ${JSON.stringify(field(body, 'Error'))}`);
    return field(body, 'Response');
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
}

function field(json: unknown, ...keys: string[]): unknown {
  return keys.reduce((value, key) => (value as Record<string, unknown> | null | undefined)?.[key], json);
}

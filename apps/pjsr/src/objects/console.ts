import type { Stream } from '../host/services.ts';
import { call } from '../runtime.ts';
import { messageOf } from '../script-error.ts';
import { ByteArray } from './byte-array.ts';

type Writer = (...parts: unknown[]) => void;
type Kind = 'write' | 'note' | 'warning' | 'critical';

export interface ScriptConsole extends Record<Kind | `${Kind}ln` | 'log', Writer> {
  abortEnabled: boolean;
  /** Always false: Ctrl-C stops a script wherever it is. */
  readonly abortRequested: boolean;
  show(): void;
  hide(): void;
  flush(): void;
  clear(): void;
  /** Starts to keep a copy of all that is written. */
  beginLog(): void;
  logText(): ByteArray;
  endLog(): ByteArray;
}

/** Only PixInsight's own tags go, so that `a <x> b` stays as written. */
const MARKUP =
  /<raw>([^]*?)(?:<\/raw>|$)|<\/?(end|beg|cbr|br|clr|clrbol|clreol|flush|reset-font|no-?wrap|wrap|[biups]|su[bp]|code)\s*\/?>|&(\w+);/g;
const ENTITIES: Readonly<Record<string, string>> = {
  lt: '<',
  gt: '>',
  amp: '&',
  quot: '"',
  nbsp: ' ',
  deg: '°',
  copy: '©',
};
// eslint-disable-next-line no-control-regex -- Colour codes start with the escape character.
const COLOUR = /\x1b\[[\d;]*m/g;

const atLineStart = { stdout: true, stderr: true };
let log: string | undefined;

function print(text: string, stream: Stream): void {
  if (text === '') return;
  atLineStart[stream] = text.endsWith('\n');
  if (log !== undefined) log += text;
  call('print', text, stream);
}

export function withoutMarkup(text: string, startsLine = true): string {
  // A conditional break is marked by NUL until we know what precedes it.
  const marked = text.replace(COLOUR, '').replace(MARKUP, (whole, raw?: string, tag?: string, entity: string = '') => {
    if (tag) return tag === 'cbr' ? '\0' : tag === 'br' || whole === '</p>' ? '\n' : '';
    return raw ?? ENTITIES[entity] ?? whole;
  });
  return marked.split('\0').reduce((done, part) => {
    const isBroken = done === '' ? startsLine : done.endsWith('\n');
    return done + (isBroken ? '' : '\n') + part;
  });
}

function writer(stream: Stream, end = ''): Writer {
  return (...parts) => print(withoutMarkup(parts.map(String).join(''), atLineStart[stream]) + end, stream);
}

/** A line of our own, for the user. */
export function warn(text: string): void {
  print(`${atLineStart.stderr ? '' : '\n'}${text}\n`, 'stderr');
}

/** For calls that tell a script of failure only by their result. The user still learns the cause. */
export function reportingFailure<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    warn(messageOf(error));
    return undefined;
  }
}

const warned = new Set<string>();

export function warnOnce(text: string): void {
  if (!warned.has(text)) warn(text);
  warned.add(text);
}

export const cout = (text: string): void => print(String(text), 'stdout');
export const cerr = (text: string): void => print(String(text), 'stderr');
export const coutln = (text = ''): void => cout(`${text}\n`);
export const cerrln = (text = ''): void => cerr(`${text}\n`);
/** For calls that have no meaning without a screen or a buffer. */
export const nothing = (): void => {};

export const scriptConsole: ScriptConsole = {
  write: writer('stdout'),
  writeln: writer('stdout', '\n'),
  log: writer('stdout', '\n'),
  note: writer('stdout'),
  noteln: writer('stdout', '\n'),
  warning: writer('stderr'),
  warningln: writer('stderr', '\n'),
  critical: writer('stderr'),
  criticalln: writer('stderr', '\n'),
  abortEnabled: false,
  abortRequested: false,
  show: nothing,
  hide: nothing,
  flush: nothing,
  clear: nothing,
  beginLog: () => void (log = ''),
  logText: () => new ByteArray(log ?? ''),
  endLog() {
    const text = new ByteArray(log ?? '');
    log = undefined;
    return text;
  },
};

import { warnOnce } from '../objects/console.ts';

/** These tables are filled by the process, so they are no parameters. */
const RESULTS = ['outputData', 'outputFileData', 'imageData', 'results'];
/** Parameters that many processes have, and that change no result. */
const HARMLESS = /^(noGUIMessages|use\w+Threads|max\w+Threads|fileThreadOverload|memoryLoad\w+|outputHints)$/;
/** Other hints, such as those for the rows' order or the samples' range, would change what is read. */
const USUAL_HINTS =
  /\b(fits-keywords|properties|normalize|raw|cfa|signed-is-physical|use-roworder-keywords|verbosity \d)(?![\w-])/g;

/** What all processes share. A process's parameters are its own fields, and their first values are the defaults. */
export class ProcessInstance {
  processId(): string {
    return 'ProcessInstance';
  }

  /** In PixInsight this opens the process's window, and does not run it. */
  launch(): boolean {
    return true;
  }

  launchInterface(): boolean {
    return true;
  }

  /** Script text that makes this instance again. */
  toSource(...[, name = 'P']: [language?: string, name?: string]): string {
    const lines = parametersOf(this).map(([key, value]) => `${name}.${key} = ${JSON.stringify(value)};\n`);
    return `var ${name} = new ${this.processId()};\n${lines.join('')}`;
  }
}

function parametersOf(process: object): [string, unknown][] {
  return Object.entries(process).filter(([name, value]) => !RESULTS.includes(name) && typeof value !== 'function');
}

/** Classic scripts find constants on the prototype, and V8 scripts on the class. */
export type WithConstants<Name extends string, Base> = (new () => Base & Record<Name, number>) &
  Readonly<Record<Name, number>>;

/** Each list of names is an enumeration, numbered from 0. */
export function withConstants<Name extends string, Base extends object>(
  base: new () => Base,
  enumerations: Readonly<Record<string, readonly Name[]>>,
): WithConstants<Name, Base> {
  const derived = class extends (base as new () => object) {};
  for (const [value, name] of Object.values(enumerations).flatMap((names) => [...names.entries()])) {
    for (const owner of [derived, derived.prototype]) Object.defineProperty(owner, name, { value, writable: true });
  }
  return derived as WithConstants<Name, Base>;
}

export interface Review {
  /** A new instance. */
  readonly defaults: object;
  /** Whether a parameter has its effect. */
  readonly isUsed: (name: string) => boolean;
  /** With this, the parameters that match, and those of threads and memory, are ignored without a word. */
  readonly harmless?: readonly RegExp[];
  readonly enumerations?: Readonly<Record<string, readonly string[]>>;
}

const listed = new Set<string>();

/** Throws if a parameter that we use is unfit. Lists, once, the others that the script has changed or invented. */
export function reviewParameters(
  owner: string,
  process: object,
  { defaults, isUsed, harmless, enumerations = {} }: Review,
): void {
  const initial = new Map(parametersOf(defaults));
  const ignored: string[] = [];
  for (const [name, value] of parametersOf(process)) {
    if (initial.has(name) && isUsed(name)) {
      checkValue(`${owner}.${name}`, value, initial.get(name), enumerations[name]);
    } else if (harmless && isHarmless(name, value, harmless)) {
      continue;
    } else if (!(initial.has(name) && isSame(value, initial.get(name))) && !listed.has(`${owner}.${name}`)) {
      listed.add(`${owner}.${name}`);
      ignored.push(name);
    }
  }
  if (ignored.length > 0) warnOnce(`Warning: rbf's ${owner} ignores ${ignored.join(', ')}.`);
}

function isHarmless(name: string, value: unknown, patterns: readonly RegExp[]): boolean {
  if (name === 'inputHints') return String(value).replace(USUAL_HINTS, '').trim() === '';
  return [HARMLESS, ...patterns].some((pattern) => pattern.test(name));
}

function isSame(value: unknown, initial: unknown): boolean {
  if (typeof initial === 'boolean') return Boolean(value) === initial;
  // PixInsight keeps reals in 32 bits, and scripts copied from it show the rounding.
  if (typeof initial === 'number') return Math.fround(Number(value)) === Math.fround(initial);
  return JSON.stringify(value) === JSON.stringify(initial);
}

function checkValue(name: string, value: unknown, initial: unknown, choices?: readonly string[]): void {
  const refuse = (wanted: string): never => {
    throw new TypeError(`${name} must be ${wanted}, not ${typeof value === 'string' ? `"${value}"` : String(value)}.`);
  };
  if (choices && !(typeof value === 'number' && value in choices)) refuse(`one of the constants ${choices.join(', ')}`);
  if (typeof initial === 'number' && !Number.isFinite(value)) refuse('a number');
  if (typeof initial === 'string' && typeof value !== 'string') refuse('a string');
  if (typeof initial === 'boolean' && typeof value === 'string') refuse('true or false');
  if (Array.isArray(initial) && !Array.isArray(value)) refuse('an array');
}

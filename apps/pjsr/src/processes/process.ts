import { warnOnce } from '../objects/console.ts';

/** These are filled by the process, so they are no parameters. */
const RESULTS = /^(outputData|outputFileData|imageData|results|numberOf\w+|total\w+)$/;
/** Parameters that many processes have, and that change no result. */
const HARMLESS = /^(noGUIMessages|use\w+Threads|max\w+Threads|fileThreadOverload|memoryLoad\w+|outputHints)$/;
/** Other hints, such as those for the rows' order or the samples' range, would change what is read. */
const USUAL_HINTS =
  /\b(fits-keywords|properties|normalize|raw|cfa|signed-is-physical|use-roworder-keywords|only-first-image|verbosity \d)(?![\w-])/g;

/** What all processes share. A process's parameters are its own fields, and their first values are the defaults. */
export class ProcessInstance {
  #description = '';

  processId(): string {
    return 'ProcessInstance';
  }

  /** Takes over the parameters of another instance of the same process. */
  assign(other: this): void {
    if (!(other instanceof ProcessInstance) || other.processId() !== this.processId()) {
      throw new TypeError(`${this.processId()} can only be copied from another ${this.processId()}.`);
    }
    for (const [name, value] of other.parameters()) {
      Reflect.set(this, name, Array.isArray(value) ? structuredClone(value) : value);
    }
  }

  description(): string {
    return this.#description;
  }

  setDescription(text: string): void {
    this.#description = String(text);
  }

  /** Parameters are checked when the process runs. */
  validate(): boolean {
    return true;
  }

  canExecuteGlobal(): boolean {
    return 'executeGlobal' in this;
  }

  canExecuteOn(view: { readonly isNull: boolean }): boolean {
    return 'executeOn' in this && !view.isNull;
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
    const lines = this.parameters().map(([key, value]) => `${name}.${key} = ${JSON.stringify(value)};\n`);
    return `var ${name} = new ${this.processId()};\n${lines.join('')}`;
  }

  /** @internal */
  parameters(): [string, unknown][] {
    return parametersOf(this);
  }
}

/** Lets `new Process(other)` make a copy. A base class cannot, since the fields of its heirs are set after it. */
export function withCopying<Process extends new () => ProcessInstance>(process: Process): Process {
  return new Proxy(process, {
    construct(target, [other]: [ProcessInstance?], derived): ProcessInstance {
      const made = Reflect.construct(target, [], derived) as ProcessInstance;
      if (other !== undefined) made.assign(other);
      return made;
    },
  });
}

function parametersOf(process: object): [string, unknown][] {
  return Object.entries(process).filter(([name, value]) => !RESULTS.test(name) && typeof value !== 'function');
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
  /** The parameters that match change no result, so they draw no warning. Nor do those of threads and memory. */
  readonly harmless?: readonly RegExp[];
  readonly enumerations?: Readonly<Record<string, readonly string[]>>;
}

const listed = new Set<string>();

/** Throws if a parameter that we use is unfit. Lists, once, the others that the script has changed or invented. */
export function reviewParameters(
  owner: string,
  process: object,
  { defaults, isUsed, harmless = [], enumerations = {} }: Review,
): void {
  const initial = new Map(parametersOf(defaults));
  const ignored: string[] = [];
  for (const [name, value] of parametersOf(process)) {
    if (initial.has(name) && isUsed(name)) {
      checkValue(`${owner}.${name}`, value, initial.get(name), enumerations[name]);
    } else if (isHarmless(name, value, harmless)) {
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

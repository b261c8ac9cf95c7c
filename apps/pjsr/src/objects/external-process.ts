import { Buffer } from 'node:buffer';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import type { Launch, ProgramEvent, Redirection } from '../host/programs.ts';
import { call } from '../runtime.ts';
import { messageOf } from '../script-error.ts';
import { ByteArray } from './byte-array.ts';
import { warn } from './console.ts';
import { ProcessError, ProcessExitStatus } from './constants.ts';

/** In milliseconds: PixInsight's limit for a wait that names none. */
const DEFAULT_WAIT = 6000;
/** In milliseconds. Scripts spin on `processEvents()`, which would otherwise take a core from the program they wait for. */
const IDLE_WAIT = 5;
const LONGEST_POLL = 1000;

const listeners = new Map<number, (event: ProgramEvent) => void>();
const undelivered: ProgramEvent[] = [];

function deliverEvents(wait: number): void {
  if (listeners.size === 0) return;
  // A handler may ask for events itself, and the order must survive that.
  if (undelivered.length === 0) undelivered.push(...call('poll', Math.min(wait, LONGEST_POLL)));
  for (let event; (event = undelivered.shift());) listeners.get(event.pid)?.(event);
}

/** Calls the handlers of running programs. */
export function processEvents(): void {
  deliverEvents(IDLE_WAIT);
}

/** With no list of arguments, `program` is a whole command, in which double quotes keep spaces. */
function launchOf(program: string, args?: readonly unknown[]): Launch {
  if (args) return { program, args: args.map(String) };
  const [first = '', ...rest] = (program.match(/(?:"[^"]*"|\S)+/g) ?? []).map((word) => word.replaceAll('"', ''));
  return { program: first, args: rest };
}

function start(launch: Launch): number | undefined {
  try {
    return call('start', launch);
  } catch (error) {
    const cause = /spawn.*ENOENT/.test(messageOf(error))
      ? 'it, or its working directory, does not exist'
      : messageOf(error);
    warn(`ExternalProcess cannot start ${launch.program}: ${cause}.`);
    return undefined;
  }
}

export class ExternalProcess {
  workingDirectory = '';
  /** The program's whole environment, each as `NAME=value`. At first it is the script's. */
  environment: string[] = Object.entries(process.env).map(([name, value]) => `${name}=${value}`);
  /** The last `ProcessError`, and `Unknown` if there has been none. */
  error: number = ProcessError.Unknown;
  pid = 0;
  exitCode = 0;
  exitStatus: number = ProcessExitStatus.NormalExit;
  /** Always false: `start` returns once the program runs or has failed to. */
  readonly isStarting: boolean = false;
  onStarted: (() => void) | null = null;
  onStandardOutputDataAvailable: (() => void) | null = null;
  onStandardErrorDataAvailable: (() => void) | null = null;
  onFinished: ((exitCode: number, exitStatus: number) => void) | null = null;
  onError: ((code: number) => void) | null = null;
  readonly #unread: Record<'stdout' | 'stderr', Uint8Array[]> = { stdout: [], stderr: [] };
  readonly #files: (Redirection | undefined)[] = [];
  #running = false;

  constructor(program?: string, args?: readonly unknown[]) {
    if (program !== undefined) this.start(program, args);
  }

  /** Runs a program to its end. Gives its exit code, −1 if it crashed, or −2 if it could not start. */
  static execute(program: string, args?: readonly unknown[]): number {
    const child = new ExternalProcess(program, args);
    child.onStandardOutputDataAvailable = () => call('print', String(child.stdout), 'stdout');
    child.onStandardErrorDataAvailable = () => call('print', String(child.stderr), 'stderr');
    child.closeStandardInput();
    child.waitForFinished(-1);
    return child.exitCode;
  }

  /** Gives the process id, or 0 if it could not start. */
  static startDetached(program: string, args?: readonly unknown[], workingDirectory?: string): number {
    return start({ ...launchOf(program, args), cwd: workingDirectory || undefined, detached: true }) ?? 0;
  }

  get isRunning(): boolean {
    if (this.#running) deliverEvents(0);
    return this.#running;
  }

  /** What the program has written since this was last read. */
  get stdout(): ByteArray {
    return new ByteArray(Buffer.concat(this.#unread.stdout.splice(0)));
  }

  get stderr(): ByteArray {
    return new ByteArray(Buffer.concat(this.#unread.stderr.splice(0)));
  }

  get standardOutput(): ByteArray {
    return this.stdout;
  }

  get standardError(): ByteArray {
    return this.stderr;
  }

  start(program: string, args?: readonly unknown[]): boolean {
    if (this.#running) throw new Error('This ExternalProcess is still running. Wait for it, or make another.');
    const settings = this.environment.map((setting) => setting.split(/(?<!^)=(.*)/s, 2) as [string, string]);
    const env = settings.length > 0 ? Object.fromEntries(settings) : undefined;
    this.pid =
      start({ ...launchOf(program, args), cwd: this.workingDirectory || undefined, env, files: this.#files }) ?? 0;
    this.#running = this.pid !== 0;
    this.error = this.#running ? ProcessError.Unknown : ProcessError.FailedToStart;
    this.exitCode = this.#running ? 0 : -2;
    if (this.#running) {
      listeners.set(this.pid, (event) => this.#hear(event));
      this.onStarted?.();
    } else {
      this.onError?.(this.error);
    }
    return this.pid !== 0;
  }

  /** These three are for the next `start`. An empty path ends the redirection. */
  redirectStandardInput(path: string): void {
    this.#redirect(0, path, 'r');
  }

  redirectStandardOutput(path: string, append = false): void {
    this.#redirect(1, path, append ? 'a' : 'w');
  }

  redirectStandardError(path: string, append = false): void {
    this.#redirect(2, path, append ? 'a' : 'w');
  }

  waitForStarted(milliseconds?: number): boolean;
  waitForStarted(): boolean {
    return this.pid !== 0;
  }

  /** A negative time waits for ever. */
  waitForFinished(milliseconds: number = DEFAULT_WAIT): boolean {
    const deadline = milliseconds < 0 ? Infinity : performance.now() + milliseconds;
    do deliverEvents(this.#running ? deadline - performance.now() : 0);
    while (this.#running && performance.now() < deadline);
    return this.pid !== 0 && !this.#running;
  }

  write(input: string | ByteArray): void {
    call('feed', this.pid, new ByteArray(input).bytes);
  }

  closeStandardInput(): void {
    call('feed', this.pid);
  }

  terminate(): void {
    call('signal', this.pid, 'SIGTERM');
  }

  kill(): void {
    call('signal', this.pid, 'SIGKILL');
  }

  #redirect(stream: number, path: string, flags: Redirection['flags']): void {
    if (typeof path !== 'string') throw new TypeError("rbf's ExternalProcess can be redirected only to a file.");
    this.#files[stream] = path ? { path, flags } : undefined;
  }

  #hear(event: ProgramEvent): void {
    if (event.type !== 'exit') {
      this.#unread[event.type].push(event.bytes);
      return event.type === 'stdout' ? this.onStandardOutputDataAvailable?.() : this.onStandardErrorDataAvailable?.();
    }
    listeners.delete(event.pid);
    this.#running = false;
    this.exitCode = event.code ?? -1;
    this.exitStatus = event.code === null ? ProcessExitStatus.CrashedExit : ProcessExitStatus.NormalExit;
    if (event.code === null) this.error = ProcessError.Crashed;
    if (event.code === null) this.onError?.(this.error);
    this.onFinished?.(this.exitCode, this.exitStatus);
  }
}

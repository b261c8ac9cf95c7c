import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { commandFor } from './batch-files.ts';

export interface Launch {
  readonly program: string;
  readonly args: readonly string[];
  readonly cwd?: string;
  /** The whole environment. Default: ours. */
  readonly env?: Readonly<Record<string, string>>;
  /** Files in the place of the standard input, output and error. */
  readonly files?: readonly (Redirection | undefined)[];
  /** Let it outlive the script, with its output dropped. */
  readonly detached?: boolean;
}

export interface Redirection {
  readonly path: string;
  readonly flags: 'r' | 'w' | 'a';
}

export type ProgramEvent = { readonly pid: number } & (
  | { readonly type: 'stdout' | 'stderr'; readonly bytes: Uint8Array }
  | { readonly type: 'exit'; readonly code: number | null }
);

/** The programs that one script has started, and what they did since it last asked. */
export class Programs {
  readonly #running = new Map<number, ChildProcess>();
  #events: ProgramEvent[] = [];
  #wake: (() => void) | undefined;

  /** Gives the process id. No shell is involved, but for a batch file on Windows. */
  async start({ program, args, cwd, env, files = [], detached }: Launch): Promise<number> {
    const command = commandFor(program, args, process.platform);
    const stdio: (number | 'ignore' | 'pipe')[] = [];
    let child: ChildProcess;
    try {
      for (const file of [files[0], files[1], files[2]]) {
        stdio.push(file ? openSync(file.path, file.flags) : detached ? 'ignore' : 'pipe');
      }
      const options = { cwd, env, detached, stdio, windowsHide: true, windowsVerbatimArguments: command.isQuoted };
      child = spawn(command.program, command.args, options);
    } finally {
      for (const file of stdio) if (typeof file === 'number') closeSync(file);
    }
    await new Promise((resolve, reject) => child.once('spawn', resolve).on('error', reject));
    const pid = child.pid as number;
    if (detached) {
      child.unref();
      return pid;
    }
    this.#running.set(pid, child);
    for (const type of ['stdout', 'stderr'] as const) {
      child[type]?.on('data', (chunk: Buffer) => this.#report({ pid, type, bytes: new Uint8Array(chunk) }));
    }
    // A program may end without reading its input.
    child.stdin?.on('error', () => {});
    child.on('close', (code) => {
      this.#running.delete(pid);
      this.#report({ pid, type: 'exit', code });
    });
    return pid;
  }

  /** Sends text to the program's input, or closes the input if there is none. */
  feed(pid: number, input?: string | Uint8Array): void {
    const stdin = this.#running.get(pid)?.stdin;
    if (input === undefined) stdin?.end();
    else stdin?.write(input);
  }

  signal(pid: number, signal: 'SIGTERM' | 'SIGKILL'): void {
    this.#running.get(pid)?.kill(signal);
  }

  /** Waits at most this long for something to happen. */
  async poll(milliseconds: number): Promise<ProgramEvent[]> {
    if (this.#events.length === 0 && milliseconds > 0) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        timer = setTimeout(resolve, milliseconds);
      });
      clearTimeout(timer);
    }
    const events = this.#events;
    this.#events = [];
    return events;
  }

  /** A program that was not detached ends with the script. */
  stopAll(): void {
    this.#wake?.();
    for (const child of this.#running.values()) {
      child.kill();
      for (const stream of child.stdio) stream?.destroy();
      child.unref();
    }
  }

  #report(event: ProgramEvent): void {
    this.#events.push(event);
    this.#wake?.();
  }
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';

/** Otherwise V8 sets 10 GB of addresses aside for each WebAssembly instance. It can only be given at the start. */
const NO_GUARD_PAGES = '--disable-wasm-trap-handler';
/** Marks the process that `restartWithinLimit` starts. */
const RESTARTED = 'RBF_RESTARTED';
/** The C library sets 64 MB aside for each of these, and would make eight for each core. */
const MALLOC_ARENAS = '2';

/** In bytes, as `ulimit -v` and the schedulers of clusters set it. Undefined if there is none. */
export function addressSpaceLimit(): number | undefined {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1]) || undefined;
  } catch {
    return undefined;
  }
}

/** Under a limit, runs the command in a process that keeps to it, and gives true once that has ended. */
export async function restartWithinLimit(): Promise<boolean> {
  if (process.env[RESTARTED]) {
    delete process.env[RESTARTED];
    // If the first process is killed outright, this one must not write on.
    process.on('disconnect', () => process.kill(process.pid, 'SIGKILL')).channel?.unref();
  }
  const isNeeded = !process.execArgv.includes(NO_GUARD_PAGES) && addressSpaceLimit() !== undefined;
  if (!isNeeded || !process.allowedNodeEnvironmentFlags.has(NO_GUARD_PAGES)) return false;
  const child = spawn(process.execPath, [NO_GUARD_PAGES, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    env: { MALLOC_ARENA_MAX: MALLOC_ARENAS, ...process.env, [RESTARTED]: '1' },
  });
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  for (const signal of signals) process.on(signal, () => child.kill(signal));
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  for (const each of signals) process.removeAllListeners(each);
  if (code === null) process.kill(process.pid, signal);
  process.exitCode = code ?? undefined;
  return true;
}

import { execFileSync } from 'node:child_process';
import { available, PYTHON } from '../config/needs.js';

export { available };

/** Seconds on the clock and of CPU time, each the least of several runs: other load only ever adds. */
export async function time(work, runs = 5) {
  const best = { wall: Infinity, cpu: Infinity };
  for (let run = 0; run < runs; run++) {
    const [start, used] = [performance.now(), process.cpuUsage()];
    await work();
    const { user, system } = process.cpuUsage(used);
    best.wall = Math.min(best.wall, (performance.now() - start) / 1e3);
    best.cpu = Math.min(best.cpu, (user + system) / 1e6);
  }
  return best;
}

/** Undefined if either figure is missing. */
export function ratio(first, second) {
  return first === undefined || second === undefined ? undefined : first / second;
}

const PRELUDE = `
import json, sys, time as clock
data = json.load(sys.stdin)
def time(work, runs=5):
    best = dict(wall=float("inf"), cpu=float("inf"))
    for _ in range(runs):
        start, used = clock.perf_counter(), clock.process_time()
        work()
        best = dict(wall=min(best["wall"], clock.perf_counter() - start), cpu=min(best["cpu"], clock.process_time() - used))
    return best
`;

/**
 * Runs Python code that is given `data` and `time(work, runs)`, and returns what it assigns to `result`. Undefined if
 * one of the modules is not installed.
 */
export function python(modules, code, data = null) {
  if (!available(...modules.map((name) => `python:${name}`))) return undefined;
  // These pin OpenBLAS to an old processor's kernels, which would be unfair to the peer.
  const env = { ...process.env, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const input = JSON.stringify(data, (_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value));
  const script = `${PRELUDE}\n${code}\njson.dump(result, sys.stdout)`;
  return JSON.parse(execFileSync(PYTHON, ['-c', script], { input, env, maxBuffer: Infinity }));
}

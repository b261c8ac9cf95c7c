import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { Registrar } from '@rbf/register';
import { type Engine, engineOf, type Run } from '@rbf/register/internal';
import { threadGigabytes } from './memory.ts';
import type { StackOptions } from './options.ts';
import type * as tasks from './worker.ts';

/** A registrar's threads, for the functions of `worker.ts`. */
export interface Workers {
  readonly pool: Engine['workers'];
  readonly run: Run<typeof tasks>;
  readonly threads: number;
}

/** With as many threads as a stack's memory allows. */
export function stackRegistrar({ threads, memory }: Pick<StackOptions, 'threads' | 'memory'>): Registrar {
  return new Registrar({ threads, memory: threadGigabytes(memory) });
}

export function workersOf(registrar: Registrar, signal?: AbortSignal): Workers {
  const pool = engineOf(registrar).workers;
  const module = pathToFileURL(createRequire(import.meta.url).resolve('#worker')).href;
  return { pool, run: pool.runner(signal, module), threads: pool.threads };
}

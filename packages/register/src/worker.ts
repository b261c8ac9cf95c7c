import { parentPort } from 'node:worker_threads';
import { packError } from './pool/errors.ts';
import type { Reply, Request } from './pool/pool.ts';
import * as tasks from './pool/tasks.ts';

async function answer({ task, inputs }: Request): Promise<Reply> {
  try {
    return { result: await (tasks[task] as (...inputs: readonly unknown[]) => unknown)(...inputs) };
  } catch (error) {
    return { error: packError(error) };
  }
}

parentPort?.on('message', (request: Request | null) => {
  // On a worker thread this ends only the thread.
  if (!request) process.exit();
  void answer(request).then((reply) => parentPort?.postMessage(reply));
});

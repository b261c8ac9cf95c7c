import { parentPort } from 'node:worker_threads';
import * as ownTasks from './tasks.ts';
import { packError, type Reply, type Request } from './threads/messages.ts';

type Tasks = Record<string, (...inputs: readonly unknown[]) => unknown>;

async function answer({ module, task, inputs }: Request): Promise<Reply> {
  try {
    const tasks = (module ? await import(module) : ownTasks) as Tasks;
    return { result: await tasks[task](...inputs) };
  } catch (error) {
    return { error: packError(error) };
  }
}

parentPort?.on('message', (request: Request | null) => {
  // On a worker thread this ends only the thread.
  if (!request) process.exit();
  void answer(request).then((reply) => parentPort?.postMessage(reply));
});

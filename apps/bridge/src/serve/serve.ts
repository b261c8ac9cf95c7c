import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { warnOfUnknown } from '@rbf/core/internal';
import { Registrar, type RegistrarOptions } from '@rbf/register';
import { createMethods } from './methods.ts';
import { RpcServer } from './rpc.ts';

export interface ServeOptions extends RegistrarOptions {
  /** Cancels the requests that are running, and ends the service. */
  readonly signal?: AbortSignal;
}

/** Answers JSON-RPC requests, one to a line. Resolves when the input has ended and every request is answered. */
export async function serve(input: Readable, output: Writable, options: ServeOptions = {}): Promise<void> {
  warnOfUnknown('serve', options, { threads: true, memory: true, signal: true });
  const { signal, threads } = options;
  const registrar = new Registrar({ threads, memory: options.memory });
  const server = new RpcServer(createMethods(registrar), (message) => output.write(`${asciiJson(message)}\n`));
  const cancelAll = (): void => server.cancelAll();
  const answering = new Set<Promise<unknown>>();
  signal?.addEventListener('abort', cancelAll);
  try {
    for await (const line of createInterface({ input, signal, crlfDelay: Infinity })) {
      // Trimming also drops the byte-order mark with which .NET's writers begin.
      if (line.trim() === '') continue;
      const answer: Promise<unknown> = server.receive(line.trim()).then(() => answering.delete(answer));
      answering.add(answer);
    }
    await Promise.all(answering);
  } finally {
    signal?.removeEventListener('abort', cancelAll);
    await registrar.close();
  }
}

/** In ASCII, a reply means the same whichever code page the client's pipe assumes. */
function asciiJson(message: object): string {
  return JSON.stringify(message).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

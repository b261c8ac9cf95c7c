import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Image } from '@rbf/core';
import type { ImageFile } from '@rbf/io';
import { messageOf } from '../script-error.ts';
import type { Services } from './services.ts';

/**
 * Scripts are synchronous, while image files and child processes are not. So a script runs on its own thread, which
 * sleeps on `flag` while the main thread answers.
 */
export interface Channel {
  readonly port: MessagePort;
  readonly flag: Int32Array;
}

type Request = [name: keyof Services, ...parameters: unknown[]];
type Reply = { value: unknown } | { error: string };

/** Handing a frame's memory over costs nothing, while copying it costs as much as resampling it. */
function buffersOf(image?: Image): ArrayBuffer[] {
  return [...new Set(image?.channels.map(({ buffer }) => buffer as ArrayBuffer))];
}

/** The main thread's end. */
export function serve({ port, flag }: Channel, services: Services): void {
  async function answer([name, ...parameters]: Request): Promise<void> {
    try {
      const value = await (services[name] as (...parameters: unknown[]) => unknown)(...parameters);
      port.postMessage({ value } satisfies Reply, name === 'readImage' ? buffersOf((value as ImageFile).image) : []);
    } catch (error) {
      port.postMessage({ error: messageOf(error) } satisfies Reply);
    }
    Atomics.store(flag, 0, 1);
    Atomics.notify(flag, 0);
  }
  port.on('message', (request: Request) => void answer(request));
}

/** The script's end. The pixels of `gift` leave this thread. */
export function ask({ port, flag }: Channel, request: Request, gift?: Image): unknown {
  Atomics.store(flag, 0, 0);
  port.postMessage(request, buffersOf(gift));
  // A wake-up may be a late one, meant for the request before.
  while (Atomics.load(flag, 0) === 0) Atomics.wait(flag, 0, 0);
  const reply = receiveMessageOnPort(port)?.message as Reply;
  if ('error' in reply) throw new Error(reply.error);
  return reply.value;
}

import { workerData } from 'node:worker_threads';
import { ask, type Channel } from './host/channel.ts';
import type { Services } from './host/services.ts';
import type { Place } from './script-error.ts';
import type { Dialect } from './source/preprocess.ts';

export interface Job {
  readonly file: string;
  readonly args: string[];
  readonly settingsFile: string;
  readonly channel: Channel;
}

export interface Failure {
  readonly place: Place;
  readonly reason: string;
  readonly started: boolean;
}

/** A thread runs one script and ends, so the script's state can live in modules. */
export const job = workerData as Job;
export const engine: { dialect: Dialect } = { dialect: 'classic' };

/** Has the main thread do something, and waits for it. */
export function call<Name extends keyof Services>(
  name: Name,
  ...parameters: Parameters<Services[Name]>
): Awaited<ReturnType<Services[Name]>> {
  return ask(job.channel, [name, ...parameters]) as Awaited<ReturnType<Services[Name]>>;
}

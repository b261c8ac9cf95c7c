import { resolve } from 'node:path';
import { pickOptions } from '@rbf/core/internal';
import { inspectImage } from '@rbf/io';
import { Registrar } from '@rbf/register';
import { checkOptions, readLens, STAR_OPTIONS } from '@rbf/register/internal';
import { Board } from '../page/board.ts';
import { servePage } from '../page/server.ts';
import { type Arrival, Inbox } from './inbox.ts';
import { type Lock, lockOutput } from './lock.ts';
import { Night } from './night.ts';
import { notify, type Source, type WatchEvent, type WatchOptions } from './options.ts';
import { StackFrames } from './stack-frames.ts';
import { Stacks } from './stacks.ts';
import { loadState, type State } from './state.ts';
import { StopClock } from './stop-clock.ts';

/** While a backlog is worked off, the stacks are written only after this many frames. */
const FRAMES_PER_UPDATE = 16;

/** Registers and stacks what a source offers, until it is told to stop. */
export async function runWatcher(source: Source, given: WatchOptions): Promise<void> {
  checkOptions(given);
  if (given.lens !== undefined) await readLens(given.lens);
  if (given.mask !== undefined) await inspectImage(given.mask, { bayer: 'none' });
  const output = resolve(given.output);
  const cleanups: (() => unknown)[] = [];
  try {
    const lock = await lockOutput(output);
    cleanups.push(() => lock.release());
    const state = await loadState(output);
    const onEvent = (event: WatchEvent): void => {
      board.touch();
      given.onEvent?.(event);
    };
    const options = { ...given, output, onEvent };
    const frames = new StackFrames(state, options);
    const stacks = new Stacks(frames, options);
    const board = new Board(state, stacks);
    await frames.match();
    const page = given.page && (await servePage(board, given.page));
    const registrar = given.registrar ?? new Registrar({ threads: given.threads, memory: given.memory });
    cleanups.push(() => Promise.all([page?.close(), given.registrar ? undefined : registrar.close(), stacks.close()]));
    onEvent({ type: 'started', urls: page?.urls ?? [] });
    await work({ source, state, frames, stacks, board, registrar, lock }, options);
  } catch (error) {
    if (!given.signal?.aborted || error !== given.signal.reason) throw error;
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}

interface Parts {
  readonly source: Source;
  readonly state: State;
  readonly frames: StackFrames;
  readonly stacks: Stacks;
  readonly board: Board;
  readonly registrar: Registrar;
  readonly lock: Lock;
}

async function work(
  { source, state, frames, stacks, board, registrar, lock }: Parts,
  options: WatchOptions,
): Promise<void> {
  const night = new Night(state, registrar, options);
  const inbox = new Inbox(state.frames, options, (file) => frames.note(file));
  const stop = new StopClock();
  const isOver = (): boolean => {
    const request = lock.stopRequest();
    stop.hear(request && source.followsSequence ? 'at-sequence-end' : request);
    return stop.isPast();
  };
  const take = async (arrival: Arrival): Promise<void> => {
    if (await night.recognise(arrival)) return;
    const frame = await registrar.measure(arrival.file, pickOptions(options, STAR_OPTIONS)).catch((error: unknown) => {
      options.signal?.throwIfAborted();
      inbox.reject(arrival, error);
    });
    if (frame) await night.add(arrival, frame);
  };
  const updateStacks = (): Promise<void> => stacks.update(state).then(() => board.touch());

  await night.resume();
  await updateStacks();
  const ending = new AbortController();
  const running = source
    .run({
      signal: ending.signal,
      offer: (file, stamp) => void (!stop.isPast() && inbox.offer(file, stamp) && stop.noteArrival()),
      notify: (message) => notify(options, message),
    })
    .catch((error: unknown) => ending.abort(error));
  try {
    while (!isOver() || inbox.isExpecting) {
      for (const signal of [options.signal, ending.signal]) signal?.throwIfAborted();
      const arrivals = await inbox.take();
      for (const [index, arrival] of arrivals.entries()) {
        await take(arrival);
        if ((arrivals.length - 1 - index) % FRAMES_PER_UPDATE === 0) await updateStacks();
      }
      if (frames.isDue) await updateStacks();
      await inbox.rest();
    }
  } finally {
    ending.abort();
    await running;
  }
}

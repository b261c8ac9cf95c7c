import { totalmem } from 'node:os';
import type { WatchOptions } from './options.ts';
import { stackPaths } from './stack-file.ts';
import type { StackFrames } from './stack-frames.ts';
import { Stack } from './stack.ts';
import { type Entry, isRegistered, type State } from './state.ts';

/** Stacks may keep this share of the machine's memory. Those unused for longest then go to disk. */
const MEMORY_SHARE = 0.1;

export function stackId({ target, group }: Entry): string {
  return `${target}/${group}`;
}

/** The frames of each stack, refused ones too, by `stackId`. */
export function byStack({ frames }: State): Map<string, Entry[]> {
  const lists = new Map<string, Entry[]>();
  for (const entry of frames) if (!lists.get(stackId(entry))?.push(entry)) lists.set(stackId(entry), [entry]);
  return lists;
}

/** A stack for each target and filter, within a bounded amount of memory. */
export class Stacks {
  readonly #options: WatchOptions;
  readonly #frames: StackFrames;
  /** The one that was last used comes last. */
  readonly #stacks = new Map<string, Stack>();
  #scratch = new Uint8Array();

  constructor(frames: StackFrames, options: WatchOptions) {
    this.#frames = frames;
    this.#options = options;
  }

  find(id: string): Stack | undefined {
    return this.#stacks.get(id);
  }

  async update(state: State): Promise<void> {
    await this.#frames.match();
    for (const [id, entries] of byStack(state)) {
      const [first] = entries;
      const stack =
        this.find(id) ?? new Stack(stackPaths(this.#options.output, first), first.colour, this.#frames, this.#options);
      this.#stacks.set(id, stack);
      if (!(await stack.update(entries.filter(isRegistered), (byteLength) => this.#borrow(byteLength)))) continue;
      this.#stacks.delete(id);
      this.#stacks.set(id, stack);
      await this.#makeRoom();
    }
  }

  async close(): Promise<void> {
    for (const stack of this.#stacks.values()) await stack.putAway();
  }

  #borrow(byteLength: number): Uint8Array {
    if (this.#scratch.length < byteLength) this.#scratch = new Uint8Array(byteLength);
    return this.#scratch;
  }

  async #makeRoom(): Promise<void> {
    const stacks = [...this.#stacks.values()];
    const budget = MEMORY_SHARE * Math.min(totalmem(), process.constrainedMemory() || Infinity);
    for (const oldest of stacks.slice(0, -1)) {
      if (stacks.reduce((sum, { byteLength }) => sum + byteLength, 0) > budget) await oldest.putAway();
    }
  }
}

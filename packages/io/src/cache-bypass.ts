// The system's file cache is as a rule the quickest way to and from a disk. But it takes fresh memory for every byte, and
// where that is dear, as in many virtual machines, a solid-state disk is several times as fast without it.
import { closeSync, constants, openSync, readSync } from 'node:fs';
import { copyBytes } from '@rbf/core/internal';
import { engine } from './engine.ts';

/** Past the cache, addresses, positions and lengths must be multiples of this many bytes. */
const SECTOR_BYTES = 4096;
/** In bytes for each millisecond. A cache that is as quick as this is left to its work. */
const QUICK_CACHE = 1e6;
/** Likewise. No hard disk is as quick, and for those the cache is worth having, since it also serves the next reading. */
const QUICK_DISK = 3e5;
/** Each way is judged on at least this many bytes. The disk may first have to finish what the cache had asked of it. */
const JUDGED_BYTES = { cache: 2 ** 19, disk: 2 ** 22 };
/** A slow cache costs a tenth of a frame's time to try, so it is tried again only after this many large files. */
const FILES_ON_TRUST = 8;
/** Only Linux has it. */
const HAS_FLAG = 'O_DIRECT' in constants;

/** What the aligned block holds, if a reader was the last to use it. */
let held: { readonly reader: object; readonly start: number; readonly bytes: Uint8Array } | undefined;

/** This thread's memory for transfers past the cache. WebAssembly's is the only kind whose alignment is known. */
export function alignedBlock(): Uint8Array {
  held = undefined;
  const { memory, BLOCK, BLOCK_BYTES } = engine();
  return new Uint8Array(memory.buffer, BLOCK.value, BLOCK_BYTES.value);
}

/** Reads some of `target` past the cache, and says how much. A whole block is fetched, which serves the `reader`'s next calls too. */
export function readDirectly(reader: object, file: number, target: Uint8Array, position: number): number {
  if (held?.reader !== reader || position < held.start || position >= held.start + held.bytes.length) {
    const [block, start] = [alignedBlock(), position - (position % SECTOR_BYTES)];
    held = { reader, start, bytes: block.subarray(0, readSync(file, block, 0, block.length, start)) };
  }
  const bytes = held.bytes.subarray(position - held.start, position - held.start + target.length);
  copyBytes(bytes, target);
  return bytes.length;
}

/** What a thread has learnt of the disk. Each trial that finds it slow doubles the slow turns of the cache before the next. */
export interface Trials {
  lost: number;
  turnsToWait: number;
  /** The rate of the cache when the disk last beat it, and how many more files may start past the cache on that ground. */
  won?: { readonly cacheRate: number; files: number };
}

const TRIALS = { read: { lost: 0, turnsToWait: 0 }, write: { lost: 0, turnsToWait: 0 } };

/** Chooses, for one open file, whether its bytes go through the cache. The bytes are the same either way. */
export class CacheBypass {
  readonly #path: string;
  readonly #flags: number;
  readonly #trials: Trials;
  #direct?: number;
  #isNew = true;
  #cacheRate = Infinity;
  #lastRate = Infinity;
  #bytes = 0;
  #milliseconds = 0;

  constructor(path: string, access: 'read' | 'write', trials: Trials = TRIALS[access]) {
    this.#path = path;
    this.#flags = (access === 'read' ? constants.O_RDONLY : constants.O_WRONLY) | constants.O_DIRECT;
    this.#trials = trials;
  }

  /** Moves some bytes by `cached` or by `direct`, which gets the descriptor to use. Both say how many they moved. */
  transfer(cached: () => number, direct: (file: number) => number): number {
    if (this.#isNew) this.#begin();
    const start = performance.now();
    const count = this.#tryDirect(direct) ?? cached();
    this.#bytes += count;
    this.#milliseconds += performance.now() - start;
    if (this.#bytes >= JUDGED_BYTES[this.#direct === undefined ? 'cache' : 'disk'])
      this.#judge(this.#bytes / this.#milliseconds);
    return count;
  }

  close(): void {
    if (this.#direct !== undefined) closeSync(this.#direct);
    this.#direct = undefined;
  }

  /** Whether a file is in the cache is a matter of that file, but how quickly the cache takes new bytes is not. */
  #begin(): void {
    this.#isNew = false;
    const { won } = this.#trials;
    if (!won || !(this.#flags & constants.O_WRONLY)) return;
    if (won.files-- === 0) return void (this.#trials.won = undefined);
    this.#cacheRate = won.cacheRate;
    this.#open();
  }

  /** Some file systems refuse. A true fault of the disk shows again through the cache. */
  #tryDirect(direct: (file: number) => number): number | undefined {
    try {
      return this.#direct === undefined ? undefined : direct(this.#direct);
    } catch {
      return void this.#lose();
    }
  }

  #judge(rate: number): void {
    if (this.#direct !== undefined) {
      // The disk is judged on all that it has moved, so that one hiccup does not count.
      if (rate < QUICK_DISK) this.#lose();
      else this.#trials.lost = 0;
      if (rate >= QUICK_DISK && rate > this.#cacheRate) {
        this.#trials.won ??= { cacheRate: this.#cacheRate, files: FILES_ON_TRUST };
        return;
      }
      this.#trials.won = undefined;
      this.close();
    } else {
      // The better of two turns, since the thread may have lost its core during one.
      [this.#cacheRate, this.#lastRate] = [Math.max(rate, this.#lastRate), rate];
      if (this.#cacheRate < QUICK_CACHE && HAS_FLAG && this.#trials.turnsToWait-- <= 0) this.#open();
    }
    [this.#bytes, this.#milliseconds] = [0, 0];
  }

  #open(): void {
    try {
      this.#direct = openSync(this.#path, this.#flags);
    } catch {
      this.#lose();
    }
  }

  #lose(): void {
    this.close();
    this.#trials.won = undefined;
    this.#trials.turnsToWait = 2 ** this.#trials.lost++ - 1;
  }
}

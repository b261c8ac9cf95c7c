// The system's file cache is as a rule the quickest way to and from a disk. But it takes fresh memory for every byte, and
// where that is dear, as in many virtual machines, a solid-state disk is several times as fast without it.
import { closeSync, constants, openSync } from 'node:fs';
import { engine } from './engine.ts';

/** Past the cache, addresses, positions and lengths must be multiples of this many bytes. */
export const SECTOR_BYTES = 4096;
/** In bytes for each millisecond. A cache that is as quick as this is left to its work. */
const QUICK_CACHE = 1e6;
/** The cache also serves whoever reads the file next, so the disk must be this many times as quick. */
const CLEAR_GAIN = 2;
/** Each way is judged on this many bytes at a time. */
const JUDGED_BYTES = 2 ** 20;
/** Only Linux has it. */
const HAS_FLAG = 'O_DIRECT' in constants;

/** This thread's memory for transfers past the cache. WebAssembly's is the only kind whose alignment is known. */
export function alignedBlock(): Uint8Array {
  const { memory, BLOCK, BLOCK_BYTES } = engine();
  return new Uint8Array(memory.buffer, BLOCK.value, BLOCK_BYTES.value);
}

/** What a thread has learnt of the disk. Each trial that it loses doubles the slow turns of the cache before the next. */
export interface Trials {
  lost: number;
  turnsToWait: number;
}

const TRIALS = { read: { lost: 0, turnsToWait: 0 }, write: { lost: 0, turnsToWait: 0 } };

/** Chooses, for one open file, whether its bytes go through the cache. The bytes are the same either way. */
export class CacheBypass {
  readonly #path: string;
  readonly #flags: number;
  readonly #trials: Trials;
  #direct?: number;
  #cacheRate = Infinity;
  #bytes = 0;
  #milliseconds = 0;

  constructor(path: string, access: 'read' | 'write', trials: Trials = TRIALS[access]) {
    this.#path = path;
    this.#flags = (access === 'read' ? constants.O_RDONLY : constants.O_WRONLY) | constants.O_DIRECT;
    this.#trials = trials;
  }

  /** Moves some bytes by `cached` or by `direct`, which gets the descriptor to use. Both say how many they moved. */
  transfer(cached: () => number, direct: (file: number) => number): number {
    const start = performance.now();
    const count = this.#tryDirect(direct) ?? cached();
    this.#bytes += count;
    this.#milliseconds += performance.now() - start;
    if (this.#bytes >= JUDGED_BYTES) this.#judge(this.#bytes / this.#milliseconds);
    return count;
  }

  close(): void {
    if (this.#direct !== undefined) closeSync(this.#direct);
    this.#direct = undefined;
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
      if (rate > CLEAR_GAIN * this.#cacheRate) return void (this.#trials.lost = 0);
      this.#lose();
    } else if (rate < QUICK_CACHE && HAS_FLAG && this.#trials.turnsToWait-- <= 0) {
      this.#cacheRate = rate;
      try {
        this.#direct = openSync(this.#path, this.#flags);
      } catch {
        this.#lose();
      }
    }
    [this.#bytes, this.#milliseconds] = [0, 0];
  }

  #lose(): void {
    this.close();
    this.#trials.turnsToWait = 2 ** this.#trials.lost++ - 1;
  }
}

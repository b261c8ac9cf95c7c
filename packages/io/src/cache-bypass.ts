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

/** This thread's memory for transfers past the cache. WebAssembly's is the only kind whose alignment is known. */
export function alignedBlock(): Uint8Array {
  const { memory, BLOCK, BLOCK_BYTES } = engine();
  return new Uint8Array(memory.buffer, BLOCK.value, BLOCK_BYTES.value);
}

/** Chooses, for one open file, whether its bytes go through the cache. The bytes are the same either way. */
export class CacheBypass {
  readonly #path: string;
  readonly #access: number;
  readonly #now: () => number;
  /** Only Linux has the flag. */
  #mayTry = constants.O_DIRECT !== undefined;
  #direct?: number;
  #cacheRate = Infinity;
  #bytes = 0;
  #milliseconds = 0;

  constructor(path: string, access: 'read' | 'write', now: () => number = () => performance.now()) {
    this.#path = path;
    this.#access = access === 'read' ? constants.O_RDONLY : constants.O_WRONLY;
    this.#now = now;
  }

  /** Moves some bytes by `cached` or by `direct`, which gets the descriptor to use. Both say how many they moved. */
  transfer(cached: () => number, direct: (file: number) => number): number {
    const start = this.#now();
    const count = this.#tryDirect(direct) ?? cached();
    this.#bytes += count;
    this.#milliseconds += this.#now() - start;
    if (this.#bytes >= JUDGED_BYTES) this.#judge();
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
      return void this.close();
    }
  }

  #judge(): void {
    const rate = this.#bytes / this.#milliseconds;
    // The disk is judged on all that it has moved, so that one hiccup does not count.
    if (this.#direct !== undefined && rate > CLEAR_GAIN * this.#cacheRate) return;
    this.close();
    [this.#bytes, this.#milliseconds] = [0, 0];
    if (!this.#mayTry || rate >= QUICK_CACHE) return;
    [this.#mayTry, this.#cacheRate] = [false, rate];
    try {
      this.#direct = openSync(this.#path, this.#access | constants.O_DIRECT);
    } catch {
      // The cache will do.
    }
  }
}

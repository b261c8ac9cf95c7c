import { availableParallelism, totalmem } from 'node:os';

/** Pixel buffers may take this share of the machine's memory. Capture software and the file cache need the rest. */
const MEMORY_SHARE = 0.25;
/** Enough for 20 frames of 24 megapixels at once, however many cores there are. */
const USUAL_BYTES = 2e9;
/** A thread's own heap and WebAssembly memory, in bytes, rounded up. */
const THREAD_BYTES = 128 * 2 ** 20;
/** A buffer is made this much larger than asked, so that frames of nearly one size share it. Unused pages cost nothing. */
const HEADROOM = 1.25;
/** The longest array of bytes that Node 20 makes. */
const MAX_BUFFER_BYTES = 2 ** 32;

function ourShare(): number {
  // In a container or under a scheduler, the limit is below the machine's memory.
  return MEMORY_SHARE * Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** In bytes, for the frames in progress, unless the user sets it. */
export function memoryBudget(): number {
  return Math.min(ourShare(), USUAL_BYTES);
}

/** One for each core, as far as the machine's memory allows. Beyond two, they also take no more than the frames' `bytes`. */
export function defaultThreads(bytes: number = USUAL_BYTES, cores: number = availableParallelism()): number {
  const [inMachine, inSetting] = [ourShare(), bytes].map((memory) => Math.floor(memory / THREAD_BYTES));
  return Math.max(1, Math.min(cores, inMachine, Math.max(2, inSetting)));
}

/** The shared memory for one frame in progress. It is reused: fresh pages are slow, and old ones are freed late. */
export class FrameBuffers {
  readonly #buffers = new Map<string, SharedArrayBuffer>();

  get(use: string, byteLength: number): SharedArrayBuffer {
    let buffer = this.#buffers.get(use);
    if (!buffer || buffer.byteLength < byteLength) {
      buffer = new SharedArrayBuffer(
        Math.max(byteLength, Math.min(MAX_BUFFER_BYTES, Math.ceil(HEADROOM * byteLength))),
      );
      this.#buffers.set(use, buffer);
    }
    return buffer;
  }

  /** Trades the buffer for one use with another's. */
  exchange(use: string, other: FrameBuffers, otherUse: string): void {
    const [ours, theirs] = [this.get(use, 0), other.get(otherUse, 0)];
    this.#buffers.set(use, theirs);
    other.#buffers.set(otherUse, ours);
  }
}

/** Lends buffers to frames in turn: to `most` at once, or as many as fit in memory, and always one. */
export class BufferPool {
  readonly #free: FrameBuffers[] = [];
  readonly #waiting: (() => void)[] = [];
  readonly #bytes: number;
  #limit: number;
  #busy = 0;

  constructor(most: number, bytes: number = memoryBudget()) {
    this.#limit = most;
    this.#bytes = bytes;
  }

  /** How many frames are in progress. */
  get busy(): number {
    return this.#busy;
  }

  async use<T>(bytes: number, job: (buffers: FrameBuffers) => Promise<T>): Promise<T> {
    // Buffers keep the size of their largest frame, so the largest so far sets the number.
    this.#limit = Math.min(this.#limit, Math.max(1, Math.floor(this.#bytes / bytes)));
    if (this.#busy < this.#limit) this.#busy++;
    else await new Promise<void>((admit) => this.#waiting.push(admit));
    const buffers = this.#free.pop() ?? new FrameBuffers();
    try {
      return await job(buffers);
    } finally {
      const isSpare = this.#busy + this.#free.length > this.#limit;
      if (!isSpare) this.#free.push(buffers);
      const admitNext = this.#busy <= this.#limit ? this.#waiting.shift() : undefined;
      if (admitNext) admitNext();
      else this.#busy--;
    }
  }
}

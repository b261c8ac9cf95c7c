import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { CacheBypass, readDirectly } from './cache-bypass.ts';
import { incomplete, namingFile, FileFault } from './errors.ts';
import { bytesOf } from './samples.ts';

/** Bytes from a file, from memory or out of a gzip stream. */
export interface Source {
  /** Whether there are at least `length` bytes. */
  holds(length: number): Promise<boolean>;
  /** Fills `target` as far as the bytes go, and says how far that was. */
  read(target: Uint8Array, position: number): Promise<number>;
  /** The same with no wait, in which other work could use `target`. A stream does not have it. */
  readNow?(target: Uint8Array, position: number): number;
  close(): void;
}

export interface SizedSource extends Source {
  readonly size: number;
  readNow(target: Uint8Array, position: number): number;
}

/** One call of a hash takes less than 2 GiB. */
export const MAX_TRANSFER_BYTES: number = 2 ** 30;
/** The most that is read at once, so that the way can change within a large read. */
const STEP_BYTES = 2 ** 20;

/** Reads are synchronous: they come in cache-sized pieces, and a trip to the thread pool for each would cost more. */
function fileSource(path: string): SizedSource {
  const stats = statSync(path);
  // Opening a pipe would wait for ever.
  if (!stats.isFile()) {
    throw new FileFault('not-an-image', `is ${stats.isDirectory() ? 'a folder' : 'not a regular file'}. Name a file.`);
  }
  const file = openSync(path, 'r');
  const { size } = fstatSync(file);
  const bypass = new CacheBypass(path, 'read');
  const readNow = (target: Uint8Array, position: number): number => {
    let done = 0;
    while (done < target.length && position + done < size) {
      const [part, at] = [target.subarray(done, done + STEP_BYTES), position + done];
      const count = bypass.transfer(
        () => readSync(file, part, 0, part.length, at),
        (direct) => readDirectly(bypass, direct, part, at),
      );
      if (count === 0) break;
      done += count;
    }
    return done;
  };
  return {
    size,
    holds: (length) => Promise.resolve(length <= size),
    read: (target, position) => Promise.resolve(readNow(target, position)),
    readNow,
    close() {
      bypass.close();
      closeSync(file);
    },
  };
}

export function memorySource(bytes: Uint8Array): SizedSource {
  const readNow = (target: Uint8Array, position: number): number => {
    const part = bytes.subarray(position, position + target.length);
    target.set(part);
    return part.length;
  };
  return {
    size: bytes.length,
    holds: (length) => Promise.resolve(length <= bytes.length),
    read: (target, position) => Promise.resolve(readNow(target, position)),
    readNow,
    close: () => undefined,
  };
}

/** Runs `job` on a file or on bytes, and names the file in any refusal. */
export function withSource<T>(input: string | Uint8Array, job: (source: SizedSource) => Promise<T>): Promise<T> {
  return namingFile(typeof input === 'string' ? input : '(bytes)', 'read', async () => {
    const source = typeof input === 'string' ? fileSource(input) : memorySource(input);
    try {
      return await job(source);
    } finally {
      source.close();
    }
  });
}

export async function requireBytes(source: Source, length: number): Promise<void> {
  if (!(await source.holds(length))) throw incomplete();
}

export async function readInto(source: Source, target: ArrayBufferView, position: number): Promise<void> {
  if ((await source.read(bytesOf(target), position)) < target.byteLength) throw incomplete();
}

/** Takes the memory only if the bytes are there. The result is aligned for any sample type. */
export async function readBytes(source: Source, position: number, length: number): Promise<Buffer> {
  await requireBytes(source, position + length);
  const bytes = Buffer.allocUnsafeSlow(length);
  await readInto(source, bytes, position);
  return bytes;
}

export async function readUpTo(source: Source, position: number, length: number): Promise<Buffer> {
  const bytes = Buffer.alloc(length);
  return bytes.subarray(0, await source.read(bytes, position));
}

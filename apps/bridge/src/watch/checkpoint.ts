import { open } from 'node:fs/promises';
import type { Size } from '@rbf/core';
import { writeFileAtomic } from '@rbf/io/internal';
import { digest } from '@rbf/register/internal';
import { RunningStack } from '@rbf/resample/internal';
import type { Entry } from './state.ts';

/** One line of JSON, padded with spaces, and then the stack's bytes. */
const HEADER_BYTES = 256;
const MAX_READ_BYTES = 2 ** 30;

/** A stack, and how much of its list of frames it holds. */
export interface Sums {
  readonly stack: RunningStack;
  /** The first `count` frames are in it, but for those whose files were missing. */
  count: number;
  /** The `keyOf` those frames. */
  key: string;
  /** In seconds. */
  exposure: number;
}

interface Header extends Size, Omit<Sums, 'stack'> {
  readonly version: number;
  readonly channels: number;
}

/** Changes if any of the frames is replaced or registered again. */
export function keyOf(entries: readonly Entry[]): string {
  return digest(entries.map(({ name, outcome }) => [name, outcome && 'key' in outcome && outcome.key]));
}

/** Whether the sums are those of the start of this list. */
export function beginsList(sums: Pick<Sums, 'count' | 'key'>, entries: readonly Entry[]): boolean {
  return sums.key === keyOf(entries.slice(0, sums.count));
}

export function saveSums(path: string, { stack, ...tally }: Sums, channels: number): Promise<void> {
  const header: Header = { version: 1, width: stack.width, height: stack.height, channels, ...tally };
  return writeFileAtomic(path, [Buffer.from(`${JSON.stringify(header).padEnd(HEADER_BYTES - 1)}\n`), stack.bytes]);
}

/** A checkpoint only saves time, so one that is missing, damaged or of other frames is passed over. */
export async function loadSums(path: string, entries: readonly Entry[]): Promise<Sums | undefined> {
  const file = await open(path).catch(() => undefined);
  try {
    if (!file) return undefined;
    const { buffer } = await file.read(Buffer.alloc(HEADER_BYTES), 0, HEADER_BYTES);
    const { version, width, height, channels, count, key, exposure } = JSON.parse(buffer.toString()) as Header;
    if (version !== 1 || !beginsList({ count, key }, entries)) return undefined;
    const stack = new RunningStack({ width, height }, channels);
    for (let done = 0; done < stack.bytes.length;) {
      const { bytesRead } = await file.read(stack.bytes, done, Math.min(MAX_READ_BYTES, stack.bytes.length - done));
      if (bytesRead === 0) return undefined;
      done += bytesRead;
    }
    return { stack, count, key, exposure };
  } catch {
    return undefined;
  } finally {
    await file?.close();
  }
}

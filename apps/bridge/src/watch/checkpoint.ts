import { type FileHandle, open } from 'node:fs/promises';
import { deserialize, serialize } from 'node:v8';
import { addToMean, readFirstVersion, type RunningMean, startMean } from '@rbf/combine/internal';
import type { Size } from '@rbf/core';
import { writeFileAtomic } from '@rbf/io/internal';
import { digest } from '@rbf/register/internal';
import type { Entry } from './state.ts';

/** One line of JSON, padded with spaces. The mean's tally, its sums and its weights follow. */
const HEADER_BYTES = 256;
const MAX_READ_BYTES = 2 ** 30;

/** A stack, and how much of its list of frames it holds. */
export interface Sums {
  readonly mean: RunningMean;
  /** The first `count` frames are in it, but for those whose files were missing. */
  count: number;
  /** How many that leaves. */
  frames: number;
  /** The `keyOf` those frames. */
  key: string;
  /** In seconds. */
  exposure: number;
}

interface Header extends Size, Omit<Sums, 'mean'> {
  readonly version: number;
  readonly channels: number;
  readonly tallyBytes: number;
}

/** Changes if any of the frames is replaced, registered again or calibrated otherwise. */
export function keyOf(entries: readonly Entry[]): string {
  return digest(
    entries.map(({ name, outcome, calibration }) => [
      name,
      outcome && 'key' in outcome && outcome.key,
      ...(calibration ? [calibration] : []),
    ]),
  );
}

/** Whether the sums are those of the start of this list. */
export function beginsList(sums: Pick<Sums, 'count' | 'key'>, entries: readonly Entry[]): boolean {
  return sums.key === keyOf(entries.slice(0, sums.count));
}

export function planesOf({ sums }: RunningMean): Uint8Array[] {
  return [...sums.channels, sums.weights].map(({ buffer }) => new Uint8Array(buffer));
}

export function saveSums(path: string, { mean, ...counts }: Sums): Promise<void> {
  const { width, height, channels } = mean.sums;
  const tally = serialize(mean.tally);
  const header: Header = { version: 2, width, height, channels: channels.length, tallyBytes: tally.length, ...counts };
  return writeFileAtomic(path, [
    Buffer.from(`${JSON.stringify(header).padEnd(HEADER_BYTES - 1)}\n`),
    tally,
    ...planesOf(mean),
  ]);
}

/** A checkpoint only saves time, so one that is missing, damaged or of other frames is passed over. */
export async function loadSums(path: string, entries: readonly Entry[]): Promise<Sums | undefined> {
  const file = await open(path).catch(() => undefined);
  try {
    if (!file) return undefined;
    const header = JSON.parse((await fill(file, Buffer.alloc(HEADER_BYTES))).toString()) as Header;
    const { version, width, height, channels, count, key, exposure } = header;
    if (![1, 2].includes(version) || !beginsList(header, entries)) return undefined;
    const mean = startMean({ width, height }, channels);
    if (version === 1) {
      // Its mean goes on as one deep frame.
      const { image, frames } = await readFirstVersion(header, channels, (bytes) => fill(file, bytes));
      addToMean(mean, image, 1);
      return { mean, count, frames, key, exposure };
    }
    mean.tally = deserialize(await fill(file, Buffer.alloc(header.tallyBytes))) as RunningMean['tally'];
    for (const plane of planesOf(mean)) await fill(file, plane);
    return { mean, count, frames: header.frames, key, exposure };
  } catch {
    return undefined;
  } finally {
    await file?.close();
  }
}

async function fill<T extends Uint8Array>(file: FileHandle, bytes: T): Promise<T> {
  for (let done = 0; done < bytes.length;) {
    const { bytesRead } = await file.read(bytes, done, Math.min(MAX_READ_BYTES, bytes.length - done));
    if (bytesRead === 0) throw new RangeError('The checkpoint is cut short.');
    done += bytesRead;
  }
  return bytes;
}

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Image } from '@rbf/core';
import { checkTarget, writeFileAtomic } from '@rbf/io/internal';
import type { FrameOptions, FrameRecord, RegisteredRecord } from '@rbf/register';
import { Contents } from './contents.ts';
import { assemble, readEarlierCrops } from './document.ts';

export type ReportOptions = Pick<FrameOptions, 'force' | 'serByteOrder'>;

/** A `report.html` in the making. */
export interface Report {
  /** Give it to `registerSession` as `onFrame`, and the crops are cut without reading the frames again. */
  readonly onFrame: (record: RegisteredRecord, frame: Image) => void;
  /** Writes the page, whole or not at all. An input that cannot be read only costs its crops, and gives a warning. */
  write(records: readonly FrameRecord[]): Promise<{ path: string; warnings: string[] }>;
}

/** Begins the report of an output folder. Rejects with a `FileError` if someone else's `report.html` is in the way. */
export async function startReport(folder: string, options: ReportOptions = {}): Promise<Report> {
  const path = join(folder, 'report.html');
  const earlier = existsSync(path) ? await readEarlierCrops(path) : new Map<string, string>();
  if (!earlier) await checkTarget(path, { force: options.force });
  const contents = new Contents(earlier ?? new Map(), options);
  return {
    onFrame: (record, frame) => contents.prepare(record, frame),
    async write(records) {
      const { blocks, faults } = await contents.gather(records);
      await writeFileAtomic(path, assemble(blocks));
      const warning = `No crops for ${faults.length} ${faults.length === 1 ? 'frame' : 'frames'}. ${faults[0]}`;
      return { path, warnings: faults.length > 0 ? [warning] : [] };
    },
  };
}

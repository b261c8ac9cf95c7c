import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Image } from '@rbf/core';
import { checkTarget, writeFileAtomic } from '@rbf/io/internal';
import type { FrameOptions, FrameRecord, RegisteredRecord } from '@rbf/register';
import type { Stack } from '@rbf/stack';
import { Contents } from './contents.ts';
import { assemble, readEarlierBlocks } from './document.ts';
import { lensBlocks } from './lens.ts';
import { nightBlocks } from './stacks/pictures.ts';
import { readNight } from './stacks/read-night.ts';

export type ReportOptions = Pick<FrameOptions, 'force' | 'serByteOrder'>;

/** A `report.html` in the making. */
export interface Report {
  /** Give it to `registerSession` as `onFitted` or to `stackNight` as `onFrame`, and the crops are cut without reading the frames again. */
  readonly onFrame: (record: RegisteredRecord, frame: Image) => void;
  /**
   * Writes the page, whole or not at all. An input that cannot be read only costs its crops, and gives a warning.
   * If the folder's `report.json` lists stacks, the page opens with them. The previews of `stacks` add one frame beside each.
   */
  write(records: readonly FrameRecord[], stacks?: readonly Stack[]): Promise<{ path: string; warnings: string[] }>;
}

/** Begins the report of an output folder. Rejects with a `FileError` if someone else's `report.html` is in the way. */
export async function startReport(folder: string, options: ReportOptions = {}): Promise<Report> {
  const path = join(folder, 'report.html');
  const earlier = existsSync(path) ? await readEarlierBlocks(path) : new Map<string, string>();
  if (!earlier) await checkTarget(path, { force: options.force });
  const contents = new Contents(earlier ?? new Map(), options);
  return {
    onFrame: (record, frame) => contents.prepare(record, frame),
    async write(records, stacks = []) {
      const night = await readNight(folder);
      const [stacked, { blocks, faults }] = await Promise.all([
        night ? nightBlocks(night, folder, stacks, earlier ?? new Map()) : { blocks: [], warnings: [] },
        contents.gather(records, night),
      ]);
      await writeFileAtomic(path, assemble([...stacked.blocks, ...(await lensBlocks(folder)), ...blocks]));
      const warning = `No crops for ${faults.length} ${faults.length === 1 ? 'frame' : 'frames'}. ${faults[0]}`;
      return { path, warnings: [...stacked.warnings, ...(faults.length > 0 ? [warning] : [])] };
    },
  };
}

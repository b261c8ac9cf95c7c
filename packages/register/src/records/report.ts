import { join } from 'node:path';
import { FileError } from '@rbf/io';
import { checkTarget, formatJson, peekJson, writeFileAtomic } from '@rbf/io/internal';
import type { FrameRecord, RefusedRecord, RegisteredRecord } from './record.ts';
import { readRoster, removeRosters } from './roster.ts';
import { readRecords } from './store.ts';

/** A frame in `report.json`: its record without the warps and the details. */
export type ReportEntry =
  | Omit<RegisteredRecord, 'version' | 'warp' | 'channelWarps' | 'details' | 'keys'>
  | (Omit<RefusedRecord, 'version'> & { readonly model: null; readonly pairs: 0; readonly expectedError: null });

const LEFT_OUT = ['version', 'warp', 'channelWarps', 'details', 'keys'];

export function reportEntry(record: FrameRecord): ReportEntry {
  const kept = Object.fromEntries(Object.entries(record).filter(([field]) => !LEFT_OUT.includes(field)));
  return { ...kept, ...(record.status === 'refused' && { model: null, pairs: 0, expectedError: null }) } as ReportEntry;
}

/** Rejects if the folder has a `report.json` that is someone else's. */
export function checkReport(folder: string, force = false): Promise<void> {
  const isOurs = async (path: string): Promise<boolean> => {
    const json = await peekJson(path);
    return json?.version === 1 && Array.isArray(json.frames);
  };
  return checkTarget(join(folder, 'report.json'), { force, isOurs });
}

/** `more` holds the fields that a stacker adds. */
export function writeReport(folder: string, records: readonly FrameRecord[], more: object = {}): Promise<void> {
  return writeFileAtomic(
    join(folder, 'report.json'),
    formatJson({ version: 1, ...more, frames: records.map(reportEntry) }),
  );
}

export interface JoinedResults {
  /** In the order of time. */
  readonly records: readonly FrameRecord[];
  /** The names of the frames that were left to shards and have no record yet. */
  readonly missing: readonly string[];
}

/** Writes `report.json` for all the records in an output folder, whichever runs or shards left them. */
export async function joinResults(folder: string, options: { readonly force?: boolean } = {}): Promise<JoinedResults> {
  await checkReport(folder, options.force);
  const records = await readRecords(folder);
  if (records.length === 0) {
    throw new FileError(
      folder,
      'unreadable',
      'holds no results. Name the output folder of "rbf stack" or "rbf register".',
    );
  }
  // What a stacker has added cannot be told from the records.
  const earlier = (await peekJson(join(folder, 'report.json'))) ?? {};
  const added = Object.entries(earlier).filter(([field]) => field !== 'version' && field !== 'frames');
  await writeReport(folder, records, Array.isArray(earlier.stacks) ? Object.fromEntries(added) : {});
  const done = new Set(records.map(({ name }) => name));
  const missing = (await readRoster(folder)).filter((name) => !done.has(name));
  if (missing.length === 0) await removeRosters(folder);
  return { records, missing };
}

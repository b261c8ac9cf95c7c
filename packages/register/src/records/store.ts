import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { formatJson, namingFile, peekJson, writeFileAtomic } from '@rbf/io/internal';
import type { FrameRecord } from './record.ts';

/** A refusal has its own suffix, so that a `.rbf.json` always holds a warp. */
const SUFFIXES = { model: '.rbf.json', refusal: '.refused.json' };

const BY_NUMBER = new Intl.Collator('en', { numeric: true });

export function recordPaths(folder: string, name: string): { model: string; refusal: string } {
  return { model: join(folder, name + SUFFIXES.model), refusal: join(folder, name + SUFFIXES.refusal) };
}

/** The record at a path, or undefined if there is none that we wrote. */
export async function peekRecord(path: string): Promise<FrameRecord | undefined> {
  const json = await peekJson(path);
  if (json?.version !== 1 || typeof json.file !== 'string' || typeof json.name !== 'string') return undefined;
  const isWhole = json.status === 'refused' ? json.reason : json.warp && json.keys && json.grid;
  return isWhole && json.reference && Array.isArray(json.warnings) ? (json as unknown as FrameRecord) : undefined;
}

/** Replaces whichever record the frame had. */
export async function saveRecord(folder: string, record: FrameRecord): Promise<void> {
  const { model, refusal } = recordPaths(folder, record.name);
  const [wanted, stale] = record.status === 'refused' ? [refusal, model] : [model, refusal];
  if (await peekRecord(stale)) await removeFile(stale);
  await writeFileAtomic(wanted, formatJson(record));
}

export function removeFile(path: string): Promise<void> {
  return namingFile(path, 'written', () => rm(path, { force: true }));
}

/** The records of all the frames in an output folder, refused ones too, in the order of time. */
export async function readRecords(folder: string): Promise<FrameRecord[]> {
  const records: FrameRecord[] = [];
  for (const file of await namingFile(folder, 'read', () => readdir(folder))) {
    const suffix = Object.values(SUFFIXES).find((each) => file.endsWith(each));
    const record = suffix && (await peekRecord(join(folder, file)));
    // A copy under another name is not one more frame.
    if (record && file.normalize() === (record.name + suffix).normalize()) records.push(record);
  }
  return inTimeOrder(records);
}

/** By time if every frame that could be read has one, and else by path, with numbers in their natural order. */
export function inTimeOrder<T extends Pick<FrameRecord, 'file' | 'frameIndex' | 'time' | 'width'>>(frames: T[]): T[] {
  const isTimed = frames.every(({ time, width }) => time !== undefined || width === undefined);
  const timeOf = ({ time }: T): number => (isTimed && time ? Date.parse(time) : Number.MAX_VALUE);
  return frames.toSorted(
    (a, b) => timeOf(a) - timeOf(b) || BY_NUMBER.compare(a.file, b.file) || (a.frameIndex ?? 0) - (b.frameIndex ?? 0),
  );
}

import { join } from 'node:path';
import { prepareFolder, type TargetRules } from '@rbf/io/internal';
import { Refusal } from '../fit/refusals.ts';
import type { FrameRecord, RefusedRecord, RegisteredRecord } from '../records/record.ts';
import { peekRecord, recordPaths, saveRecord } from '../records/store.ts';
import { checkOutputs, type ImageNames, removeOutdated } from './pictures.ts';

/** One frame's place in an output folder. */
export interface FrameFiles extends Required<Pick<TargetRules, 'inputs'>>, Pick<TargetRules, 'force'> {
  readonly folder: string;
  readonly name: string;
  /** The record that an earlier run left there. */
  readonly saved?: FrameRecord;
}

export async function openFrameFiles(place: Omit<FrameFiles, 'saved'>): Promise<FrameFiles> {
  await prepareFolder(place.folder);
  return { ...place, saved: await peekRecord(recordPaths(place.folder, place.name).model) };
}

/** Saves a record and, with `write`, its pictures, in an order that a kill cannot turn into a lie. */
export async function saveFrame(
  { folder, saved, inputs }: FrameFiles,
  record: RegisteredRecord,
  write?: (image: string, coverage?: string) => Promise<void>,
): Promise<void> {
  await removeOutdated(folder, saved, record, inputs);
  if (write && record.image) {
    // The old record must not vouch for the new image.
    if (saved) await saveRecord(folder, withPictures(record, {}));
    await write(join(folder, record.image), record.coverage && join(folder, record.coverage));
  }
  await saveRecord(folder, record);
}

/** Saves a refusal in the place of the frame's earlier results, and gives it as it is to be reported. */
export async function saveRefusal(files: FrameFiles, record: RefusedRecord, cause: unknown): Promise<RefusedRecord> {
  const { folder, name, saved, inputs } = files;
  // If the input has become unreadable, its earlier image may be all that is left of it.
  if (saved && !(cause instanceof Refusal)) {
    return { ...record, reason: `${record.reason} Its results from an earlier run were kept.` };
  }
  await checkOutputs(folder, name, {}, files);
  await removeOutdated(folder, saved, record, inputs);
  await saveRecord(folder, record);
  return record;
}

/** The record with these pictures in the place of those that it names. */
export function withPictures(record: RegisteredRecord, names: ImageNames, imageKey?: string): RegisteredRecord {
  const fields = Object.entries(record).filter(
    ([field, value]) => value !== undefined && !['image', 'coverage', 'xdrz', 'weights'].includes(field),
  );
  const { fit, lens } = record.keys;
  const keys = { fit, ...(lens && { lens }), ...(imageKey && { image: imageKey }) };
  return { ...(Object.fromEntries(fields) as unknown as RegisteredRecord), keys, ...names };
}

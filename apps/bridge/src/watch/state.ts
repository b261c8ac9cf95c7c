import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { FileError } from '@rbf/io';
import { namingFile, writeFileAtomic } from '@rbf/io/internal';
import type { RefusedRecord, RegisteredRecord } from '@rbf/register';

export const STATE_FILE = 'watch.json';
/** Milliseconds before a second try. On Windows a file cannot be replaced while a virus scanner reads it. */
const SCAN_TIME = 2000;

/** The one record of what a watcher has done. Stacks follow from it and from the files that it names. */
export interface State {
  readonly targets: Target[];
  /** In the order of arrival, which is also the order in which they are stacked. */
  readonly frames: Entry[];
  /** The darks, flats and biases that have come, and a digest of them and of the libraries. */
  calibration?: { readonly key: string; readonly files: readonly string[] };
}

export interface Target {
  /** From OBJECT. Two fields may share one. */
  readonly name: string;
  readonly folder: string;
  /** A position in `frames`. There is none until a frame has stars. */
  reference?: number;
}

export interface Entry {
  file: string;
  /** The file's size and time of change, by which it is known without being opened. */
  stamp: string;
  /** A digest of some of its pixels, by which it is known when it was renamed or its header edited. */
  fingerprint: string;
  /** The folder of its target, the folder of its filter within that, and the stem of its outputs there. */
  target: string;
  readonly group: string;
  name: string;
  readonly filter: string;
  readonly colour: boolean;
  readonly time?: string;
  /** There is none while it waits to be registered again. */
  outcome?: Outcome;
  /** A digest of the calibration frames that fit it, if any do. */
  calibration?: string;
}

export type Outcome = Pick<RefusedRecord, 'stars' | 'fwhm'> &
  (
    | Pick<RefusedRecord, 'status' | 'reason' | 'code'>
    | (Pick<RegisteredRecord, 'status' | 'pairs' | 'expectedError' | 'shift'> & {
        readonly image: string;
        readonly key: string;
      })
  );

/** Rejects with a `FileError` rather than start afresh over a night's work. */
export async function loadState(output: string): Promise<State> {
  const path = join(output, STATE_FILE);
  if (!existsSync(path)) return { targets: [], frames: [] };
  const json = parse(await namingFile(path, 'read', () => readFile(path, 'utf8')));
  if (typeof json?.version === 'number' && json.version > 1) {
    const reason = `is of version ${json.version}, and this rbf reads 1. Update rbf, or choose another output.`;
    throw new FileError(path, 'unsupported', reason);
  }
  if (json?.version === 1 && isWhole(json)) {
    const { targets, frames, calibration } = json;
    return { targets, frames, ...(Array.isArray(calibration?.files) && { calibration }) };
  }
  const wayOut = 'Move it away and start again: frames that are still in the watched folder are then found anew.';
  throw new FileError(path, 'corrupt', `is not the whole state of a watcher. ${wayOut}`);
}

/** A frame to a line, so that people and `grep` can read it. */
export async function saveState(output: string, { targets, frames, calibration }: State): Promise<void> {
  const list = (items: readonly object[]): string =>
    `[${items.map((item) => `\n${JSON.stringify(item)}`).join(',')}\n]`;
  const more = calibration ? `,\n"calibration":${JSON.stringify(calibration)}` : '';
  const text = `{"version":1,"targets":${list(targets)},"frames":${list(frames)}${more}}\n`;
  const write = (): Promise<void> => writeFileAtomic(join(output, STATE_FILE), text);
  await write().catch(() => setTimeout(SCAN_TIME).then(write));
}

export function folderOf(output: string, { target, group }: Pick<Entry, 'target' | 'group'>): string {
  return join(output, target, group);
}

/** The path of the registered image, if there is one. */
export function imageOf(output: string, entry: Entry): string | undefined {
  return entry.outcome && 'image' in entry.outcome ? join(folderOf(output, entry), entry.outcome.image) : undefined;
}

export function isRegistered({ outcome }: Entry): boolean {
  return outcome !== undefined && outcome.status !== 'refused';
}

function parse(text: string): (Partial<State> & { version?: unknown }) | undefined {
  try {
    return JSON.parse(text.trim()) as Partial<State>;
  } catch {
    return undefined;
  }
}

function isWhole(state: Partial<State>): state is State {
  const { targets, frames } = state;
  if (!Array.isArray(targets) || !Array.isArray(frames)) return false;
  const hasTexts = <T>(item: T, keys: (keyof T)[]): boolean => keys.every((key) => typeof item?.[key] === 'string');
  return (
    targets.every((target) => hasTexts(target, ['name', 'folder']) && (target.reference ?? -1) < frames.length) &&
    frames.every((entry) => hasTexts(entry, ['file', 'stamp', 'fingerprint', 'target', 'group', 'name', 'filter'])) &&
    frames.every((entry) => targets.some(({ folder }) => folder === entry.target))
  );
}

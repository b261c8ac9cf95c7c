import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { FrameAddress, FrameRecord } from '../records/record.ts';
import { defaultName, identityOf, type SessionInput } from '../list/frame.ts';

/**
 * A stem for each frame's outputs that no other frame has, in this run or in the `earlier` records of the folder.
 * A frame keeps the stem that it had. Where stems clash, the name of the frame's folder goes in front, then a number behind.
 */
export function chooseNames(frames: readonly SessionInput[], earlier: readonly FrameRecord[]): string[] {
  const had = new Map(earlier.map((record) => [identityOf(record), record.name]));
  const owners = new Map(earlier.map((record) => [folded(record.name), record]));
  const names = frames.map((frame) => frame.name ?? had.get(identityOf(frame)));
  const taken = new Set(names.filter((name) => name !== undefined).map(folded));

  const folders = new Map<string, Set<string>>();
  for (const frame of frames) {
    const stem = folded(defaultName(frame));
    folders.set(stem, (folders.get(stem) ?? new Set<string>()).add(dirname(frame.file)));
  }
  const isFree = (name: string, frame: FrameAddress): boolean => {
    const owner = owners.get(folded(name));
    return !taken.has(folded(name)) && (!owner || hasMoved(owner, frame));
  };
  return frames.map((frame, index) => {
    const stem = defaultName(frame);
    const isShared = (folders.get(folded(stem))?.size ?? 0) > 1;
    const isHeldElsewhere =
      !isFree(stem, frame) && dirname(owners.get(folded(stem))?.file ?? frame.file) !== dirname(frame.file);
    const base = isShared || isHeldElsewhere ? `${basename(dirname(frame.file))}_${stem}` : stem;
    let name = names[index] ?? base;
    for (let number = 2; names[index] === undefined && !isFree(name, frame); number++) name = `${base}_${number}`;
    taken.add(folded(name));
    return name;
  });
}

/** The disks of Windows and macOS take these for one name. */
export function folded(name: string): string {
  return name.normalize().toLowerCase();
}

/** The same exposure, whose folder was moved or is mounted elsewhere. */
function hasMoved(record: FrameRecord, frame: FrameAddress & { readonly time?: string }): boolean {
  const isAlike = basename(record.file) === basename(frame.file) && record.frameIndex === frame.frameIndex;
  return isAlike && (record.time === frame.time || frame.frameIndex !== undefined) && !existsSync(record.file);
}

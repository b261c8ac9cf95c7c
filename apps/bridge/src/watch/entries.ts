import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { cardValue, type ImageInfo } from '@rbf/io';
import { imageStem } from '@rbf/io/internal';
import type { FrameRecord } from '@rbf/register';
import type { Arrival } from './inbox.ts';
import { LOCK_FILE, STOP_FILE } from './lock.ts';
import { folderName, freeName, isSameName } from './names.ts';
import { type Entry, type Outcome, type State, STATE_FILE, type Target } from './state.ts';

export function headerText({ metadata }: ImageInfo, key: string): string {
  return String(cardValue(metadata.cards, key) ?? '').trim();
}

/** The entry of the same exposure, which may have been renamed, moved, copied or linked to. */
export function findSame({ frames }: State, { file, fingerprint }: Arrival): Entry | undefined {
  const alike = frames.filter((entry) => entry.fingerprint === fingerprint);
  return alike.find((entry) => entry.file === file) ?? alike.find((entry) => !existsSync(entry.file)) ?? alike.at(0);
}

/** The entry of a file that was written again. With another time in its header, it is a new frame under an old name. */
export function findRewritten({ frames }: State, { file, time }: Arrival): Entry | undefined {
  return frames.find((entry) => entry.file === file && entry.time === time);
}

export function addTarget({ targets }: State, name: string): Target {
  const taken = [STATE_FILE, LOCK_FILE, STOP_FILE, 'masters', ...targets.map(({ folder }) => folder)];
  const target = { name, folder: freeName(folderName(name, 'unnamed'), taken) };
  targets.push(target);
  return target;
}

export function addEntry(state: State, target: Target, arrival: Arrival, info: ImageInfo): Entry {
  const filter = headerText(info, 'FILTER');
  const colour = info.bayer !== undefined || info.channelCount >= 3;
  const group =
    state.frames.find((entry) => isSameName(entry.filter, filter) && entry.colour === colour)?.group ??
    freeName(
      folderName(filter, colour ? 'colour' : 'mono'),
      state.frames.map((entry) => entry.group),
    );
  const entry = { ...arrival, target: '', group, name: '', filter, colour };
  moveEntry(state, entry, target);
  state.frames.push(entry);
  return entry;
}

export function moveEntry({ frames }: State, entry: Entry, { folder }: Target): void {
  const taken = frames
    .filter(({ target, group }) => target === folder && group === entry.group)
    .map(({ name }) => name);
  Object.assign(entry, { target: folder, name: freeName(imageStem(basename(entry.file)), taken) });
}

export function outcomeOf(record: FrameRecord): Outcome {
  const { stars, fwhm } = record;
  if (record.status === 'refused') {
    return { status: record.status, reason: record.reason, code: record.code, stars, fwhm };
  }
  const { status, pairs, expectedError, shift, image = '', keys } = record;
  return { status, stars, fwhm, pairs, expectedError, shift, image, key: `${keys.fit} ${keys.image}` };
}

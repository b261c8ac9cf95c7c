import { randomUUID } from 'node:crypto';
import { readdir, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Image } from '@rbf/core';
import { type Card, FileError, writeImage } from '@rbf/io';
import { formatJson, namingFile, peekJson, writeFileAtomic } from '@rbf/io/internal';
import { digest, stampOf } from '@rbf/register/internal';
import { MASTER_KEY, MASTER_VERSION } from '../plan/master-version.ts';
import type { MasterPlan } from '../plan/types.ts';
import type { Levels } from './levels.ts';
import { WHITE_KEY } from './pixels.ts';

const NOTES_FORMAT = 'rbf-master';
const TYPES = { dark: 'Master Dark', 'dark-flat': 'Master Dark Flat', flat: 'Master Flat', bias: 'Master Bias' };
/** Cards of the first frame that hold for the master too. */
const KEPT_KEY = /^(ROWORDER|PEDESTAL|BIASSEC|TRIMSEC|DATASEC|TELESCOP|[XY]PIXSZ|YBINNING|EGAIN|ISOSPEED|SET-TEMP)$/;
const TEMPORARY = '.rbf-building';
/** No run takes an hour to write a master, so an older temporary file was left by one that was killed. */
const ABANDONED_MS = 3_600_000;

/** `NAME.json` beside `NAME.fits`. With `leftOut` there is no master, since it is made again without those frames. */
export interface MasterNotes {
  readonly frames: readonly string[];
  /** For each frame, why it cannot be used, or null. */
  readonly leftOut?: readonly (string | null)[];
  /** Pixels that jump from frame to frame, numbered as `Calibration.defects`. */
  readonly flickering?: readonly number[];
}

/** The name changes whenever the master would: with its frames, and with `others` that it depends on. */
export async function masterName({ kind, frames, settings }: MasterPlan, others: unknown): Promise<string> {
  const stamps = await Promise.all(frames.map(async ({ file, frameIndex }) => [await stampOf(file), frameIndex]));
  const exposure = settings.exposure === undefined ? undefined : `${Number(settings.exposure.toPrecision(4))}s`;
  const facts = kind === 'flat' ? [settings.filter, settings.time?.slice(0, 10)] : kind === 'bias' ? [] : [exposure];
  const words = ['master', kind, ...facts]
    .filter(Boolean)
    .join('_')
    .replace(/[^\p{L}\d_.-]+/gu, '-');
  return `${words.slice(0, 80)}_${digest([MASTER_VERSION, kind, stamps, settings, others]).slice(0, 10)}.fits`;
}

/** A header by which a later run matches the master as it would its frames. */
export function masterCards({ kind, frames, settings }: MasterPlan, { white }: Levels): Card[] {
  const { cards, format } = frames[0].info.metadata;
  const values = {
    IMAGETYP: TYPES[kind],
    NCOMBINE: frames.length,
    INSTRUME: settings.camera,
    EXPTIME: settings.exposure,
    'CCD-TEMP': settings.temperature,
    GAIN: settings.gain,
    OFFSET: settings.offset,
    READOUTM: settings.readoutMode,
    XBINNING: settings.binning,
    FILTER: kind === 'flat' ? (settings.filter ?? 'None') : undefined,
    'DATE-OBS': settings.time?.replace('Z', ''),
    ROWORDER: format === 'fits' || cards.some(({ key }) => key === 'ROWORDER') ? undefined : 'TOP-DOWN',
  };
  return [
    ...Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : [{ key, value }])),
    ...cards.filter(({ key }) => KEPT_KEY.test(key) && !(kind === 'flat' && /^(PEDESTAL|BIASSEC)$/.test(key))),
    { key: WHITE_KEY, value: white, comment: 'Full scale of the values' },
    { key: MASTER_KEY, value: MASTER_VERSION, comment: 'Version of this master of rbf' },
  ];
}

export function saveMaster(path: string, image: Image, cards: readonly Card[]): Promise<void> {
  return replace(path, (temporary) => writeImage(temporary, image, { format: 'fits', metadata: { cards } }));
}

export function saveNotes(master: string, notes: MasterNotes): Promise<void> {
  const text = formatJson({ format: NOTES_FORMAT, version: MASTER_VERSION, ...notes });
  return replace(notesPath(master), (temporary) => writeFileAtomic(temporary, text));
}

export async function readNotes(master: string): Promise<MasterNotes | undefined> {
  const json = await peekJson(notesPath(master));
  const isWhole = Array.isArray(json?.frames) && Array.isArray(json.leftOut ?? json.flickering);
  return isWhole && json.format === NOTES_FORMAT && json.version === MASTER_VERSION
    ? (json as unknown as MasterNotes)
    : undefined;
}

function notesPath(master: string): string {
  return `${master.replace(/\.fits$/, '')}.json`;
}

/** Shards may write one master at once. Each has a temporary file of its own, and all have the same bytes. */
async function replace(path: string, write: (temporary: string) => Promise<void>): Promise<void> {
  const temporary = join(dirname(path), `.${randomUUID()}${TEMPORARY}`);
  try {
    await write(temporary);
    await namingFile(path, 'written', () => rename(temporary, path));
  } catch (error) {
    await rm(temporary, { force: true });
    throw error instanceof FileError ? new FileError(path, error.code, error.reason, { cause: error.cause }) : error;
  }
}

export async function clearAbandoned(folder: string): Promise<void> {
  for (const name of await namingFile(folder, 'read', () => readdir(folder))) {
    const found = name.includes(TEMPORARY) ? await stat(join(folder, name)).catch(() => undefined) : undefined;
    if (found && Date.now() - found.mtimeMs > ABANDONED_MS) await rm(join(folder, name), { force: true });
  }
}

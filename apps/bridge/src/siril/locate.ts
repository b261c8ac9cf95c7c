import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, resolve, win32 } from 'node:path';
import { cardValue, FileError, inspectImage } from '@rbf/io';
import type { FrameAddress } from '@rbf/register';
import { SEQUENCE_VERSION } from './format-sequence.ts';
import { frameStem, readSequence, type Sequence } from './seq-file.ts';

/** The extension is a preference of Siril's, which the sequence does not record. Its default comes first. */
const EXTENSIONS = ['.fit', '.fits', '.fts'].flatMap((extension) => [extension, `${extension}.fz`]);
/** As many as Siril gives the frames that it converts. */
const USUAL_DIGITS = 5;

/** A sequence with its files. Frames that share a file are named and numbered from 1, as the files that they become. */
export interface Layout extends Sequence {
  readonly addresses: readonly FrameAddress[];
  /** Of the frames that are written. */
  readonly extension: string;
  /** The names of files that look like its frames, and that it does not list. */
  readonly unlisted: readonly string[];
}

/** Reads a sequence, or makes it up from the files' names as Siril would, since Siril 1.0 often leaves none. */
export async function locateSequence(path: string): Promise<Layout> {
  const sequence = (existsSync(path) ? undefined : await sequenceOfFiles(path)) ?? (await readSequence(path));
  // The name may hold the folder that the sequence was in when it was written, on any system.
  const named = { ...sequence, name: win32.basename(sequence.name) };
  const inFolder = (name: string): string => resolve(dirname(path), name);
  const stems = named.storage === 'files' ? named.frames.map(({ number }) => frameStem(named, number)) : [named.name];
  const choices = named.storage === 'ser' ? ['.ser'] : EXTENSIONS;
  const counts = choices.map((extension) => stems.filter((stem) => existsSync(inFolder(stem + extension))).length);
  if (stems.length > 0 && Math.max(...counts) === 0) {
    const reason = `has none of its frames beside it, such as ${stems[0]}${choices[0]}. Keep it in the folder of its frames.`;
    throw new FileError(path, 'unreadable', reason);
  }
  const found = choices[counts.indexOf(Math.max(...counts))];
  const written = named.storage === 'ser' ? EXTENSIONS[0] : found;
  // Before that version, a sequence could not say that its frames end in .fz.
  const extension = named.version < SEQUENCE_VERSION.matrices ? written.replace('.fz', '') : written;
  if (named.storage === 'files') {
    const listed = new Set(stems.map((stem) => stem + found));
    const unlisted = numberedFiles(dirname(path), named.name, found).filter((name) => !listed.has(name));
    return { ...named, extension, unlisted, addresses: stems.map((stem) => ({ file: inFolder(stem + found) })) };
  }
  return {
    ...named,
    name: named.name.replace(/_?$/, '_'),
    digits: USUAL_DIGITS,
    frames: named.frames.map(({ included }, place) => ({ number: place + 1, included })),
    addresses: named.frames.map((_, frameIndex) => ({ file: inFolder(named.name + found), frameIndex })),
    extension,
    unlisted: [],
  };
}

function numberedFiles(folder: string, name: string, extension: string): string[] {
  const isFrame = (file: string): boolean =>
    file.startsWith(name) && file.endsWith(extension) && /^\d+$/.test(file.slice(name.length, -extension.length));
  return existsSync(folder) ? readdirSync(folder).filter(isFrame) : [];
}

async function sequenceOfFiles(path: string): Promise<Sequence | undefined> {
  const [folder, stem] = [dirname(path), basename(path).replace(/\.seq$/i, '')];
  for (const [name, extension] of [stem, `${stem}_`].flatMap((each) => EXTENSIONS.map((end) => [each, end]))) {
    const files = numberedFiles(folder, name, extension);
    if (files.length === 0) continue;
    const numerals = files.map((file) => file.slice(name.length, -extension.length));
    const numbers = [...new Set(numerals.map(Number))].sort((a, b) => a - b);
    return {
      name,
      digits: numerals.reduce((least, { length }) => Math.min(least, length), Infinity),
      version: await versionOfWriter(resolve(folder, files[0])),
      storage: 'files',
      frames: numbers.map((number) => ({ number, included: true })),
    };
  }
  const file = ['.ser', ...EXTENSIONS].map((extension) => resolve(folder, stem + extension)).find(existsSync);
  if (!file) return undefined;
  const frames = Array.from({ length: (await inspectImage(file)).frameCount }, (_, number) => ({
    number,
    included: true,
  }));
  const storage = file.endsWith('.ser') ? 'ser' : 'one-fits';
  return { name: stem, digits: 0, version: await versionOfWriter(file), storage, frames };
}

/** The version of sequence that suits the Siril which wrote a frame. In doubt it is 3, which every Siril reads. */
async function versionOfWriter(file: string): Promise<number> {
  const cards = (await inspectImage(file).catch(() => undefined))?.metadata.cards ?? [];
  const release = Number(/^Siril v?(\d+\.\d+)/i.exec(String(cardValue(cards, 'PROGRAM')))?.[1]);
  return release >= 1.4 ? SEQUENCE_VERSION.drizzle : release >= 1.2 ? SEQUENCE_VERSION.matrices : 3;
}

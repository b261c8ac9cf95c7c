import { readdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { FileError, type ImageInfo, inspectImage } from '@rbf/io';
import { expandWildcards, hasWildcards, namingFile, realPath } from '@rbf/io/internal';
import type { PlanOptions } from './types.ts';

/** A file with its header, or with the reason why it has none. */
export interface FoundFile {
  readonly file: string;
  /** The folder that the user named. Those above it say nothing about the file. */
  readonly root: string;
  /** Whether the user named the file itself. */
  readonly named: boolean;
  readonly info?: ImageInfo;
  readonly error?: FileError;
}

/** Hidden files, the lock files of editors, and the folders of recycle bins and of a NAS's thumbnails. */
const HIDDEN = /^[.~$@#]/;

/** The files that paths and wildcards stand for, with those of subfolders, in the order of their names. */
export async function findFiles(inputs: readonly string[], options: PlanOptions): Promise<FoundFile[]> {
  const output = options.output === undefined ? undefined : realPath(options.output);
  const found: FoundFile[] = [];
  const inspect = async (file: string, root: string, named: boolean): Promise<void> => {
    options.signal?.throwIfAborted();
    const header = await orFault(inspectImage(file, { bayer: options.bayer }));
    found.push({ file, root, named, ...(header instanceof FileError ? { error: header } : { info: header }) });
  };
  // A link may lead back to a folder above it.
  const visited = new Set<string>();
  const search = async (folder: string, root: string): Promise<void> => {
    const real = realPath(folder);
    if (visited.has(real) || (folder !== root && output && [output, join(output, 'masters')].includes(real))) return;
    visited.add(real);
    const names = await orFault(namingFile(folder, 'read', () => readdir(folder)));
    if (names instanceof FileError) return void found.push({ file: folder, root, named: false, error: names });
    for (const name of names.filter((each) => !HIDDEN.test(each)).sort()) {
      const path = join(folder, name);
      const entry = await stat(path).catch(() => undefined);
      if (entry?.isDirectory()) await search(path, root);
      // A broken link may be a frame that the user would miss. A pipe would never end.
      else if (!entry || entry.isFile()) await inspect(path, root, false);
    }
  };

  for (const input of inputs) {
    const isPattern = hasWildcards(input);
    const paths = isPattern ? expandWildcards(input) : [input];
    if (paths.length === 0) throw new FileError(input, 'unreadable', 'matches no file. Check the pattern.');
    for (const path of paths.map((each) => resolve(each))) {
      if ((await namingFile(path, 'read', () => stat(path))).isDirectory()) await search(path, path);
      else await inspect(path, dirname(path), !isPattern);
    }
  }
  return found;
}

async function orFault<T>(job: Promise<T>): Promise<T | FileError> {
  try {
    return await job;
  } catch (error) {
    if (error instanceof FileError) return error;
    throw error;
  }
}

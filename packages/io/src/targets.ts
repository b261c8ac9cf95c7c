import { accessSync, constants, mkdirSync, realpathSync, statSync } from 'node:fs';
import { lstat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { FileError, namingFile } from './errors.ts';
import { peekJson } from './json.ts';
import { inspectImage } from './read.ts';

export interface TargetRules {
  /** The real paths of the inputs. */
  readonly inputs?: ReadonlySet<string>;
  readonly force?: boolean;
  /** Whether rbf wrote the file that is there. Default: it did not. */
  readonly isOurs?: (path: string) => Promise<boolean>;
}

/** The one spelling of a path, whatever links lead to it and whichever letter case the disk ignores. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

/** Rejects with a `FileError` if writing to `path` would replace an input or, without `force`, someone else's file. */
export async function checkTarget(path: string, { inputs, force, isOurs }: TargetRules): Promise<void> {
  // A fault in the path is told by whatever makes the folder or writes the file.
  const found = await lstat(path).catch(() => undefined);
  if (!found) return;
  const refuse = (reason: string): FileError => new FileError(path, 'unwritable', reason);
  if (inputs?.has(realPath(path))) throw refuse('is an input, and an output would replace it. Choose another output.');
  if (found.isDirectory())
    throw refuse('is a folder, where a file is to be written. Move it, or choose another output.');
  if (force || (await isOurs?.(path))) return;
  const version = await laterVersion(path);
  if (version) {
    throw refuse(`is of version ${version}, and this rbf reads 1. Update rbf, or choose another output.`);
  }
  throw refuse('is there already, and rbf did not write it. Choose another output, or replace it with --force.');
}

/** The `version` of a JSON file, if it is above the 1 that all our JSON formats have. */
export async function laterVersion(path: string): Promise<number | undefined> {
  const version = path.endsWith('.json') ? (await peekJson(path))?.version : undefined;
  return typeof version === 'number' && version > 1 ? version : undefined;
}

/** `damaged` is an image of ours that was cut short, or a file that cannot say whose it is. */
export async function imageState(path: string): Promise<'ours' | 'foreign' | 'damaged'> {
  try {
    return (await inspectImage(path, { bayer: 'none' })).writtenByRbf ? 'ours' : 'foreign';
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return error.code === 'incomplete' ? 'damaged' : 'foreign';
  }
}

export function prepareFolder(folder: string): Promise<void> {
  return namingFile(folder, 'written', () => {
    const found = statSync(folder, { throwIfNoEntry: false });
    if (found && !found.isDirectory()) {
      throw new FileError(folder, 'unwritable', 'is a file. Name a folder for the output.');
    }
    // Windows refuses to make a drive's root, even though it is there.
    if (!found) mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
    return Promise.resolve();
  });
}

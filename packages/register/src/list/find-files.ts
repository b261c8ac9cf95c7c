import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { FileError } from '@rbf/io';
import { classifyFrame, expandWildcards, hasWildcards, namingFile, realPath } from '@rbf/io/internal';
import type { Listed } from './frame.ts';
import type { Found } from './skip.ts';

/** Hidden folders, and those of recycle bins and of a NAS's thumbnails. */
const HIDDEN_FOLDER = /^[.~$@#]/;

/** The files of a folder or a pattern, or undefined for a file. */
export async function findFiles(
  input: string,
  inspect: (file: string) => Promise<Listed>,
  output?: string,
): Promise<Found[] | undefined> {
  // A link may lead back to a folder above it.
  const visited = new Set(output === undefined ? [] : [realPath(output)]);

  /** A folder with lights of its own stands for those alone. Any other also stands for its subfolders. */
  async function search(folder: string, root: string): Promise<Found[]> {
    visited.add(realPath(folder));
    const found: Found[] = [];
    const subfolders: string[] = [];
    const names = await namingFile(folder, 'read', () => readdir(folder));
    for (const name of names.filter((each) => !each.startsWith('.')).sort()) {
      const path = join(folder, name);
      const entry = await stat(path).catch(() => undefined);
      if (entry?.isDirectory() && !HIDDEN_FOLDER.test(name)) subfolders.push(path);
      // A broken link may be a frame that the user would miss.
      else if (!entry || entry.isFile()) found.push({ ...(await inspect(path)), root });
    }
    if (found.some(({ file, info }) => info && classifyFrame(file, info, root).kind === 'light')) return found;
    const below: Found[][] = [];
    for (const path of subfolders)
      if (!visited.has(realPath(path))) below.push(await search(path, root).catch(unlessUnreadable(path)));
    return [found, ...below].flat();
  }

  const isPattern = hasWildcards(input);
  const paths = isPattern ? expandWildcards(input) : [input];
  if (paths.length === 0) throw new FileError(input, 'unreadable', 'matches no file. Check the pattern.');
  const lists: Found[][] = [];
  for (const path of paths) {
    const isFolder = (await namingFile(path, 'read', () => stat(path))).isDirectory();
    if (!isFolder && !isPattern) return undefined;
    lists.push(isFolder ? await search(path, path) : [await inspect(path)]);
  }
  return lists.flat();
}

/** A subfolder that cannot be opened is listed as skipped, and the search goes on. */
function unlessUnreadable(file: string): (error: unknown) => Found[] {
  return (error) => {
    if (error instanceof FileError) return [{ file, error }];
    throw error;
  };
}

import { readdir, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { isImageName, namingFile } from '@rbf/io/internal';
import type { Folder, Listing } from './protocol.ts';

/** Those of the system, such as the recycle bin. */
const HIDDEN = /^[.$]|^System Volume Information$/;
const NATURAL = new Intl.Collator('en', { numeric: true });
/** In milliseconds. A network drive that is out of reach takes far longer to say so. */
const PATIENCE = 1500;

/** A path as a user types or pastes it. Explorer's "Copy as path" adds quotes. */
export function typedPath(text: string): string {
  const path = text.trim().replace(/^"(.*)"$/, '$1');
  return resolve(
    /^[a-z]:$/i.test(path) && process.platform === 'win32' ? `${path}\\` : path.replace(/^~(?=$|[\\/])/, homedir),
  );
}

/** Rejects with a `FileError`. */
export async function listFolder(typed: string): Promise<Listing> {
  const path = typedPath(typed || '~');
  const entries = await namingFile(path, 'read', () => readdir(path, { withFileTypes: true }));
  const shown = entries.filter(({ name }) => !HIDDEN.test(name));
  const links = shown.filter((entry) => entry.isSymbolicLink()).map(({ name }) => join(path, name));
  const paths = shown.filter((entry) => entry.isDirectory()).map(({ name }) => join(path, name));
  const folders = [...paths, ...(await onlyFolders(links))].map(named).sort((a, b) => NATURAL.compare(a.name, b.name));
  const images = shown.filter((entry) => !entry.isDirectory() && isImageName(entry.name)).length;
  return {
    path,
    parent: dirname(path) === path ? undefined : dirname(path),
    folders,
    images,
    places: await findPlaces(),
  };
}

/** Where frames are likely to be: at home, or on another drive or a card. */
async function findPlaces(): Promise<Folder[]> {
  const home = homedir();
  const own = ['Desktop', 'Documents', 'Pictures'].flatMap((name) => [join(home, name), join(home, 'OneDrive', name)]);
  const drives =
    process.platform === 'win32' ? [...'CDEFGHIJKLMNOPQRSTUVWXYZ'].map((letter) => `${letter}:\\`) : await mounts();
  return [{ name: 'Home', path: home }, ...(await onlyFolders([...own, ...drives])).map(named)];
}

async function mounts(): Promise<string[]> {
  const holders = ['/Volumes', ...['/media', '/run/media'].map((each) => join(each, basename(homedir())))];
  const lists = holders.map(async (holder) =>
    (await readdir(holder).catch(() => [])).map((name) => join(holder, name)),
  );
  return [...(await Promise.all(lists)).flat(), '/'];
}

async function onlyFolders(paths: readonly string[]): Promise<string[]> {
  const late = new Promise<undefined>((resolve) => setTimeout(() => resolve(undefined), PATIENCE).unref());
  const entries = await Promise.all(paths.map((path) => Promise.race([stat(path).catch(() => undefined), late])));
  return paths.filter((_, i) => entries[i]?.isDirectory());
}

function named(path: string): Folder {
  return { name: basename(path) || path, path };
}

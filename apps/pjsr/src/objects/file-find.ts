import { existsSync, readdirSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import process from 'node:process';
import { fullPath } from '../paths.ts';

interface Entry {
  readonly name: string;
  readonly stats: Stats;
}

/** The entries of a folder, `.` and `..` among them, whose names fit a pattern of `*` and `?`. Sorted by name. */
function list(folder: string, pattern: string): Entry[] {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
  const source = pattern
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  const matcher = new RegExp(`^${source}$`, process.platform === 'win32' ? 'sui' : 'su');
  return ['.', '..', ...readdirSync(folder).sort()]
    .filter((name) => matcher.test(name) && existsSync(join(folder, name)))
    .map((name) => ({ name, stats: statSync(join(folder, name)) }));
}

/** The full paths of the files that fit a pattern such as `lights/*.fits`. */
export function searchDirectory(pattern: string, recursive = false): string[] {
  const folder = dirname(pattern);
  const files = list(folder, basename(pattern)).filter(({ stats }) => !stats.isDirectory());
  // Links to folders are not followed, because they may form a loop.
  const entries = recursive && existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  const subfolders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  return [
    ...files.map(({ name }) => fullPath(folder, name)),
    ...subfolders.sort().flatMap((name) => searchDirectory(join(folder, name, basename(pattern)), true)),
  ];
}

export class FileFind {
  #entries: Entry[] = [];

  get name(): string {
    return this.#entries[0]?.name ?? '';
  }

  get isFile(): boolean {
    return this.#entries[0]?.stats.isFile() ?? false;
  }

  get isDirectory(): boolean {
    return this.#entries[0]?.stats.isDirectory() ?? false;
  }

  get size(): number {
    return this.#entries[0]?.stats.size ?? 0;
  }

  get lastModified(): Date | undefined {
    return this.#entries[0]?.stats.mtime;
  }

  begin(pattern: string): boolean {
    this.#entries = list(dirname(pattern), basename(pattern));
    return this.#entries.length > 0;
  }

  next(): boolean {
    this.#entries.shift();
    return this.#entries.length > 0;
  }

  end(): void {
    this.#entries = [];
  }
}

/** What a path is at the time when this is made. */
export class FileInfo {
  readonly path: string;
  readonly directory: string;
  /** Without the extension. */
  readonly name: string;
  readonly extension: string;
  readonly exists: boolean;
  readonly isFile: boolean;
  readonly isDirectory: boolean;
  readonly size: number;
  readonly lastModified: Date | undefined;

  constructor(path: string) {
    const stats = existsSync(path) ? statSync(path) : undefined;
    this.path = fullPath(path);
    this.directory = dirname(this.path);
    this.extension = extname(path);
    this.name = basename(path, this.extension);
    this.exists = stats !== undefined;
    this.isFile = stats?.isFile() ?? false;
    this.isDirectory = stats?.isDirectory() ?? false;
    this.size = stats?.size ?? 0;
    this.lastModified = stats?.mtime;
  }
}

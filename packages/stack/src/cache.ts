// What a later run or another shard can use again. Each file is named by a digest of all that went into it.
import { readdir, readFile, rm, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { prepareFolder, writeFileAtomic } from '@rbf/io/internal';

/** Rises when what is kept changes its form or its meaning. Files of other versions are not found, and are made again. */
const VERSION = 1;

export class Cache {
  readonly folder: string;
  readonly #used = new Set<string>();

  constructor(output: string) {
    this.folder = join(output, '.rbf-cache');
  }

  pathOf(kind: 'levels' | 'sums', key: string): string {
    return join(this.folder, `${key}.${kind}${VERSION}`);
  }

  /** Undefined if it is missing or damaged. */
  async load<T>(key: string): Promise<T | undefined> {
    this.#used.add(this.pathOf('levels', key));
    try {
      return deserialize(await readFile(this.pathOf('levels', key))) as T;
    } catch {
      return undefined;
    }
  }

  /** A failure costs only time: another shard may be writing the same bytes. */
  async save(key: string, value: unknown): Promise<void> {
    this.#used.add(this.pathOf('levels', key));
    await prepareFolder(this.folder);
    await writeFileAtomic(this.pathOf('levels', key), serialize(value)).catch(() => undefined);
  }

  /** Removes all that this run has neither loaded nor saved. */
  async prune(): Promise<void> {
    for (const name of await readdir(this.folder).catch(() => [])) {
      if (!this.#used.has(join(this.folder, name))) await rm(join(this.folder, name), { force: true });
    }
    if (this.#used.size === 0) await rmdir(this.folder).catch(() => undefined);
  }
}

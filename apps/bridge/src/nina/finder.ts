import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { folded } from '@rbf/register/internal';
import { listTree } from '../watch/files.ts';
import type { Outlet } from '../watch/options.ts';
import type { Saved } from './api.ts';

/** In milliseconds. A file that is this much older than its event is a namesake from another target or night. */
const NAMESAKE_AGE = 600_000;
/** With no name to go by, the files that changed within this many milliseconds of the event are taken. */
const NEARBY = 30_000;
/** Milliseconds until a file that cannot be found is mentioned. Windows shows a share's listing up to 10 s late. */
const PATIENCE = 20_000;

interface Wanted extends Saved {
  readonly since: number;
}

/** Finds the files of N.I.N.A.'s events, which give a name but no folder. */
export class Finder {
  readonly #outlet: Outlet;
  readonly #output: string;
  readonly #wanted = new Map<string, Wanted>();
  readonly #found = new Set<string>();
  readonly #missed = new Set<string>();

  constructor(output: string, outlet: Outlet) {
    this.#output = output;
    this.#outlet = outlet;
  }

  want(saved: Saved, now: number = performance.now()): void {
    const key = `${saved.date} ${saved.name}`;
    if (!this.#found.has(key) && !this.#wanted.has(key)) this.#wanted.set(key, { ...saved, since: now });
  }

  /** Offers what can be found. A file that cannot is looked for again whenever the history is read. */
  async search(root: string, now: number = performance.now()): Promise<void> {
    if (this.#wanted.size === 0) return;
    const wanted = [...this.#wanted];
    const names = new Set(wanted.map(([, { name }]) => name && folded(name)));
    const { files } = await listTree(root, this.#output).catch(() => ({ files: [] }));
    const dated: { file: string; changed: number }[] = [];
    for (const file of files.filter((each) => names.has(undefined) || names.has(nameOf(each)))) {
      dated.push({ file, changed: (await stat(file).catch(() => undefined))?.mtimeMs ?? 0 });
    }
    for (const [key, { name, date, since }] of wanted) {
      const isLate = now - since > PATIENCE;
      const named = dated
        .filter(({ file }) => name && nameOf(file) === folded(name))
        .sort((a, b) => b.changed - a.changed);
      const matches = name
        ? named.filter(({ changed }) => changed > date - NAMESAKE_AGE)
        : dated.filter(({ changed }) => Math.abs(changed - date) < NEARBY);
      // The clock of a file server may be far off.
      if (matches.length === 0 && isLate) matches.push(...named.slice(0, 1));
      for (const { file } of matches) this.#outlet.offer(file);
      if (matches.length > 0) this.#found.add(key);
      if (matches.length > 0 || isLate) this.#wanted.delete(key);
      if (matches.length === 0 && isLate && !this.#missed.has(key) && this.#missed.add(key)) {
        this.#outlet.notify(`N.I.N.A. saved ${name ?? 'a frame'}, but it is not under ${root}. Check --images.`);
      }
    }
  }
}

/** macOS lists a Windows share with its accents spelled apart. */
function nameOf(file: string): string {
  return folded(basename(file));
}

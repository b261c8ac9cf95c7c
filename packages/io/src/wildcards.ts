import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const WILDCARD = /[*?]/;

/** The paths that match `*` and `?` in any part of a pattern, in any letter case. Windows shells leave this to us. */
export function expandWildcards(pattern: string): string[] {
  if (existsSync(pattern)) return [pattern];
  if (!WILDCARD.test(pattern)) return [];
  const last = basename(pattern);
  return expandWildcards(dirname(pattern)).flatMap((folder) => {
    if (!WILDCARD.test(last)) return [join(folder, last)].filter((path) => existsSync(path));
    const escaped = last.normalize().replace(/[.+^${}()|[\]\\]/g, '\\$&');
    const matcher = new RegExp(`^${escaped.replace(/\*+/g, '.*').replaceAll('?', '.')}$`, 'isu');
    const names = namesIn(folder).filter((name) => !name.startsWith('.') && matcher.test(name.normalize()));
    return names.map((name) => join(folder, name));
  });
}

export function hasWildcards(path: string): boolean {
  return WILDCARD.test(path) && !existsSync(path);
}

/** A match for a folder's place may be a file, or be closed to us. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

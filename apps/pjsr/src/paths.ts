import { resolve, sep } from 'node:path';

/** An absolute path as PixInsight spells it, with forward slashes on every system. */
export function fullPath(...parts: string[]): string {
  return resolve(...parts).replaceAll(sep, '/');
}

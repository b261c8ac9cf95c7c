import { createHash } from 'node:crypto';
import { open, readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { ImageInfo } from '@rbf/io';
import { namingFile } from '@rbf/io/internal';
import { isHidden, mayBeFrame } from './sift.ts';

const PROBES = 16;
/** More than the 2,880 bytes of zeros with which FITS may end. */
const PROBE_BYTES = 4096;

/** Changes when the file does. Undefined if it is not there. */
export async function stampOf(file: string): Promise<string | undefined> {
  const stats = await stat(file).catch(() => undefined);
  return stats?.isFile() ? `${stats.size} ${stats.mtimeMs}` : undefined;
}

/**
 * Reads a few pieces of the pixels, placed from the file's end so that a header which grows changes nothing.
 * A piece of nothing but zeros is the sign of a copy that took its full size first and is still being filled.
 */
export async function probe(
  file: string,
  info: ImageInfo,
): Promise<{ pixels: string; hasHoles: boolean; size: number }> {
  const handle = await open(file);
  try {
    const { size } = await handle.stat();
    const hash = createHash('sha256');
    const piece = Buffer.alloc(Math.min(PROBE_BYTES, size));
    let hasHoles = false;
    for (let i = 0; i < PROBES; i++) {
      const position = size - piece.length - Math.floor((i * Math.min(size, info.byteLength)) / PROBES);
      await handle.read(piece, 0, piece.length, Math.max(position, 0));
      hash.update(piece);
      hasHoles ||= piece.every((byte) => byte === 0);
    }
    return { pixels: hash.digest('hex'), hasHoles, size };
  } finally {
    await handle.close();
  }
}

export interface Listing {
  readonly folders: string[];
  readonly files: string[];
}

/**
 * The folders under `root` but for `excluded`, and the files in them that may be frames. Links to folders are not
 * followed, since they can form rings. Rejects only if the root cannot be read.
 */
export async function listTree(root: string, excluded: string): Promise<Listing> {
  const listing: Listing = { folders: [root], files: [] };
  for (const folder of listing.folders) {
    const entries = readdir(folder, { withFileTypes: true });
    for (const entry of await (folder === root ? entries : entries.catch(() => []))) {
      const path = join(folder, entry.name);
      if (isHidden(entry.name) || path === excluded) continue;
      if (entry.isDirectory()) listing.folders.push(path);
      else if (mayBeFrame(path)) listing.files.push(path);
    }
  }
  return listing;
}

/** Waits this many milliseconds, or until the signal fires. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return setTimeout(milliseconds, undefined, { signal }).catch(() => undefined);
}

/** Its real path. Rejects with a `FileError` if it cannot be listed. */
export function readableFolder(folder: string): Promise<string> {
  return namingFile(folder, 'read', () => readdir(folder).then(() => realpath(folder)));
}

import { closeSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { namingFile } from './errors.ts';
import { retryWhileHeld } from './held.ts';
import { MAX_TRANSFER_BYTES } from './source.ts';

/** File systems allow 255 bytes, and the temporary name adds to the real one. */
const MAX_NAME_BYTES = 240;

/**
 * Writes a file whole or not at all, replacing any that is there. The folder must exist. The bytes go first to
 * `.NAME.rbf-partial` beside it, so writing the same path again clears what a killed run left.
 */
export function writeFileAtomic(path: string, content: string | Uint8Array | Iterable<Uint8Array>): Promise<void> {
  const whole = typeof content === 'string' ? Buffer.from(content) : content;
  return namingFile(path, 'written', async () => {
    const partial = join(dirname(path), `.${await shortName(basename(path))}.rbf-partial`);
    // Removed, not truncated: a leftover could be a link to some other file.
    rmSync(partial, { force: true });
    const file = openSync(partial, 'wx');
    try {
      try {
        for (const chunk of whole instanceof Uint8Array ? [whole] : whole) writeAll(file, chunk);
      } finally {
        closeSync(file);
      }
      await retryWhileHeld(() => renameSync(partial, path));
    } catch (error) {
      rmSync(partial, { force: true });
      throw error;
    }
  });
}

async function shortName(name: string): Promise<string> {
  if (Buffer.byteLength(name) <= MAX_NAME_BYTES) return name;
  const { createHash } = await import('node:crypto');
  return createHash('sha256').update(name).digest('hex');
}

function writeAll(file: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    done += writeSync(file, bytes, done, Math.min(bytes.length - done, MAX_TRANSFER_BYTES));
  }
}

import { closeSync, openSync, renameSync, rmSync, writeSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { copyBytes } from '@rbf/core/internal';
import { alignedBlock, CacheBypass } from './cache-bypass.ts';
import { namingFile } from './errors.ts';
import { retryWhileHeld } from './held.ts';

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
    const bypass = new CacheBypass(partial, 'write');
    try {
      try {
        writeInBlocks(file, bypass, whole instanceof Uint8Array ? [whole] : whole);
      } finally {
        bypass.close();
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

/** Gathers the chunks into whole blocks, which may go past the cache. Making a chunk must not read or write a file. */
function writeInBlocks(file: number, bypass: CacheBypass, chunks: Iterable<Uint8Array>): void {
  const block = alignedBlock();
  let [position, filled] = [0, 0];
  const write = (to: number): number => {
    for (let done = 0; done < filled;) done += writeSync(to, block, done, filled - done, position + done);
    return filled;
  };
  for (const chunk of chunks) {
    for (let taken = 0; taken < chunk.length;) {
      const part = chunk.subarray(taken, taken + block.length - filled);
      copyBytes(part, block, filled);
      taken += part.length;
      filled += part.length;
      if (filled === block.length) [position, filled] = [position + bypass.transfer(() => write(file), write), 0];
    }
  }
  write(file);
}

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { writeFileAtomic } from '../src/atomic.ts';
import { CacheBypass } from '../src/cache-bypass.ts';
import { readBytes, withSource } from '../src/source.ts';

const MEGABYTE = 2 ** 20;
const folder = mkdtempSync(join(tmpdir(), 'rbf-bypass-'));
afterAll(() => rmSync(folder, { recursive: true }));
afterEach(() => vi.restoreAllMocks());

/** Which way each of `count` megabytes goes, on a made-up clock by which each way takes these milliseconds. */
function waysOf(count, cacheTime, diskTime, access = 'read', trials = { lost: 0, turnsToWait: 0 }) {
  const path = join(folder, 'any');
  writeFileSync(path, '');
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const bypass = new CacheBypass(path, access, trials);
  let ways = '';
  const by = (letter, time) => () => {
    ways += letter;
    now += time();
    return MEGABYTE;
  };
  for (let i = 0; i < count; i++)
    bypass.transfer(
      by('c', () => cacheTime),
      by('d', diskTime),
    );
  bypass.close();
  return ways;
}

describe.skipIf(process.platform !== 'linux')('the file cache', () => {
  test('is left to its work when it is quick', () => {
    expect(waysOf(8, 0.4, () => 0.01)).toBe('cccccccc');
  });

  test('is passed by when the disk is far quicker', () => {
    expect(waysOf(8, 4, () => 0.6)).toBe('ccdddddd');
  });

  test('is tried again for every file that is read, and for every ninth that is written', () => {
    const firstWays = (access, trials = { lost: 0, turnsToWait: 0 }) =>
      Array.from({ length: 11 }, () => waysOf(8, 4, () => 0.6, access, trials)[0]).join('');
    expect(firstWays('read')).toBe('ccccccccccc');
    expect(firstWays('write')).toBe('cddddddddcd');
  });

  test('keeps nearly all the bytes of a disk that is no quicker, such as a hard disk', () => {
    expect(waysOf(5000, 7, () => 7).replaceAll('c', '').length).toBeLessThan(55);
  });

  test('takes over from a file system that refuses', () => {
    const refuse = () => {
      throw new Error('EINVAL');
    };
    expect(waysOf(8, 4, refuse).replaceAll('d', '')).toBe('cccccccc');
  });

  test('makes no difference to the bytes that are written, or read from any position', async () => {
    const bytes = Buffer.alloc(7 * MEGABYTE + 1234).map((_, i) => (i * 2654435761) >>> 13);
    const path = join(folder, 'bytes');
    // A clock that is slow for the first two megabytes and then stands still sends all the others past the cache.
    const slowAtFirst = () =>
      vi
        .spyOn(performance, 'now')
        .mockReturnValueOnce(0)
        .mockReturnValueOnce(99)
        .mockReturnValueOnce(0)
        .mockReturnValue(99);
    slowAtFirst();
    await writeFileAtomic(path, [bytes.subarray(0, 2880), bytes.subarray(2880)]);
    expect(readFileSync(path).equals(bytes)).toBe(true);
    slowAtFirst();
    const read = await withSource(path, (source) => readBytes(source, 2881, bytes.length - 2881));
    expect(read.equals(bytes.subarray(2881))).toBe(true);
  });
});

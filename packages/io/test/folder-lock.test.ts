import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { holdingFolder } from '@rbf/io/internal';
import { expect, test } from 'vitest';
import { sharedScratch } from './helpers.ts';

const folder = sharedScratch();
const enter = (share) => holdingFolder(folder, { share }, async () => 'in');
const lockPath = join(folder, '.rbf-lock-0.json');
const ownLock = () =>
  holdingFolder(folder, {}, async () => JSON.parse(readFileSync(join(folder, readdirSync(folder)[0]))));

test('a folder has one run at a time, or the shards of one job, and no trace of them afterwards', async () => {
  await holdingFolder(folder, { share: { job: 'a', index: 1 } }, async () => {
    expect(await enter({ job: 'a', index: 2 })).toBe('in');
    for (const share of [undefined, { job: 'a', index: 1 }, { job: 'b', index: 2 }]) {
      await expect(enter(share)).rejects.toThrow(`in use by another run of rbf, process ${process.pid}`);
    }
  });
  await expect(holdingFolder(folder, {}, () => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
  expect(readdirSync(folder)).toEqual([]);
});

test('of runs that start together, never two are inside', async () => {
  let [inside, most] = [0, 0];
  const work = async () => {
    most = Math.max(most, ++inside);
    await setTimeout(20);
    inside--;
  };
  await Promise.allSettled([1, 2, 3].map(() => holdingFolder(folder, {}, work)));
  expect(most).toBe(1);
});

test("a dead run's lock is cleared: its process has ended, or its machine has long been silent", async () => {
  const own = await ownLock();
  for (const change of [{ pid: spawnSync(process.execPath, ['-v']).pid }, { began: '1' }, { host: 'elsewhere' }]) {
    writeFileSync(lockPath, JSON.stringify({ ...own, ...change }));
    utimesSync(lockPath, 1e9, 1e9);
    expect(await enter()).toBe('in');
    expect(readdirSync(folder)).toEqual([]);
  }
});

test('a run on another machine lives while it touches its lock', async () => {
  writeFileSync(lockPath, JSON.stringify({ version: 1, pid: 7, host: 'elsewhere' }));
  const heartbeat = setInterval(() => utimesSync(lockPath, new Date(), new Date()), 50);
  await expect(enter()).rejects.toThrow('process 7 on elsewhere');
  clearInterval(heartbeat);
});

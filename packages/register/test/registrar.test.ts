import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { modelFromJson, registerImage, Registrar } from '@rbf/register';
import { expect, test, vi } from 'vitest';
import { throughNeighbours } from '../src/pipeline/neighbours.ts';
import { BufferPool, defaultThreads, memoryBudget } from '../src/threads/buffer-pool.ts';
import { Latest } from '../src/threads/latest.ts';
import { night, registered, warmSessions } from './helpers.ts';

const { registrar } = warmSessions();

test('one file gives the pixels that the in-memory function gives, stage by stage, under a chosen name', async () => {
  const { files, scene, output } = await night();
  const reference = await registrar.loadReference(files[0]);
  const stages: string[] = [];
  const pixels: Buffer[] = [];
  const options = {
    output,
    imageName: 'r_seq_00002.fit',
    onStage: (stage) => stages.push(stage),
    onPixels: ({ image }) => void pixels.push(Buffer.from(image.channels[0].slice().buffer)),
  };
  expect((await registrar.register(files[1], reference, options)).resumed).toBe(false);
  expect(stages.splice(0)).toEqual(['read', 'detect', 'fit', 'resample', 'write']);
  expect((await registrar.register(files[1], reference, options)).resumed).toBe(true);
  expect(stages).toEqual(['read', 'resample']);

  expect(readdirSync(output).sort()).toEqual(['light_2.rbf.json', 'r_seq_00002.fit']);
  const expected = Buffer.from(registerImage(scene.expose(1), scene.expose(0)).image.channels[0].buffer);
  expect(pixels.map((each) => each.equals(expected))).toEqual([true, true]);
});

test('a cancelled frame, a missing file and a failing callback leave the registrar usable', async () => {
  const { files, output, root } = await night();
  const reference = await registrar.loadReference(files[0]);
  const controller = new AbortController();
  const cancelling = {
    output,
    signal: controller.signal,
    onStage: (stage) => stage === 'resample' && controller.abort(),
  };
  await expect(registrar.register(files[1], reference, cancelling)).rejects.toHaveProperty('name', 'AbortError');
  expect(readdirSync(output)).toEqual([]);
  const onPixels = () => Promise.reject(new Error('the stack is full'));
  await expect(registrar.register(files[1], reference, { onPixels })).rejects.toThrow('the stack is full');
  expect((await registrar.register(join(root, 'gone.fits'), reference)).record).toMatchObject({ code: 'unreadable' });
  expect(registered((await registrar.register(files[1], reference)).record).pairs).toBeGreaterThan(50);
});

test('a frame is lent as it was read: to onFitted before its files are written, and to onFrame after, for as long as they take', async () => {
  const { files, scene, output } = await night();
  const reference = await registrar.loadReference(files[0]);
  const calls: unknown[] = [];
  const note = (name) => async (record, image) => {
    await new Promise((resolve) => setTimeout(resolve, 20));
    const isAsRead = Buffer.from(image.channels[0].slice().buffer).equals(
      Buffer.from(scene.expose(1).channels[0].buffer),
    );
    calls.push([name, existsSync(join(output, record.name + '.rbf.json')), isAsRead]);
  };
  await registrar.register(files[1], reference, { output, onFitted: note('fitted'), onFrame: note('frame') });
  expect(calls).toEqual([
    ['fitted', false, true],
    ['frame', true, true],
  ]);
});

test('the memory, and not the cores, bounds the default number of threads', () => {
  expect([defaultThreads(0.5e9, 64), defaultThreads(0.01e9, 64), defaultThreads(2e9, 1)]).toEqual([3, 2, 1]);
});

test('closing rejects the calls that are under way', async () => {
  const { files } = await night();
  const own = new Registrar({ threads: 1 });
  const calls = Promise.allSettled(files.map((file) => own.measure(file)));
  await own.close();
  expect((await calls).map((call) => call.status === 'rejected' && call.reason.name)).toEqual(
    Array(3).fill('AbortError'),
  );
});

test('no more frames are in progress than fit in memory, and their buffers are reused', async () => {
  const pool = new BufferPool(8);
  const buffers = new Set();
  let most = 0;
  const job = async (lent) => {
    buffers.add(lent.get('frame', 64));
    most = Math.max(most, pool.busy);
    await new Promise(setImmediate);
  };
  await Promise.all(Array.from({ length: 50 }, () => pool.use(memoryBudget() / 3.5, job)));
  expect([most, buffers.size, pool.busy]).toEqual([3, 3, 0]);
});

test('a chain of neighbours is the same whichever frame is asked for first', async () => {
  // Only frames beside the reference, number 1, match it directly. Frame 3 is cloud.
  const register = async (index, neighbours) => {
    const via = neighbours?.[0];
    if (index === 3) return { record: { status: 'refused', code: 'too-few-stars' } };
    if (index <= 2 || via) return { record: { status: 'registered', file: index, via: via?.file } };
    return { record: { status: 'refused', code: 'no-common-stars' } };
  };
  for (const order of [
    [4, 5],
    [5, 4],
  ]) {
    const resultOf = throughNeighbours(6, 1, register);
    for (const index of order) await resultOf(index);
    expect([(await resultOf(4)).record.via, (await resultOf(5)).record.via]).toEqual([2, 4]);
  }
});

test('a faulty model is refused by the name of its field', () => {
  const size = { width: 4, height: 3 };
  const good = { version: 1, ...size, reference: size, warp: { type: 'linear', matrix: [1, 0, 0, 0, 1, 0, 0, 0, 1] } };
  expect(modelFromJson(good).grid).toEqual({ ...size, origin: [0, 0], scale: 1 });
  const faults = { version: 2, width: -1, reference: null, grid: { ...size, scale: 0 }, channelWarps: [], warp: {} };
  for (const [field, value] of Object.entries(faults))
    expect(() => modelFromJson({ ...good, [field]: value })).toThrow(field);
});

test("a cancelled search for the reference's stars fails no other frame that waited for it", async () => {
  const latest = new Latest();
  const detect = vi.fn(() => Promise.resolve('stars'));
  const cancelled = latest.get('reference', () => Promise.reject(new Error('cancelled')));
  const waiting = [1, 2].map(() => latest.get('reference', detect));
  await expect(cancelled).rejects.toThrow('cancelled');
  expect(await Promise.all(waiting)).toEqual(['stars', 'stars']);
  expect(detect).toHaveBeenCalledOnce();
});

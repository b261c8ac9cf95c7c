import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { followNina, serve, stopWatcher, watchFolder } from '@rbf/bridge';
import { modelFromJson, Registrar } from '@rbf/register';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fitsBytes, put, scratch, smallScene } from './helpers.ts';
import { startNina } from './stand-in/nina.ts';

/** Gives what has been warned of, as "call option". */
function listen() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
  onTestFinished(() => warn.mockRestore());
  return () => warn.mock.calls.map(([text]) => text.replace(/^rbf: (\S+) has no option "(\w+)".*/, '$1 $2'));
}

test('each service names a misspelt option once, and no right one', async () => {
  const heard = listen();
  const [folder, output] = [scratch(), scratch()];
  const nina = await startNina(folder);
  onTestFinished(nina.close);
  const options = { output, threads: 1, darks: [], signal: AbortSignal.abort() };
  await watchFolder(folder, { ...options, dark: 'darks' });
  await followNina({ ...options, api: nina.address, images: folder, image: folder });
  await stopWatcher(output, { wait: true, waiting: true });
  await serve(Readable.from([]), new PassThrough(), { threads: 1, thread: 1 });
  expect(heard()).toEqual(['watchFolder dark', 'followNina image', 'stopWatcher waiting', 'serve thread']);
});

test('so does a registrar, which takes one object of options for a reference and its frames', async () => {
  const heard = listen();
  const output = scratch();
  const file = put(join(output, 'a.fits'), await fitsBytes(smallScene([{}]).expose(0)));
  const registrar = new Registrar({ threads: 1 });
  onTestFinished(() => registrar.close());
  const options = { bayer: 'none', model: 'similarity' };
  const reference = await registrar.loadReference(file, { ...options, masks: '' });
  await registrar.overlaps(reference, await registrar.measure(file, { maxStars: 50, maxstars: 50 }), { sigal: 1 });
  const { record } = await registrar.register(file, reference, { ...options, out: output });
  await registrar.apply(modelFromJson(record), file, { output, clamp: true, clamped: true });
  expect(heard()).toEqual([
    'Registrar.loadReference masks',
    'Registrar.measure maxstars',
    'Registrar.overlaps sigal',
    'Registrar.register out',
    'Registrar.apply clamped',
  ]);
});

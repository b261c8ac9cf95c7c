import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { request } from 'node:http';
import { join, sep } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../../tooling/config/testing.js';
import { writeNight } from '../../../tooling/release/test/night.ts';
import { choicesFor, NO_CHOICES, saveChoices } from '../src/choices.ts';
import { commandFor } from '../src/command.ts';
import { startWindow } from '../src/index.ts';

async function start() {
  const root = scratch();
  await writeNight(join(root, 'night'));
  const window = await startWindow({ folder: join(root, 'night'), threads: 1 });
  onTestFinished(() => window.close());
  const { hostname, port, pathname, origin } = new URL(window.url);
  /** Always goes to this window, whatever the headers say. A body makes it a POST. */
  async function ask(name, { token = pathname, body = undefined, headers = { origin } } = {}) {
    const method = body === undefined ? 'GET' : 'POST';
    const [response] = await once(
      request({ hostname, port, path: token + name, method, headers }).end(body),
      'response',
    );
    return { status: response.statusCode, body: await text(response) };
  }
  const json = async (name, body = undefined) => JSON.parse((await ask(name, { body })).body);
  return { root, window, port, ask, json };
}

test('it is on loopback, and answers only its own page, with the token', async () => {
  const { root, window, port, ask, json } = await start();
  expect(window.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  expect((await json('folders', root)).result.folders).toEqual([{ name: 'night', path: join(root, 'night') }]);
  const other = `other.test:${port}`;
  const strangers = [
    { token: '/' },
    { token: `/${'0'.repeat(32)}/` },
    { headers: { origin: `http://${other}` } },
    { headers: { origin: 'null' } },
    { headers: { host: other, origin: `http://${other}` } },
  ];
  for (const stranger of strangers) {
    for (const name of ['', 'news']) expect((await ask(name, stranger)).status).toBe(403);
    for (const name of ['folders', 'stack']) expect((await ask(name, { ...stranger, body: root })).status).toBe(403);
  }
  expect((await ask('folders', { headers: {}, body: root })).status).toBe(403);
  expect(readdirSync(root)).toEqual(['night']);
});

test("it shows no image but the night's own, and takes nothing but choices", async () => {
  const { root, ask, json } = await start();
  await writeNight(join(root, 'private'));
  const frame = (folder) =>
    ask(`frame.jpg?${new URLSearchParams({ file: join(root, folder, 'lights', 'light_1.fits') })}`);
  expect([(await frame('night')).status, (await frame('private')).status]).toEqual([200, 404]);
  const { choices } = (await json('news')).view;
  for (const bad of [
    null,
    {},
    { ...choices, inputs: 'x' },
    { ...choices, kinds: { a: 'cat' } },
    { ...choices, comet: {} },
  ]) {
    expect((await json('choose', JSON.stringify(bad))).fault).toContain('cannot read the settings');
  }
  expect((await json('news')).view.choices).toEqual(choices);
});

test('Stop leaves no picture, nothing can be changed during a run, and Stack goes on', async () => {
  const { root, json } = await start();
  const picture = join(root, 'night-result', 'stack.fits');
  expect(await json('stack', '')).toEqual({});
  expect((await json('open', root)).fault).toContain('is stacking');
  await json('stop', '');
  expect(await json('news')).toEqual({ view: expect.objectContaining({ fault: expect.stringContaining('Stopped') }) });
  expect(existsSync(picture)).toBe(false);
  await json('stack', '');
  await expect.poll(async () => (await json('news')).progress, { timeout: 150_000, interval: 200 }).toBeUndefined();
  expect((await json('news')).view.fault).toBeUndefined();
  expect(existsSync(picture)).toBe(true);
});

test("a night's results go beside it, and never into a folder that holds something else", async () => {
  const night = join(scratch(), 'M 31');
  mkdirSync(`${night}-result`);
  const choices = await choicesFor(night);
  expect(choices.output).toBe(`${night}-result-2`);
  mkdirSync(choices.output);
  await saveChoices({ ...choices, mosaic: true });
  expect(await choicesFor(night)).toEqual({ ...choices, mosaic: true });
});

test('the command names a folder for all its files, and is quoted for PowerShell on Windows', () => {
  const [a, b, c] = ['sky/a', 'sky/b', 'lights/c'].map((path) => path.replace('/', sep));
  const choices = { ...NO_CHOICES, inputs: ['n'], output: 'o', kinds: { [a]: 'flat', [b]: 'flat' }, excluded: [c] };
  expect(commandFor(choices, [a, b, c, `${c}2`], 'linux').replaceAll("'", '')).toBe(
    `rbf stack n -o o --kind flat=sky --exclude ${c}`,
  );
  expect(commandFor({ ...NO_CHOICES, inputs: ["D:\\l'été", "D:\\$Bob's"], output: 'D:\\out' }, [], 'win32')).toBe(
    `rbf stack "D:\\l'été" 'D:\\$Bob''s' -o D:\\out`,
  );
});

import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { writeImage } from '@rbf/io';
import { expect, onTestFinished, test } from 'vitest';
import { startEditor } from '../src/index.ts';
import { CORNERS, ramp, scratch, writeTable } from './helpers.ts';

const draft = {
  landmarks: [{ source: [0.1 + 0.2, 1e-7], target: [-3, 50.25] }],
  settings: { model: 'gaussian', width: '2x', smoothing: 0.5, linear: 'identity' },
};

async function start(options) {
  const editor = await startEditor(options);
  onTestFinished(() => editor.close());
  const { hostname, port, pathname, origin } = new URL(editor.url);
  /** Always goes to this editor, whatever the headers say. A body makes it a POST. */
  async function ask(name, { root = pathname, body = undefined, headers = { origin } } = {}) {
    const sent = request({ hostname, port, path: root + name, method: body ? 'POST' : 'GET', headers }).end(body);
    const [response] = await once(sent, 'response');
    return { status: response.statusCode, body: await text(response) };
  }
  return { editor, ask, port };
}

async function setUp() {
  const path = scratch();
  const options = { image: path('in.png'), output: path('out.png') };
  await writeImage(options.image, ramp());
  return { path, options, ...(await start(options)) };
}

test('it is on loopback, and serves its own files only to a request with the token', async () => {
  const { editor, ask, port } = await setUp();
  expect(editor.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  for (const name of ['', 'main.js', 'start', 'picture']) {
    expect((await ask(name)).status).toBe(200);
    expect((await ask(name, { root: '/' })).status).toBe(403);
    expect((await ask(name, { root: `/${'0'.repeat(32)}/` })).status).toBe(403);
    expect((await ask(name, { headers: { host: `other.test:${port}` } })).status).toBe(403);
  }
  for (const name of ['../index.js', '%2e%2e/index.js', 'in.png', 'reference', 'save']) {
    expect((await ask(name)).status).toBe(404);
  }
});

test('it writes nothing for another page, or for what is no draft', async () => {
  const { editor, ask, port } = await setUp();
  const body = JSON.stringify(draft);
  const other = `other.test:${port}`;
  const strangers = [
    {},
    { origin: 'null' },
    { origin: 'http://127.0.0.1' },
    { host: other, origin: `http://${other}` },
  ];
  for (const headers of strangers) expect((await ask('save', { body, headers })).status).toBe(403);
  expect((await ask('save', { body, root: '/' })).status).toBe(403);
  for (const bad of [
    '{',
    'null',
    body.replace('50.25', '"5"'),
    body.replace('gaussian', 'x'),
    body.replace('2x', 'x2'),
  ]) {
    expect((await ask('save', { body: bad })).status).toBe(400);
  }
  expect(await ask('save', { body: '{"landmarks":[]}' })).toEqual({ status: 422, body: expect.stringMatching(/none/) });
  expect((await ask('save', { body: body.padEnd(17 << 20) })).status).toBe(413);
  expect(editor.paths.filter(existsSync)).toEqual([]);
});

test('what was saved comes back, digit for digit, in the same run and in the next', async () => {
  const { ask, options, path } = await setUp();
  const drafts = async ({ ask }) => JSON.parse((await ask('start')).body).draft;
  expect((await ask('save', { body: JSON.stringify(draft) })).status).toBe(200);
  expect(await drafts({ ask })).toEqual(draft);
  expect(await drafts(await start(options))).toEqual(draft);
  expect(await drafts(await start({ ...options, landmarks: path('out.landmarks.csv') }))).toEqual(draft);

  const landmarks = writeTable(path('other.csv'), CORNERS);
  await expect(startEditor({ ...options, landmarks })).rejects.toThrow(/holds landmarks that Save would replace/);
  expect((await drafts(await start({ ...options, landmarks, force: true }))).landmarks).toHaveLength(4);
});

test('a picture that cannot be written is told of, and the landmarks are kept', async () => {
  const { ask, options, path } = await setUp();
  mkdirSync(options.output);
  const { status, body } = await ask('save', { body: JSON.stringify(draft) });
  expect([status, body]).toEqual([500, expect.stringMatching(/out.png: cannot be written/)]);
  expect(existsSync(path('out.landmarks.csv'))).toBe(true);
});

test('a port that is taken is named', async () => {
  const { options, port } = await setUp();
  await expect(startEditor({ ...options, port: Number(port) })).rejects.toThrow(`Port ${port} is in use`);
});

import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '@rbf/core';
import { detectStars } from '@rbf/detect';
import { cardValue, readImage, writeImage } from '@rbf/io';
import { seededRandom, simulateScene } from '@rbf/sky';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { preprocess } from '../src/source/preprocess.ts';
import { gaps, misalignment, scene, workshop, writeFrames } from './helpers.ts';

const { folder, write, runFile, observeAlone } = workshop();
const EXAMPLES = join(import.meta.dirname, '..', 'examples');
const [a, b, c] = ['a', 'b', 'c'].map((name) => `${folder}/lights/${name}.fits`);
beforeAll(() => writeFrames(`${folder}/lights`));

async function example(name, ...args) {
  const { stdout, error } = await runFile(join(EXAMPLES, name), args);
  expect(error).toBeUndefined();
  return stdout;
}

test('align-folder.js', async () => {
  const table = await example('align-folder.js', `${folder}/lights`, `${folder}/out`);
  expect(table).toMatch(/^a +\d+ stars.*\nb +\d+ stars.*\nc +\d+ stars.*\ncloud +not aligned\n$/);
  expect(await misalignment(`${folder}/out/b_r.xisf`)).toBeLessThan(0.08);
});

test('combine-channels.js', async () => {
  await example('combine-channels.js', a, b, c, `${folder}/colour.xisf`);
  for (const channel of [0, 1, 2]) expect(await misalignment(`${folder}/colour.xisf`, channel)).toBeLessThan(0.08);
});

test('seeing-map.js', async () => {
  const widths = (await example('seeing-map.js', a)).match(/\d\.\d\d/g).map(Number);
  expect(widths).toEqual(Array(9).fill(expect.closeTo(scene.shots[0].fwhm, 0)));
});

test('follow-a-point.js', async () => {
  const { source, target } = scene.truth(0, 2);
  const table = await example('follow-a-point.js', String(source[0] + 0.5), String(source[1] + 0.5), a, c);
  const [x, y] = table.split('\n')[1].split(',').slice(1).map(Number);
  expect(Math.hypot(x - 0.5 - target[0], y - 0.5 - target[1])).toBeLessThan(0.1);
});

test('preprocess.js', async () => {
  const shots = [{}, { pan: [0.1, 0] }, { roll: 180, satellites: 1 }, { pan: [0, 0.1] }, { roll: 2 }];
  const night = simulateScene({ stars: 80, faintest: 6000, common: { width: 300, height: 200, hotPixels: 0 }, shots });
  const random = seededRandom(1);
  const isDusty = (i) => Math.hypot((i % 300) - 80, i / 300 - 60) < 15;
  const kinds = { biases: () => 0, darks: () => 0, flats: () => 20000, lights: (frame, i) => frame[i] };
  for (const [kind, lightAt] of Object.entries(kinds)) {
    mkdirSync(`${folder}/night/${kind}`, { recursive: true });
    for (const shot of shots.keys()) {
      const image = night.expose(shot);
      const current = (i) => (['darks', 'lights'].includes(kind) ? 40 * (i % 7) : 0);
      const raw = (i) =>
        500 + current(i) + (isDusty(i) ? 0.7 : 1) * lightAt(image.channels[0], i) + 6 * random.uniform();
      const channels = [image.channels[0].map((_, i) => Math.min(65535, raw(i)))];
      await writeImage(`${folder}/night/${kind}/${shot}.fits`, { ...image, channels });
    }
  }
  await example('preprocess.js', `${folder}/night`, `${folder}/result`);
  const { image, metadata } = await readImage(`${folder}/result/stack.fits`);
  expect(cardValue(metadata.cards, 'NCOMBINE')).toBe(5);
  const [clean] = night.expose(0).channels;
  const errors = Array.from(image.channels[0], (value, i) => 65535 * value - clean[i]);
  const inner = errors.filter((_, i) => Math.abs((i % 300) - 150) < 130 && Math.abs(i / 300 - 100) < 80);
  const [level, noise] = [median(inner), Math.sqrt(median(clean))];
  // Neither the dust, nor the dark's pattern, nor the trail is left: the stack differs from a clean frame by its noise.
  expect(Math.abs(median(errors.filter((_, i) => isDusty(i))) - level)).toBeLessThan(0.5 * noise);
  expect(inner.filter((error) => Math.abs(error - level) > 5 * noise).length).toBeLessThan(0.005 * inner.length);
  expect(gaps(detectStars(image).points.subarray(0, 60), night.stars(0).points)[24]).toBeLessThan(0.1);
});

test('the declarations have every global, accept the examples, and catch a mistake', async () => {
  const { names } = await observeAlone('out.names = Object.getOwnPropertyNames(globalThis);');
  const ours = names.filter((name) => !(name in globalThis) && !['HERE', 'out', 'failure'].includes(name));
  expect(ours).toContain('UndoFlag_NoSwapFile');
  const sources = readdirSync(EXAMPLES).map((name) => [name, preprocess(join(EXAMPLES, name), () => {}).code]);
  sources.push(['names.js', ours.join(';\n')], ['mistake.js', 'new StarAlignment().sensitivity = "high";']);
  const files = sources.map(([name, code]) => write(`typed/${name}`, `${code}\nexport {};`));
  const options = {
    checkJs: true,
    noEmit: true,
    lib: ['es2023'],
    strictNullChecks: true,
    types: [],
    target: 'es2023',
    module: 'nodenext',
  };
  const settings = ts.convertCompilerOptionsFromJson(options, folder).options;
  const program = ts.createProgram([join(EXAMPLES, '..', 'types', 'pjsr.d.ts'), ...files], settings);
  const errors = ts
    .getPreEmitDiagnostics(program)
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
  expect(errors).toEqual([expect.stringMatching(/mistake.js: Type 'string' is not assignable to type 'number'/)]);
});

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';
import { preprocess } from '../src/source/preprocess.ts';
import { misalignment, scene, workshop, writeFrames } from './helpers.ts';

const { folder, write, runFile, observe } = workshop();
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

test('the declarations have every global, accept the examples, and catch a mistake', async () => {
  const { names } = await observe('out.names = Object.getOwnPropertyNames(globalThis);');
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

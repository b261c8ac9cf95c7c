import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fitLandmarks, MODEL_NAMES } from '@rbf/core';
import { modelFromJson, writeModel } from '@rbf/register';
import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { available, PYTHON } from '../../../tooling/config/needs.js';
import { night, scratch, SIZE, warmSessions } from './helpers.ts';

const { run } = warmSessions();
const DOCS = join(import.meta.dirname, '../../../docs');
const page = readFileSync(join(DOCS, 'formats.md'), 'utf8');

test('the smallest model in the manual can be used', () => {
  const smallest = page.split('```json')[1].split('```')[0];
  expect([...modelFromJson(JSON.parse(smallest)).warp.map(Float64Array.of(1, 1))]).toEqual([3.5, 1]);
});

test.runIf(available('python:json'))("the manual's Python evaluates every kernel as we do", async () => {
  const random = seededRandom(3);
  const source = Float64Array.from({ length: 40 }, () => random.uniform(0, 300));
  const target = source.map((value) => 1.1 * value + 4 * random.normal());
  const path = join(scratch(), 'model.rbf.json');
  for (const model of MODEL_NAMES.filter((name) => !/shepard|spline|nurbs/.test(name))) {
    const warp = fitLandmarks({ source, target }, { model });
    await writeModel(path, { version: 1, ...SIZE, reference: SIZE, warp: warp.toJSON() });
    const printed = execFileSync(PYTHON, [join(DOCS, 'warp.py'), path, '140', '125.5'], { encoding: 'utf8' });
    const expected = Array.from(warp.map(Float64Array.of(140, 125.5)), (value) => expect.closeTo(value, 7));
    expect(printed.split(' ').map(Number), model).toEqual(expected);
  }
});

test('the manual names every field of a record', async () => {
  const { lights, output, files } = await night();
  const { records } = await run([lights], { output, reference: files[0], coverage: true });
  const { details, ...fields } = records[1] as Record<string, object>;
  expect(Object.keys({ ...fields, ...details }).filter((field) => !page.includes(`\`${field}\``))).toEqual([]);
});

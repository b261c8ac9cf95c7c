// The files under saved/ were written by a release, as users' files were. If one no longer opens, mend the reader.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MODEL_NAMES, rbfFromJson } from '@rbf/core';
import { readLandmarks } from '@rbf/io';
import { joinResults, readModel, readRecords } from '@rbf/register';
import { describe, expect, test } from 'vitest';
import { loadState } from '../../../apps/bridge/src/watch/state.ts';
import { readSettings } from '../../../apps/editor/src/model-file.ts';
import { runScript } from '../../../apps/pjsr/src/index.ts';
import { savedChoices } from '../../../apps/window/src/choices.ts';
import { largestError } from '../../config/numbers.js';
import { runRbf, scratch } from '../../config/testing.js';

const SAVED = join(import.meta.dirname, '..', 'saved');
/** In pixels. Room for another order of summation, and no more. */
const ROUNDING = 1e-8;

test('every model has a saved file', () => {
  const files = readdirSync(SAVED).flatMap((version) => readdirSync(join(SAVED, version, 'models')));
  expect(files).toEqual(expect.arrayContaining(MODEL_NAMES.map((name) => `${name}.rbf.json`)));
});

describe('version 1', () => {
  const pathOf = (...names: string[]) => join(SAVED, '1', ...names);
  const jsonOf = (...names: string[]) => JSON.parse(readFileSync(pathOf(...names), 'utf8'));
  const { points, models } = jsonOf('expected.json');

  test.each(Object.keys(models))('%s maps points to the same places, and back', async (name) => {
    const { warp, channelWarps = [], ...fields } = models[name];
    const model = await readModel(pathOf(name));
    expect(model).toMatchObject(fields);
    const mapped = [model.warp, ...(model.channelWarps ?? [])].flatMap((each) => [
      ...each.map(Float64Array.from(points)),
    ]);
    expect(largestError(mapped, [warp, ...channelWarps].flat())).toBeLessThan(ROUNDING);
    expect(largestError(model.warp.inverse(Float64Array.from(warp)), points)).toBeLessThan(1e-5);
  });

  test('an RBF of the library still passes through its data', () => {
    const values = rbfFromJson(jsonOf('rbf.json')).evaluate([0, 0, 1, 0, 0, 2, 3, 1, 2, 4]);
    expect(largestError(values, [1, -2, 0.5, 4, 3])).toBeLessThan(ROUNDING);
  });

  test('the records of a session keep every field, a refusal among them', async () => {
    const names = ['light_1.rbf.json', 'light_2.rbf.json', 'light_3.refused.json'];
    expect(await readRecords(pathOf('session'))).toMatchObject(names.map((name) => jsonOf('session', name)));
  });

  test('its reports are made again, with every field that report.json had', async () => {
    const folder = scratch();
    cpSync(pathOf('session'), folder, { recursive: true });
    expect(runRbf(['report', folder])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('2 registered, 1 refused'),
    });
    rmSync(join(folder, 'report.json'));
    await joinResults(folder);
    expect(JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'))).toMatchObject(
      jsonOf('session', 'report.json'),
    );
  });

  test("a shard's list of frames tells which are still to do", async () => {
    const folder = scratch();
    cpSync(pathOf('session'), folder, { recursive: true });
    cpSync(pathOf('shard.json'), join(folder, '.rbf-shard-1.json'));
    expect((await joinResults(folder)).missing).toEqual(['light_4']);
  });

  test("the window's choices open as they were left", async () => {
    const output = scratch();
    cpSync(pathOf('window.json'), join(output, '.rbf-window.json'));
    expect({ version: 1, ...(await savedChoices(output)) }).toEqual({ ...jsonOf('window.json'), output });
  });

  test('landmarks and their settings open for editing', async () => {
    expect(await readLandmarks(pathOf('landmarks.csv'))).toMatchObject({
      source: Float64Array.of(10, 10, 400, 15, 20, 280, 405, 290, 200, 140, 120, 200, 300, 90),
      target: Float64Array.of(12, 9, 398.5, 18, 17, 283, 409, 286.25, 210, 148, 115, 204, 303, 84),
    });
    expect(await readSettings(pathOf('models', 'gaussian.rbf.json'))).toMatchObject({
      model: 'gaussian',
      smoothing: 0,
    });
  });

  test("a watcher's state opens", async () => {
    const { targets, frames } = jsonOf('watch.json');
    expect(await loadState(pathOf())).toMatchObject({ targets, frames });
  });

  test("scripts' settings open", async () => {
    const script = join(scratch(), 'read.js');
    writeFileSync(
      script,
      'cout(Settings.read("align/folder", DataType_String) + Settings.read("align/threads", DataType_Int32));',
    );
    let printed = '';
    await runScript(script, { settingsFile: pathOf('settings.json'), print: (text) => (printed += text) });
    expect(printed).toBe('lights3');
  });
});

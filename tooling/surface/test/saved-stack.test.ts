// The formats that came with stacking. If a file under saved/ no longer opens, mend the reader.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cardValue, readImage, writeImage } from '@rbf/io';
import { joinResults, readModel } from '@rbf/register';
import { describe, expect, test } from 'vitest';
import { loadSums } from '../../../apps/bridge/src/watch/checkpoint.ts';
import { isRegistered, loadState } from '../../../apps/bridge/src/watch/state.ts';
import { NO_CHOICES, saveChoices } from '../../../apps/window/src/choices.ts';
import { addToMean, currentMean } from '../../../packages/combine/src/running-mean.ts';
import { readLens } from '../../../packages/register/src/lens/lens-file.ts';
import { readNight } from '../../../packages/report/src/stacks/read-night.ts';
import { planNight } from '../../../packages/stack/src/index.ts';
import { LiveCalibration } from '../../../packages/stack/src/masters/live-calibration.ts';
import { readNotes } from '../../../packages/stack/src/masters/master-file.ts';
import { largestError } from '../../config/numbers.js';
import { scratch } from '../../config/testing.js';

const pathOf = (...names: string[]) => join(import.meta.dirname, '..', 'saved', '1', ...names);
const jsonAt = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
const expected = jsonAt(pathOf('expected-stack.json'));
const masters = readdirSync(pathOf('stack', 'masters')).filter((name) => name.endsWith('.fits'));
/** Some pixels of a plane, and a sum that any other would change. */
const figuresOf = (plane) => [...expected.pixels.map((i) => plane[i]), plane.reduce((sum, value) => sum + value, 0)];

function copyOf(name: string) {
  const folder = scratch();
  cpSync(pathOf(name), folder, { recursive: true });
  return folder;
}

/** An evenly lit light that the masters fit. */
async function plainLight() {
  const path = join(scratch(), 'light.fits');
  const { width, height } = expected;
  const metadata = { cards: [{ key: 'EXPTIME', value: 60 }] };
  await writeImage(path, { width, height, channels: [new Uint16Array(width * height).fill(5000)] }, { metadata });
  return path;
}

describe('version 1', () => {
  test('a lens keeps every value', async () => {
    const { version, distorted, frameCount, lenses } = jsonAt(pathOf('lens', 'lens.json'));
    expect(await readLens(pathOf('lens', 'lens.json'))).toEqual({ version, distorted, frameCount, lenses });
  });

  test('a frame that was fitted through a lens maps points to the same places, and back', async () => {
    const { warp } = await readModel(pathOf('lens', 'light_4.rbf.json'));
    expect(warp.toJSON().type).toBe('lens');
    expect(largestError(warp.map(expected.points), expected.mapped)).toBeLessThan(1e-8);
    expect(largestError(warp.inverse(expected.mapped), expected.points)).toBeLessThan(1e-5);
  });

  test('masters calibrate a light to the same values', async () => {
    const light = await plainLight();
    const calibration = new LiveCalibration({ output: scratch() }, () => undefined);
    await calibration.use(masters.map((name) => pathOf('stack', 'masters', name)));
    const { image } = await calibration.read(light, await calibration.keyOf(light));
    expect(largestError(figuresOf(image.channels[0]).slice(0, -1), expected.calibrated)).toBeLessThan(0.01);
  });

  test.each(masters)('the notes beside %s open', async (name) => {
    const path = pathOf('stack', 'masters', name);
    expect(await readNotes(path)).toEqual(jsonAt(path.replace(/fits$/, 'json')));
  });

  test("a stack's picture keeps its pixels and cards, and is not taken for a light", async () => {
    const { image, metadata } = await readImage(pathOf('stack', 'stack.fits'));
    expect(figuresOf(image.channels[0])).toEqual(expected.picture);
    for (const [key, value] of Object.entries(expected.cards)) expect(cardValue(metadata.cards, key), key).toBe(value);
    const { skipped } = await planNight([await plainLight(), pathOf('stack')]);
    expect(skipped).toContainEqual(expect.objectContaining({ file: pathOf('stack', 'stack.fits'), kind: 'output' }));
  });

  test("a stack's report.json opens, and keeps every field when it is made again", async () => {
    const folder = copyOf('stack');
    const saved = jsonAt(pathOf('stack', 'report.json'));
    const [{ file, exposure, fwhm, advice, frames, leftOut }] = saved.stacks;
    expect(await readNight(folder)).toMatchObject({
      plan: saved.plan,
      warnings: saved.warnings,
      stacks: [{ file, exposure, fwhm, advice, lights: [...frames.map((name) => ({ name })), ...leftOut] }],
    });
    await joinResults(folder);
    expect(jsonAt(join(folder, 'report.json'))).toMatchObject(saved);
  });

  test("a calibrating watcher's state opens, and its sums of version 2", async () => {
    const state = await loadState(pathOf('live'));
    expect({ version: 1, ...state }).toEqual(jsonAt(pathOf('live', 'watch.json')));
    const { mean, ...counts } = await loadSums(pathOf('live', 'stack.sums'), state.frames.filter(isRegistered));
    expect(counts).toEqual(expected.counts);
    expect([mean.sums.channels[0], mean.sums.weights].map(figuresOf)).toEqual(expected.sums);
    // The next frame is matched to the stars and levels in the file. Given the mean itself, it changes
    // only by the noise of matching a dozen stars.
    const picture = () => currentMean(mean, new Float32Array(expected.width * expected.height));
    const before = picture();
    addToMean(mean, before, 1);
    expect(figuresOf(mean.sums.weights).at(-1)).toBeGreaterThan(1.2 * expected.sums[1].at(-1));
    expect(largestError(picture().channels[0], before.channels[0])).toBeLessThan(
      0.01 * Math.max(...before.channels[0]),
    );
  });
});

describe('a later version is refused, and left as it is', () => {
  test.each([
    ['lens', 'lens.json', (folder) => readLens(join(folder, 'lens.json'))],
    ['lens', 'light_4.rbf.json', (folder) => readModel(join(folder, 'light_4.rbf.json'))],
    ['stack', 'report.json', joinResults],
    ['live', 'watch.json', loadState],
    ['live', '.rbf-window.json', (output) => saveChoices({ ...NO_CHOICES, output })],
  ])('%s: %s', async (name, file, open) => {
    const folder = copyOf(name);
    const path = join(folder, file);
    const later = { ...jsonAt(file === '.rbf-window.json' ? pathOf('window.json') : path), version: 2 };
    writeFileSync(path, JSON.stringify(later));
    await expect(open(folder)).rejects.toMatchObject({
      path,
      message: expect.stringMatching(/2,? and this rbf reads 1\. Update rbf/),
    });
    expect(jsonAt(path)).toEqual(later);
  });

  test('a master', async () => {
    const folder = scratch();
    const { image, metadata } = await readImage(pathOf('stack', 'masters', masters[0]));
    const cards = metadata.cards.map((card) => (card.key === 'RBFMAST' ? { ...card, value: 2 } : card));
    await writeImage(join(folder, masters[0]), image, { metadata: { cards } });
    expect(await planNight([await plainLight(), folder])).toMatchObject({
      rows: [{ dark: 'none' }],
      skipped: [{ kind: 'unreadable', reason: expect.stringContaining('version 2, and this rbf reads 1') }],
    });
  });
});

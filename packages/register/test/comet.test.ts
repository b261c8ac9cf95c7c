import { join } from 'node:path';
import { detectStars } from '@rbf/detect';
import { readImage } from '@rbf/io';
import { readModel } from '@rbf/register';
import { expect, test } from 'vitest';
import { registered, save, scratch, smallScene, warmSessions } from './helpers.ts';

const { run, registrar } = warmSessions();
/** The starts, in minutes, and the lengths, in seconds: a fit against the frame's number or the start would miss. */
const STARTS = [0, 2, 4, 6, 15, 17, 19, 25];
const SECONDS = [60, 60, 60, 300, 60, 60, 300, 60];
const travelAt = (i: number) => 2 * (STARTS[i] + (SECONDS[i] - SECONDS[0]) / 120);
const scene = smallScene(STARTS.map((_, i) => ({ pan: [0.01 * ((i * 3) % 5), -0.008 * ((i * 2) % 7)] })));

/** Lights with a glow that starts at (150, row) of the first, and goes 2 px a minute along x. */
async function cometNight({ row = 120, fwhm = 7, peak = 1500, hasTime = (i: number) => i >= 0 } = {}) {
  const root = scratch();
  const files = await Promise.all(
    STARTS.map((minute, i) => {
      const frame = scene.expose(i);
      const { source, target } = scene.truth(0, i);
      const x = 150 + travelAt(i) + target[0] - source[0];
      const y = row + target[1] - source[1];
      const samples = frame.channels[0].map((value, at) => {
        const square = ((at % frame.width) - x) ** 2 + (Math.floor(at / frame.width) - y) ** 2;
        return Math.min(65535, Math.round(value + peak * 2 ** ((-4 * square) / fwhm ** 2)));
      });
      const time = { 'DATE-OBS': `2026-01-15T22:${String(minute).padStart(2, '0')}:00`, EXPTIME: SECONDS[i] };
      return save(
        join(root, 'lights', `light_${i + 1}.fits`),
        { ...frame, channels: [samples] },
        hasTime(i) ? time : {},
      );
    }),
  );
  return { files, options: { output: join(root, 'out'), reference: files[0] } };
}

async function missIn(path: string, [x, y]: readonly number[]) {
  const { points } = detectStars((await readImage(path)).image);
  return Math.min(...points.map((_, i) => (i % 2 ? Infinity : Math.hypot(points[i] - x, points[i + 1] - y))));
}

test.each([true, false])('frames are written with the comet at one place, with times: %s', async (timed) => {
  const { files, options } = await cometNight({ hasTime: () => timed });
  let comet;
  const { records } = await run(files, { ...options, comet: true, onComet: (found) => (comet = found) });
  expect(comet).toMatchObject({ place: [expect.closeTo(150, 0.5), expect.closeTo(120, 0.5)], others: [] });
  expect(comet?.pixelsPerHour).toEqual(timed ? expect.closeTo(120, -0.3) : undefined);
  // In the second to fourth frame it passes a bright star, where only the times can place it.
  const placed = records.filter((_, i) => timed || i === 0 || i > 3).map(registered);
  for (const { name, cometShift, image } of placed) {
    const i = Number(name.at(-1)) - 1;
    expect(Math.hypot(cometShift![0] - travelAt(i), cometShift![1]), name).toBeLessThan(0.25);
    if (i > 3) expect(await missIn(join(options.output, image!), [150, 120]), name).toBeLessThan(0.25);
  }
  expect(records.filter(({ status }) => status !== 'refused')).toEqual(placed);
});

test('a second run resumes, the model repeats the shift, and a run on the stars replaces every frame', async () => {
  const { files, options } = await cometNight();
  await run(files, { ...options, comet: [152, 117] });
  const resumed: boolean[] = [];
  const onEvent = (event) => event.type === 'finished' && resumed.push(event.resumed);
  await run(files, { ...options, comet: [152, 117], onEvent });
  expect(resumed).toEqual(files.map(() => true));
  const output = join(options.output, 'applied.fits');
  await registrar.apply(await readModel(join(options.output, 'light_8.rbf.json')), files[7], { output });
  expect(await missIn(output, [150, 120])).toBeLessThan(0.25);
  for (const record of (await run(files, options)).records.map(registered)) {
    expect([record.cometShift, record.grid.origin]).toEqual([undefined, [0, 0]]);
  }
});

test('a glow as faint as the noise of one pixel is followed, and a frame with no time is refused', async () => {
  const { files, options } = await cometNight({ row: 200, fwhm: 20, peak: 26, hasTime: (i) => i !== 2 });
  let comet;
  const onComet = (found) => (comet = found);
  const { records } = await run(files, { ...options, comet: [150, 200], onComet, images: false });
  expect(comet.pixelsPerHour / 120).toBeCloseTo(1, 0.7);
  expect(records.filter(({ status }) => status === 'refused')).toMatchObject([{ name: 'light_3', code: 'no-comet' }]);
});

test('says so where nothing moves', async () => {
  const { files, options } = await cometNight({ peak: 0 });
  await expect(run(files, { ...options, comet: true })).rejects.toThrow('found no moving object in 8 frames');
  await expect(run(files, { ...options, comet: [150, 120] })).rejects.toThrow('no moving object at 150,120');
  await expect(run(files.slice(0, 2), { ...options, comet: true })).rejects.toThrow('must be seen in 3 frames');
  await expect(run(files, { ...options, comet: [1, NaN] })).rejects.toThrow(RangeError);
});

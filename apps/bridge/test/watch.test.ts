import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { watchFolder } from '@rbf/bridge';
import { median, warpFromJson } from '@rbf/core';
import { cardValue, readImage } from '@rbf/io';
import { Registrar } from '@rbf/register';
import { rmsDistance, simulateScene } from '@rbf/sky';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { withPage } from '../../../tooling/config/browser.js';
import { fitsBytes, put, scratch, smallScene, until } from './helpers.ts';

const SHOTS = {
  clear: {},
  dithered: { pan: [0.05, 0.02] },
  flipped: { roll: 180 },
  overcast: { transparency: 0 },
  hazy: { transparency: 0.03, pan: [0.01, 0] },
  elsewhere: { otherTarget: true },
  elsewhereToo: { otherTarget: true, pan: [0.03, 0.03] },
  doubled: { jolt: [9, 5, 0.5] },
};
const scene = smallScene(Object.values(SHOTS));
// A watcher with threads of its own spends most of a test on compiling.
const registrar = new Registrar({ threads: 1 });
afterAll(() => registrar.close());

/** A folder, a camera that fills it, and watchers of it. */
function observatory() {
  const root = scratch();
  const [folder, output] = [join(root, 'in'), join(root, 'in', 'out')];
  put(join(folder, 'notes.txt'), 'windy');
  let minute = 10;
  const shoot = async (name, shot, header = {}) => {
    const cards = { OBJECT: 'M 31', FILTER: 'L', EXPTIME: 60, 'DATE-OBS': `2026-03-07T22:${minute++}:00`, ...header };
    return put(join(folder, name), await fitsBytes(scene.expose(Object.keys(SHOTS).indexOf(shot)), cards));
  };
  const start = (options = {}) => {
    const [events, controller] = [[], new AbortController()];
    const onEvent = (event) => events.push(event);
    const common = { output, registrar, model: 'similarity', signal: controller.signal, onEvent };
    const running = watchFolder(folder, { ...common, ...options });
    const stop = () => (controller.abort(), running);
    onTestFinished(() => stop().catch(() => undefined));
    const of = (type) => events.filter((event) => event.type === type);
    const stacked = (name, frames) =>
      until(() => expect(of('stack')).toContainEqual({ type: 'stack', file: join(output, name), frames }));
    return { of, stop, stacked, running };
  };
  const state = () => JSON.parse(readFileSync(join(output, 'watch.json'), 'utf8'));
  const summary = () =>
    state().frames.map(({ target, group, name, outcome }) => `${target}/${group}/${name} ${outcome.status}`);
  return { folder, output, shoot, start, state, summary };
}

test('one reference serves the filters of a target, through a flip and cloud, and other files are skipped', async () => {
  const { output, shoot, start, summary } = observatory();
  await shoot('z/cover.fits', 'overcast');
  await shoot('y/a.fits', 'clear');
  await shoot('dark.fits', 'clear', { IMAGETYP: 'DARK' });
  await shoot('flats/f.fits', 'clear');
  await shoot('SNAPSHOT/s.fits', 'clear', { IMAGETYP: 'LIGHT' });
  await shoot('0f8fad5b-d9cb-469f-a165-70867728950e.fits', 'clear');
  await shoot('.hidden.fits', 'clear');
  await shoot('x/a.fits', 'flipped', { OBJECT: 'm31' });
  await shoot('cloud.fits', 'overcast');
  await shoot('other.fits', 'elsewhere', { OBJECT: '../CON' });
  const watcher = start();
  await watcher.stacked('M_31/stack_L.fits', 2);
  await shoot('new/deep/b.fits', 'dithered', { FILTER: 'H/a' });
  await watcher.stacked('M_31/stack_H_a.fits', 1);
  expect(summary()).toEqual([
    'M_31/L/cover refused',
    'M_31/L/a reference',
    'M_31/L/a_2 registered',
    'M_31/L/cloud refused',
    'CON_/L/other reference',
    'M_31/H_a/b registered',
  ]);

  const { image, metadata } = await readImage(join(output, 'M_31/stack_L.fits'));
  expect(['STACKCNT', 'LIVETIME', 'FILTER'].map((key) => cardValue(metadata.cards, key))).toEqual([2, 120, 'L']);
  const [a, b] = await Promise.all(['a', 'a_2'].map((name) => readImage(join(output, `M_31/L/r_${name}.fits`))));
  const [first, second] = [a, b].map((file) => file.image.channels[0]);
  // The frames are alike, so their weights nearly are. The dark and the flat show stars, and are not used.
  const errors = image.channels[0].map((mean, i) => (second[i] ? 65535 * mean - (first[i] + second[i]) / 2 : 0));
  const differences = Float32Array.from(first, (value, i) => (second[i] ? value - second[i] : 0));
  expect(median(errors.map(Math.abs))).toBeLessThan(0.2 * median(differences.map(Math.abs)));
});

test('a library of darks and flats that come at dawn calibrate the stack, and a restart keeps them', async () => {
  const { folder, output, start, state } = observatory();
  const shade = (i) => (i % 420 < 100 ? 0.7 : 1);
  const glow = (i) => 300 + (i % 420 > 320 ? 500 : 0);
  const expose = async (file, header, value) => {
    const image = { width: 420, height: 300, channels: [Uint16Array.from({ length: 420 * 300 }, (_, i) => value(i))] };
    return put(file, await fitsBytes(image, { OBJECT: 'M 31', FILTER: 'L', EXPTIME: 60, ...header }));
  };
  const light = (shot) => {
    const [sky] = scene.expose(shot).channels;
    return expose(join(folder, `${shot}.fits`), {}, (i) => Math.min(65535, sky[i] * shade(i) + glow(i)));
  };
  const darks = [await expose(join(scratch(), 'd.fits'), {}, glow)];
  const skies = async () => {
    const [samples] = (await readImage(join(output, 'M_31/stack_L.fits'))).image.channels;
    const [sky] = scene.expose(0).channels;
    const at = (x) => (_, i) => i % 420 === x;
    const [left, middle, right] = [50, 200, 370].map((x) => median(samples.filter(at(x))) / median(sky.filter(at(x))));
    return [left / middle, right / middle].map((ratio) => Math.round(10 * ratio) / 10);
  };
  await light(0);
  const first = start({ darks });
  await first.stacked('M_31/stack_L.fits', 1);
  expect(await skies()).toEqual([0.7, 1]);
  await expose(join(folder, 'f.fits'), { IMAGETYP: 'FLAT', EXPTIME: 1 }, (i) => 300 + 30000 * shade(i));
  await until(() => expect(first.of('notice').at(-1).message).toContain('serves to calibrate'));
  await light(1);
  await first.stacked('M_31/stack_L.fits', 2);
  await first.stop();
  expect(await skies()).toEqual([1, 1]);
  expect(state().calibration.files).toEqual([join(folder, 'f.fits')]);

  const stack = readFileSync(join(output, 'M_31/stack_L.fits'));
  for (const name of ['stack_L.fits', '.stack_L.sums']) rmSync(join(output, 'M_31', name));
  await start({ darks }).stacked('M_31/stack_L.fits', 2);
  expect(readFileSync(join(output, 'M_31/stack_L.fits')).equals(stack)).toBe(true);
});

test('sums of version 1 carry on, even without their registered frames', async () => {
  const { output, shoot, start } = observatory();
  await shoot('1.fits', 'clear');
  const first = start();
  await first.stacked('M_31/stack_L.fits', 1);
  await first.stop();
  const path = join(output, 'M_31/.stack_L.sums');
  const { width, height, key } = JSON.parse(readFileSync(path).toString('latin1', 0, 256));
  const header = JSON.stringify({ version: 1, width, height, channels: 1, count: 1, key, exposure: 60 }).padEnd(256);
  const [samples] = (await readImage(join(output, 'M_31/L/r_1.fits'))).image.channels;
  const planes = [
    Float64Array.of(1, 65535, 700),
    Float32Array.from(samples, (value) => value - 700),
    new Uint32Array(samples.length).fill(1),
  ];
  put(path, Buffer.concat([Buffer.from(header), ...planes.map(({ buffer }) => Buffer.from(buffer))]));
  rmSync(join(output, 'M_31/L/r_1.fits'));
  await shoot('2.fits', 'clear');
  await start().stacked('M_31/stack_L.fits', 2);
  const [mean] = (await readImage(join(output, 'M_31/stack_L.fits'))).image.channels;
  expect(mean.every((value, i) => Math.abs(65535 * value - samples[i]) < 1 + samples[i] / 100)).toBe(true);
});

test.each(['hazy', 'elsewhere'])('a first frame that is %s gives way', async (shot) => {
  const { shoot, start, summary } = observatory();
  await shoot('1.fits', shot);
  const watcher = start();
  await watcher.stacked('M_31/stack_L.fits', 1);
  await shoot('2.fits', 'clear');
  await shoot('3.fits', 'dithered');
  await watcher.stacked('M_31/stack_L.fits', shot === 'hazy' ? 3 : 2);
  expect(summary()[0]).toBe(`M_31/L/1 ${shot === 'hazy' ? 'registered' : 'refused'}`);
  expect(summary().filter((line) => line.endsWith('reference'))).toHaveLength(1);
});

test('a change of reference that a kill came just ahead of is made at the next start', async () => {
  const { output, shoot, start, state, summary } = observatory();
  for (const [i, shot] of ['elsewhere', 'clear', 'dithered'].entries()) await shoot(`${i}.fits`, shot);
  let before;
  const first = start({
    onEvent: ({ record }) => (before ??= record?.name === '2' ? state() : undefined),
  });
  await until(() => expect(existsSync(join(output, 'M_31/stack_L.fits'))).toBe(true));
  await first.stop();
  const [unbroken, stack] = [summary(), readFileSync(join(output, 'M_31/stack_L.fits'))];
  expect(before.frames.map(({ outcome }) => outcome.status)).toEqual(['reference', 'refused', 'refused']);

  put(join(output, 'watch.json'), JSON.stringify(before));
  rmSync(join(output, 'M_31/stack_L.fits'));
  await start({ registrar: undefined, threads: 1 }).stacked('M_31/stack_L.fits', 2);
  expect(summary()).toEqual(unbroken);
  expect(readFileSync(join(output, 'M_31/stack_L.fits')).equals(stack)).toBe(true);
});

test('a first frame whose stars are doubled gives way to a sound reference', async () => {
  const { shoot, start, summary } = observatory();
  for (const [i, shot] of ['doubled', 'clear', 'dithered', 'flipped'].entries()) await shoot(`${i}.fits`, shot);
  start();
  await until(() => {
    expect(summary()).toHaveLength(4);
    expect(summary()[0]).toBe('M_31/L/0 registered');
    expect(summary().filter((line) => line.endsWith('reference'))).toHaveLength(1);
  });
});

test('two fields under one name get a stack each', async () => {
  const { output, shoot, start, summary } = observatory();
  for (const [i, shot] of ['clear', 'dithered', 'elsewhere', 'elsewhereToo', 'flipped'].entries()) {
    await shoot(`${i}.fits`, shot, { OBJECT: '' });
  }
  await start().stacked('unnamed_2/stack_L.fits', 2);
  expect(summary().map((line) => line.split('/')[0].length)).toEqual([7, 7, 9, 9, 7]);
  expect(readdirSync(join(output, 'unnamed/L')).filter((name) => name.includes('refused'))).toEqual([]);
});

test('a frame counts once when it is renamed or solved, and the reference need not stay', async () => {
  const { folder, shoot, start, summary, state } = observatory();
  const reference = await shoot('a.fits', 'clear');
  await shoot('b.fits', 'dithered');
  const first = start();
  await first.stacked('M_31/stack_L.fits', 2);
  await first.stop();

  rmSync(reference);
  const solution = Object.fromEntries(Array.from({ length: 50 }, (_, i) => [`SOLVED${i}`, i]));
  await shoot('b.fits', 'dithered', { ...solution, 'DATE-OBS': '2026-03-07T22:11:00' });
  renameSync(join(folder, 'b.fits'), join(folder, 'BAD_b.fits'));
  await shoot('a.fits', 'flipped');
  const second = start();
  await second.stacked('M_31/stack_L.fits', 3);
  expect(summary()).toEqual(['M_31/L/a reference', 'M_31/L/b registered', 'M_31/L/a_2 registered']);
  expect(state().frames[1].file).toBe(join(folder, 'BAD_b.fits'));
  expect(second.of('frame')).toHaveLength(1);
});

test('whatever a kill leaves of the state, the sums and the stack, the next start makes the same stack', async () => {
  const { output, shoot, start } = observatory();
  const names = ['watch.json', 'M_31/.stack_L.sums', 'M_31/stack_L.fits'];
  const copies = [];
  for (const [i, shot] of ['clear', 'dithered', 'flipped'].entries()) {
    await shoot(`${i}.fits`, shot);
    const watcher = start();
    await watcher.stacked(names[2], i + 1);
    await watcher.stop();
    copies.push(names.map((name) => readFileSync(join(output, name))));
  }
  const cutShort = [[], [null, copies[2][1].subarray(0, 9999)]];
  for (const ages of [
    [1, 0, 1],
    [2, 0, 1],
    [2, 2, 1],
    [0, 2, 2],
    [2, 4, 0],
  ]) {
    names.forEach((name, i) => put(join(output, name), [...copies, ...cutShort][ages[i]][i]));
    const watcher = start();
    await watcher.stacked(names[2], 3);
    await watcher.stop();
    expect(readFileSync(join(output, names[2])).equals(copies[2][2]), String(ages)).toBe(true);
    expect(watcher.of('frame').every(({ resumed }) => resumed)).toBe(true);
  }
});

test('a stack that cannot be removed, as when Windows has it open in a viewer, does not end the night', async () => {
  const { output, shoot, start } = observatory();
  await shoot('1.fits', 'elsewhere');
  const watcher = start();
  await watcher.stacked('M_31/stack_L.fits', 1);
  rmSync(join(output, 'M_31/stack_L.jpg'));
  put(join(output, 'M_31/stack_L.jpg/in the way'), '');
  await shoot('2.fits', 'clear', { FILTER: 'R' });
  await shoot('3.fits', 'dithered', { FILTER: 'R' });
  await Promise.race([watcher.running, watcher.stacked('M_31/stack_R.fits', 2)]);
  expect(watcher.of('notice').map(({ message }) => message)).toContainEqual(expect.stringContaining('stack_L.jpg'));
});

test('refuses to start where it would do harm', async () => {
  const { folder, output, start } = observatory();
  await expect(start({ output: folder }).running).rejects.toThrow('is the watched folder');
  await expect(start({ smoothing: 1 }).running).rejects.toThrow('no width or smoothing');
  for (const [text, reason] of [
    ['{"version":2}', 'version 2'],
    ['{"version":1,"targets":[', 'not the whole state'],
  ]) {
    put(join(output, 'watch.json'), text);
    await expect(start().running).rejects.toThrow(reason);
  }
  rmSync(join(output, 'watch.json'));
  const first = start();
  await until(() => expect(first.of('started')).toHaveLength(1));
  await expect(start().running).rejects.toThrow(`in use by process ${process.pid}`);
  await first.stop();
  expect(existsSync(join(output, 'watch.lock'))).toBe(false);
});

async function addressOf(watcher) {
  await until(() => expect(watcher.of('started')).toHaveLength(1));
  return watcher.of('started')[0].urls[0];
}

test('the page is on loopback, read-only, and answers only to its own names', async () => {
  const url = await addressOf(observatory().start({ page: { port: 0 } }));
  const status = (path, options = {}) =>
    new Promise((resolve) => request(url + path, options, (reply) => resolve(reply.resume().statusCode)).end());
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect(await status('view.json')).toBe(200);
  expect(await status('view.json', { method: 'POST' })).toBe(405);
  expect(await status('view.json', { headers: { host: 'elsewhere.example' } })).toBe(403);
  expect([await status('watch.json'), await status('stack.jpg?id=../watch.json')]).toEqual([404, 404]);
});

test('a frame with a handful of stars is corrected with the lens that earlier frames measured', async () => {
  const flip = { roll: 180.4, pan: [0.03, 0.02] };
  const shots = [{}, { pan: [0.05, -0.03] }, { ...flip, pan: [-0.04, 0.01] }, { ...flip, transparency: 0.0016 }];
  const common = { width: 900, height: 600, distortion: 0.012, decentre: 0.3, hotPixels: 5 };
  const night = simulateScene({ stars: 350, faintest: 4000, common, shots });
  const { folder, output, start } = observatory();
  for (const shot of shots.keys()) {
    const cards = { OBJECT: 'M 31', 'DATE-OBS': `2026-03-07T22:1${shot}:00` };
    put(join(folder, `light_${shot}.fits`), await fitsBytes(night.expose(shot), cards));
  }
  const watcher = start({ model: 'auto' });
  const poor = () => watcher.of('frame').find(({ record }) => record.name === 'light_3')?.record;
  await until(() => expect(poor()).toBeDefined());
  const { pairs, model, warnings, warp, reference } = poor();
  expect(pairs).toBeLessThan(12);
  expect([model, warnings]).toEqual(['homography + lens', []]);
  const { source, target } = night.truth(Number(reference.file.at(-6)), 3);
  expect(rmsDistance(warpFromJson(warp).map(source), target)).toBeLessThan(0.15);
  expect(readdirSync(output, { recursive: true }).filter((name) => name.endsWith('lens.json'))).toHaveLength(1);
});

test.runIf(available('chromium'))('the page follows the night', async () => {
  const { shoot, start } = observatory();
  await withPage(await addressOf(start({ page: { port: 0 } })), async (page) => {
    page.setDefaultTimeout(120_000);
    const shows = (text) => page.getByText(text).first().waitFor();
    const picture = () => page.$eval('#stack', (image) => image.decode().then(() => [image.src, image.naturalWidth]));
    await shows('Waiting for the first frame');
    await shoot('a.fits', 'clear');
    await shows('1 frame stacked');
    const [before, width] = await picture();
    expect(width).toBe(420);
    await shoot('b.fits', 'flipped');
    await shoot('c.fits', 'overcast');
    await shows('2 frames stacked, 2 min; 1 refused');
    expect((await picture())[0]).not.toBe(before);
    expect(await page.locator('#plots canvas').count()).toBe(4);
    expect(await page.locator('#list li').first().textContent()).toMatch(/^c\.fitsRefused\. /);

    await shoot('d.fits', 'dithered', { FILTER: 'Ha' });
    await shows('1 frame stacked');
    await page.getByRole('button', { name: 'M 31 · L' }).click();
    await shows('2 frames stacked');
  });
});

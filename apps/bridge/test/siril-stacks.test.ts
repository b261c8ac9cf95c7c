import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { registerSequence } from '@rbf/bridge';
import { median } from '@rbf/core';
import { cardNumber, readImage } from '@rbf/io';
import { modelFromJson, Registrar } from '@rbf/register';
import { bakeWarp, drizzle } from '@rbf/resample';
import { simulateScene } from '@rbf/sky';
import { afterAll, describe, expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { fitsBytes, put, scratch } from './helpers.ts';
import { realSiril } from './real-siril.ts';

const registrar = new Registrar({ threads: 1 });
afterAll(() => registrar.close());
const siril = realSiril().run;
const [width, height] = [420, 300];
/** The last is blurred, for -filter-fwhm to drop. */
const SHOTS = [{}, { pan: [0.05, 0.02] }, { roll: 183 }, { pan: [-0.04, 0.03], roll: 1 }, { pan: [0, -0.03], fwhm: 5 }];

const DRIZZLE = { drizzle: true, scale: 2, drop: 0.8 };

async function night(common = {}, shots = SHOTS) {
  const scene = simulateScene({ stars: 90, faintest: 9000, common: { width, height, hotPixels: 0, ...common }, shots });
  const folder = scratch('rbf siril ');
  for (const i of shots.keys()) {
    const cards = {
      EXPTIME: 60,
      'DATE-OBS': `2026-03-08T01:0${i}:00`,
      ...(common.bayer && { BAYERPAT: common.bayer }),
    };
    put(join(folder, `raw_${i}.fits`), await fitsBytes(scene.expose(i), cards));
  }
  return { scene, folder, work: join(folder, 'work') };
}

/** The median distance of the bright stars' centres of light from where they are in the reference's file. */
function starOffset({ width: columns, channels }, { points, fluxes }, { scale = 1, origin = [0, 0] } = {}) {
  const samples = channels[channels.length >> 1];
  const sky = median(samples.filter(Boolean));
  const offsets = [...fluxes].flatMap((flux, i) => {
    const [x, y] = points.subarray(2 * i);
    if (flux < 2e4 || flux > 3e5 || !(Math.abs(x - width / 2) < 170 && Math.abs(y - height / 2) < 110)) return [];
    const [u, v] = [x, y].map((place, axis) => (place - origin[axis] + 0.5) * scale - 0.5);
    const sums = [0, 0, 0];
    for (let row = Math.ceil(v - 8 * scale); row < v + 8 * scale; row++) {
      for (let column = Math.ceil(u - 8 * scale); column < u + 8 * scale; column++) {
        const light = (samples[row * columns + column] - sky) ** 2;
        [1, column - u, row - v].forEach((factor, k) => (sums[k] += factor * light));
      }
    }
    return [Math.hypot(sums[1], sums[2]) / sums[0] / scale];
  });
  expect(offsets.length).toBeGreaterThan(10);
  return median(offsets);
}

describe.runIf(available('siril-1.4'))('Siril 1.4 calibrates, rbf registers, and Siril stacks', () => {
  test.each([
    { kind: 'mono' },
    { kind: 'colour', bayer: 'GRBG', calibrate: '-cfa -debayer' },
    { kind: 'one-file', extension: 'fits', convert: '-fitseq', calibrate: '-fitseq' },
    { kind: 'SER', convert: '-ser' },
    { kind: 'compressed', setting: 'setcompress 1 -type=rice 16' },
    { kind: 'compressed one-file', setting: 'setcompress 1 -type=rice 16', convert: '-fitseq', calibrate: '-fitseq' },
    { kind: 'drizzled', extension: 'fits', options: DRIZZLE },
    { kind: 'drizzled colour', bayer: 'GRBG', calibrate: '-cfa', options: { drizzle: true } },
    { kind: 'drizzled SER', extension: 'fits', convert: '-ser', options: DRIZZLE },
    { kind: 'compressed, drizzled', extension: 'fts', setting: 'setcompress 1 -type=rice 16', options: DRIZZLE },
  ])('$kind frames, weighted and filtered by their stars', async ({ kind, bayer, extension = 'fit', ...steps }) => {
    const { convert = '', calibrate = '', setting = 'setcompress 0', options } = steps;
    const { scene, folder, work } = await night({ bayer });
    const before = [`convert light_ -out=work ${convert}`, 'cd work', `calibrate light_ -bias="=10" ${calibrate}`];
    await siril(folder, `setext ${extension}`, setting, ...before, 'setref pp_light_ 1');
    const { records } = await registerSequence(join(work, 'pp_light_.seq'), { registrar, ...options });
    const stack = 'stack r_pp_light_ rej 3 3 -norm=addscale';
    await siril(
      work,
      `setext ${extension}`,
      `${stack} -weight=nbstars`,
      `${stack} -weight=wfwhm -filter-fwhm=80% -out=result`,
    );

    const { image, metadata } = await readImage(join(work, `result.${extension}`));
    expect(['STACKCNT', 'LIVETIME'].map((key) => cardNumber(metadata.cards, key))).toEqual([4, 240]);
    expect(image.channels).toHaveLength(bayer ? 3 : 1);
    expect(starOffset(image, scene.stars(0), records[0].grid)).toBeLessThan(0.1);
    expect(records[0].image.endsWith('.fz')).toBe(kind.startsWith('compressed'));
  });

  test('drizzled frames, each by the drops that fell on a pixel', async () => {
    const { scene, folder, work } = await night({}, SHOTS.slice(0, 4));
    await siril(folder, 'convert light_ -out=work', 'cd work', 'setref light_ 1');
    const { records } = await registerSequence(join(work, 'light_.seq'), { registrar, ...DRIZZLE });
    await siril(work, 'stack r_light_ rej none -nonorm -out=result');
    const drizzled = records.map((record, i) => {
      const { warp, grid } = modelFromJson(record);
      return drizzle(scene.expose(i), bakeWarp(warp, grid), { drop: DRIZZLE.drop });
    });
    const total = (of) => drizzled.reduce((sum, each) => sum + of(each), 0);
    const { image } = await readImage(join(work, 'result.fit'));
    const errors = image.channels[0].map((value, i) => {
      const weight = total(({ weights }) => weights[0][i]);
      const mean = total(({ channels, weights }) => channels[0][i] * weights[0][i]) / weight;
      return weight > 0.1 ? Math.abs((65535 * value) / mean - 1) : 0;
    });
    expect(errors.reduce((most, error) => Math.max(most, error))).toBeLessThan(1e-3);

    await registerSequence(join(work, 'light_.seq'), { registrar });
    expect(readdirSync(join(work, 'drizztmp'))).toEqual([]);
  });

  test('panels under different skies, levelled where they overlap', async () => {
    const shots = [{}, { pan: [0.9, 0.1], skyLevel: 2000 }, { pan: [0.02, 0] }, { pan: [0.92, 0.1], skyLevel: 2000 }];
    const { scene, folder, work } = await night({ skyLevel: 1000 }, shots);
    await siril(folder, 'convert light_ -out=work', 'cd work', 'setref light_ 1');
    const { records } = await registerSequence(join(work, 'light_.seq'), { registrar, framing: 'union' });
    const stack = 'stack r_light_ rej none -norm=addscale';
    const log = await siril(work, `${stack} -out=plain`, `${stack} -maximize -overlap_norm -out=levelled`);
    expect(log).not.toMatch(/will be ignored|Disabling/);
    expect(readFileSync(join(work, 'r_light_.seq'), 'utf8')).toMatch(/^O0 0 1 /m);
    const { grid } = records[0];
    for (const name of ['plain', 'levelled']) {
      const { image } = await readImage(join(work, `${name}.fit`));
      // With -maximize, Siril adds a row before the first, and a column after the last.
      const added = name === 'plain' ? 0 : 1;
      expect([image.width, image.height]).toEqual([grid.width + added, grid.height + added]);
      const origin = [grid.origin[0], grid.origin[1] - added];
      expect(starOffset(image, scene.stars(0), { origin })).toBeLessThan(0.1);
      // The reference's sky is half as bright, and ends between these two strips.
      const strip = (x) => median(image.channels[0].filter((_, i) => Math.abs((i % image.width) - x) < 5));
      expect(strip(width - grid.origin[0] + 10) / strip(width - grid.origin[0] - 20)).toBeCloseTo(1, 1);
    }
  });
});

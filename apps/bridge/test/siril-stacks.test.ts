import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { registerSequence } from '@rbf/bridge';
import { median } from '@rbf/core';
import { cardNumber, readImage } from '@rbf/io';
import { modelFromJson, Registrar } from '@rbf/register';
import { bakeWarp, drizzle } from '@rbf/resample';
import { simulateScene } from '@rbf/sky';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { sharedScratch } from '../../../tooling/config/testing.js';
import { fitsBytes, put } from './helpers.ts';
import { realSiril } from './real-siril.ts';

const registrar = new Registrar({ threads: 1 });
afterAll(() => registrar.close());
const siril = realSiril().run;
const root = sharedScratch('rbf siril ');
const [width, height] = [420, 300];
/** The last is blurred, for -filter-fwhm to drop. */
const SHOTS = [{}, { pan: [0.05, 0.02] }, { roll: 183 }, { pan: [-0.04, 0.03], roll: 1 }, { pan: [0, -0.03], fwhm: 5 }];
const PANELS = [{}, { pan: [0.9, 0.1], skyLevel: 2000 }, { pan: [0.02, 0] }, { pan: [0.92, 0.1], skyLevel: 2000 }];
const sceneOf = (shots, common) =>
  simulateScene({ stars: 90, faintest: 9000, common: { width, height, hotPixels: 0, ...common }, shots });
const NIGHTS = {
  mono: sceneOf(SHOTS),
  colour: sceneOf(SHOTS, { bayer: 'GRBG' }),
  panels: sceneOf(PANELS, { skyLevel: 1000 }),
};

const DRIZZLE = { drizzle: true, scale: 2, drop: 0.8 };
const RICE = 'setcompress 1 -type=rice 16';
const KINDS = [
  { kind: 'mono' },
  { kind: 'colour', night: 'colour', calibrate: '-cfa -debayer' },
  { kind: 'one-file', extension: 'fits', convert: '-fitseq', calibrate: '-fitseq' },
  { kind: 'SER', convert: '-ser' },
  { kind: 'compressed', setting: RICE },
  { kind: 'compressed one-file', setting: RICE, convert: '-fitseq', calibrate: '-fitseq' },
  { kind: 'drizzled', extension: 'fits', options: DRIZZLE },
  { kind: 'drizzled colour', night: 'colour', calibrate: '-cfa', options: { drizzle: true } },
  { kind: 'drizzled SER', extension: 'fits', convert: '-ser', options: DRIZZLE },
  { kind: 'compressed, drizzled', extension: 'fts', setting: RICE, options: DRIZZLE },
];
const [STACK, LEVEL] = ['stack r_pp_light_ rej 3 3 -norm=addscale', 'stack r_light_ rej none -norm=addscale'];
/** Each has a folder of its `kind`. Without `calibrate`, the frames are registered as they are. */
const JOBS = [
  ...KINDS.map((each) => ({
    calibrate: '',
    stacks: [`${STACK} -weight=nbstars`, `${STACK} -weight=wfwhm -filter-fwhm=80% -out=result`],
    ...each,
  })),
  { kind: 'drops', options: DRIZZLE, stacks: ['stack r_light_ rej none -nonorm -out=result'] },
  {
    kind: 'union',
    night: 'panels',
    options: { framing: 'union' },
    stacks: [`${LEVEL} -out=plain`, `${LEVEL} -maximize -overlap_norm -out=levelled`],
  },
];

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
  const results = {};
  let log;

  // Siril is slow to start, so it prepares every job in one run, and stacks them all in another.
  beforeAll(async () => {
    for (const [night, scene] of Object.entries(NIGHTS)) {
      for (const [i, { bayer }] of scene.shots.entries()) {
        const cards = { EXPTIME: 60, 'DATE-OBS': `2026-03-08T01:0${i}:00`, ...(bayer && { BAYERPAT: bayer }) };
        put(join(root, `raw ${night}`, `raw_${i}.fits`), await fitsBytes(scene.expose(i), cards));
      }
    }
    const cd = (folder) => `cd "${join(root, folder)}"`;
    const sequenceOf = ({ calibrate }) => (calibrate === undefined ? 'light_' : 'pp_light_');
    const prepare = (job) => {
      const { kind, night = 'mono', extension = 'fit', setting = 'setcompress 0', convert = '', calibrate } = job;
      return [
        ...[
          `setext ${extension}`,
          setting,
          cd(`raw ${night}`),
          `convert light_ "-out=../${kind}" ${convert}`,
          cd(kind),
        ],
        ...(calibrate === undefined ? [] : [`calibrate light_ -bias="=10" ${calibrate}`]),
        `setref ${sequenceOf(job)} 1`,
      ];
    };
    await siril(root, ...JOBS.flatMap(prepare));
    for (const job of JOBS) {
      const path = join(root, job.kind, `${sequenceOf(job)}.seq`);
      results[job.kind] = (await registerSequence(path, { registrar, ...job.options })).records;
    }
    const stack = ({ kind, extension = 'fit', stacks }) => [`setext ${extension}`, cd(kind), ...stacks];
    log = await siril(root, ...JOBS.flatMap(stack));
  }, 600_000);

  test.each(KINDS)('$kind frames, weighted and filtered by their stars', async (job) => {
    const { kind, night = 'mono', extension = 'fit' } = job;
    const [first] = results[kind];
    const { image, metadata } = await readImage(join(root, kind, `result.${extension}`));
    expect(['STACKCNT', 'LIVETIME'].map((key) => cardNumber(metadata.cards, key))).toEqual([4, 240]);
    expect(image.channels).toHaveLength(night === 'colour' ? 3 : 1);
    expect(starOffset(image, NIGHTS[night].stars(0), first.grid)).toBeLessThan(0.1);
    expect(first.image.endsWith('.fz')).toBe(kind.startsWith('compressed'));
  });

  test('drizzled frames, each by the drops that fell on a pixel', async () => {
    const work = join(root, 'drops');
    const drizzled = results.drops.map((record, i) => {
      const { warp, grid } = modelFromJson(record);
      return drizzle(NIGHTS.mono.expose(i), bakeWarp(warp, grid), { drop: DRIZZLE.drop });
    });
    const { image } = await readImage(join(work, 'result.fit'));
    const errors = image.channels[0].map((value, i) => {
      let [weight, sum] = [0, 0];
      for (const { channels, weights } of drizzled) {
        weight += weights[0][i];
        sum += channels[0][i] * weights[0][i];
      }
      return weight > 0.1 ? Math.abs((65535 * value * weight) / sum - 1) : 0;
    });
    expect(errors.reduce((most, error) => Math.max(most, error))).toBeLessThan(1e-3);

    await registerSequence(join(work, 'light_.seq'), { registrar });
    expect(readdirSync(join(work, 'drizztmp'))).toEqual([]);
  });

  test('panels under different skies, levelled where they overlap', async () => {
    const [scene, work, [{ grid }]] = [NIGHTS.panels, join(root, 'union'), results.union];
    expect(log.slice(log.indexOf(work))).not.toMatch(/will be ignored|Disabling/);
    expect(log).toContain(work);
    expect(readFileSync(join(work, 'r_light_.seq'), 'utf8')).toMatch(/^O0 0 1 /m);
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

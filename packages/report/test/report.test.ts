import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { warpFromJson } from '@rbf/core';
import { readImage } from '@rbf/io';
import { startReport } from '@rbf/report';
import { beforeAll, expect, test } from 'vitest';
import { CANVAS_SIDE, renderView } from '../page/render-crop.ts';
import { cutPatches } from '../src/crops/patch.ts';
import { chooseSites } from '../src/crops/sites.ts';
import { prepareFit } from '../src/drawings.ts';
import { blocksOf, registerNight, sharedScratch } from './helpers.ts';

const root = sharedScratch();
const SHOTS = {
  'reference.xisf': {},
  'flipped.fits': { pan: [0.2, 0.1], roll: 170 },
  'bayer.fits': { pan: [-0.15, 0.1], roll: 40, bayer: 'GRBG' },
  'mirrored and larger.tif': { mirrored: true, width: 1400, height: 960, fwhm: 6, pan: [0.1, 0] },
  'half.fits': { pan: [0.9, 0] },
} as const;

let night;
let page: string;
beforeAll(async () => {
  night = await registerNight(root, SHOTS);
  page = (await night.report.write(night.records)).path;
});

async function rebuild(records = night.records, folder = mkdtempSync(join(root, 'again-'))) {
  const { path, warnings } = await (await startReport(folder)).write(records);
  return { path, warnings, blocks: blocksOf(path) };
}

const cropsOf = (blocks, index: number) => blocks[`crops-${blocks.session.frames[index].cropKey}`];

/** How far the light near the middle of a crop lies from it, in reference pixels. */
function offsetOfStar(crop, subject: string) {
  const greys = renderView(crop.patches, crop[subject]);
  const middle = (CANVAS_SIDE - 1) / 2;
  const near = [...greys.keys()]
    .map((i) => ({ x: (i % CANVAS_SIDE) - middle, y: Math.floor(i / CANVAS_SIDE) - middle, grey: greys[i] }))
    .filter(({ x, y }) => Math.hypot(x, y) < 20);
  const peak = Math.max(...near.map(({ grey }) => grey));
  expect(peak).toBeGreaterThan(150);
  const sum = (of) => near.reduce((total, each) => total + of(each) * Math.max(0, each.grey - 0.6 * peak), 0);
  return [sum(({ x }) => x), sum(({ y }) => y)].map((moment) => (moment / sum(() => 1)) * (crop.side / CANVAS_SIDE));
}

test.each([1, 2, 3, 4])('in the crops of frame %i, stars stand still or jump as the captions say', (index) => {
  const crops = cropsOf(blocksOf(page), index);
  expect(crops).toHaveLength(5);
  for (const crop of crops) {
    const [x, y] = offsetOfStar(crop, 'reference');
    const jump = (rival) => Math.hypot(...offsetOfStar(crop, rival).map((value, axis) => value - [x, y][axis]));
    expect(Math.hypot(x, y)).toBeLessThan(0.3);
    expect(jump('rbf')).toBeLessThan(0.3);
    expect(Math.abs(jump('homography') - crop.misses.homography)).toBeLessThan(0.3);
  }
});

test('the crops are at the corners of the overlap', () => {
  const [topLeft, topRight, centre, bottomLeft, bottomRight] = cropsOf(blocksOf(page), 4);
  const record = night.records[4];
  expect(record.overlap).toBeLessThan(0.7);
  for (const { x, y } of [topLeft, topRight, bottomLeft, bottomRight]) {
    const [u] = warpFromJson(record.warp).map(Float64Array.of(x, y));
    expect(Math.abs(u - 320)).toBeLessThan(320);
  }
  expect(Math.max(topLeft.x, bottomLeft.x)).toBeLessThan(centre.x);
  expect(Math.min(topRight.x, bottomRight.x)).toBeGreaterThan(centre.x);
  expect(Math.max(topLeft.y, topRight.y)).toBeLessThan(440 / 3);
  expect(Math.min(bottomLeft.y, bottomRight.y)).toBeGreaterThan((2 * 440) / 3);
});

test('a source that counts as bright but shows nothing is passed over', async () => {
  const record = night.records[1];
  const { image } = await readImage(record.file);
  const fitted = prepareFit(record);
  const [first] = chooseSites(fitted, image);
  const [x, y] = first.nodes.rbf.subarray(8).map(Math.round);
  for (let row = y - 12; row <= y + 12; row++) image.channels[0].fill(900, row * 640 + x - 12, row * 640 + x + 12);
  expect(chooseSites(fitted, image)[0].x).not.toBe(first.x);
});

test.each([1, 2, 3])('a mosaic leaves no pattern with bins of %i, and NaN shows as no data', (bin) => {
  const samples = new Float32Array(40 * 40).map((_, i) => [900, 300, 300, 50][(i % 2) + 2 * (Math.floor(i / 40) % 2)]);
  const greys = () => {
    const window = { left: 1, top: 2, width: 9, height: 10, bin };
    return new Set(
      Buffer.from(cutPatches({ width: 40, height: 40, channels: [samples] }, [window], [4, 4])[0].pixels, 'base64'),
    );
  };
  expect(greys()).toEqual(new Set([26]));
  samples[5 * 40 + 5] = NaN;
  expect(greys()).toEqual(new Set([26, 0]));
});

test('crops from the files are those from memory', async () => {
  const folder = mkdtempSync(join(root, 'again-'));
  copyFileSync(join(night.output, 'lens.json'), join(folder, 'lens.json'));
  expect((await rebuild(night.records, folder)).blocks).toEqual(blocksOf(page));
});

test("each camera's lens is drawn, if the folder has one", async () => {
  const { lenses } = blocksOf(page);
  expect(lenses.map(({ width }) => width)).toEqual([640, 1400]);
  expect(lenses[0].largest).toBeGreaterThan(2);
  expect((await rebuild()).blocks.lenses).toBeUndefined();
});

test('without the inputs, a report keeps the crops that it has, and a new one says what is missing', async () => {
  const before = blocksOf(page);
  renameSync(night.lights, `${night.lights}-moved`);
  try {
    expect(await rebuild(night.records, night.output)).toMatchObject({ warnings: [], blocks: before });
    const { warnings, blocks } = await rebuild();
    expect(warnings).toEqual([expect.stringMatching(/^No crops for 4 frames\. .*lights/)]);
    expect(blocks.session.frames[1].noCrops).toContain('flipped.fits');
    expect(blocks['drawings-1']).toEqual(before['drawings-1']);
  } finally {
    renameSync(`${night.lights}-moved`, night.lights);
  }
});

test('a damaged record or a replaced input costs only its own pictures', async () => {
  const [reference, first, second, third, fourth] = night.records;
  const { blocks } = await rebuild([
    reference,
    { ...first, details: { ...first.details, sample: null } },
    { ...second, warp: { type: 'rbf' } },
    { ...third, file: first.file },
    fourth,
  ]);
  expect(blocks.session.frames.slice(1)).toMatchObject([
    { noDrawings: expect.stringContaining('damaged') },
    { noDrawings: expect.stringContaining('damaged') },
    { noCrops: expect.stringContaining('changed its size') },
    { cropKey: expect.any(String) },
  ]);
});

test("someone else's report.html is replaced only by force", async () => {
  const folder = join(root, 'taken');
  mkdirSync(folder);
  writeFileSync(join(folder, 'report.html'), '<!doctype html>mine');
  await expect(startReport(folder)).rejects.toThrow(/report\.html.*--force/);
  expect(readFileSync(join(folder, 'report.html'), 'utf8')).toBe('<!doctype html>mine');
  const { path } = await (await startReport(folder, { force: true })).write(night.records);
  expect(blocksOf(path).session.frames).toHaveLength(5);
});

test('1,000 frames stay under 20 MB, with crops of the worst frame and from all through the night', async () => {
  const records = Array.from({ length: 1000 }, (_, i) => ({ ...night.records[2], name: `light_${i}` }));
  records[617].expectedError = 2;
  const { path, blocks } = await rebuild(records);
  expect(statSync(path).size).toBeLessThan(20e6);
  const cropped = [...records.keys()].filter((index) => cropsOf(blocks, index));
  expect(cropped).toEqual(expect.arrayContaining([0, 617, 999]));
  expect(Math.max(...cropped.slice(1).map((index, i) => index - cropped[i]))).toBeLessThan(40);
  expect(blocks.session.frames.filter(({ noCrops }) => noCrops)).toHaveLength(1000 - cropped.length);
  expect(Object.keys(blocks).filter((id) => id.startsWith('drawings'))).toHaveLength(1000);
});

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { fitLandmarks } from '@rbf/core';
import { detectStars } from '@rbf/detect';
import { readModel } from '@rbf/register';
import { rmsDistance, simulateScene } from '@rbf/sky';
import { expect, test } from 'vitest';
import { digestOf, dithered, readStack, SIZE, warmStacker, writeNight } from './night.ts';

const stack = warmStacker();

test("a mosaic is a true perspective, in the reference's field too", async () => {
  const shots = [{}, { pan: [1.1, 0] }, { pan: [0, 0.7], roll: 180 }, { pan: [1.1, 0.7], roll: 180 }];
  const cardsOf = () => ({ CTYPE1: 'RA---TAN-SIP', CRPIX1: 210, CRPIX2: 150, A_ORDER: 3, A_3_0: 1e-7 });
  const { night, output, lights, scene } = await writeNight(shots, { common: { distortion: 0.03 }, cardsOf });
  const options = { output, model: 'auto', framing: 'union', reference: lights[0] } as const;
  const { stacks, records } = await stack(night, options);
  expect(stacks[0].frames.length).toBe(4);

  const picture = await readStack(output);
  const found = detectStars(picture).points.map((value, i) => value + stacks[0].grid.origin[i % 2]);
  const withPerfectLens = [...scene.shots, { ...scene.shots[0], distortion: 0 }];
  const ideal = simulateScene({ stars: 90, shots: withPerfectLens }).stars(4).points;
  const model = join(output, `${records[0].name}.rbf.json`);
  const own = scene.stars(0).points;
  const placed = (await readModel(model)).warp.inverse(own);
  const pairs = { source: [], target: [], raw: [] };
  for (let i = 0; i < own.length; i += 2) {
    const at = found.findIndex((x, k) => k % 2 === 0 && Math.hypot(x - placed[i], found[k + 1] - placed[i + 1]) < 0.2);
    if (at < 0 || !(own[i] > 0 && own[i] < SIZE.width && own[i + 1] > 0 && own[i + 1] < SIZE.height)) continue;
    pairs.source.push(ideal[i], ideal[i + 1]);
    pairs.target.push(found[at], found[at + 1]);
    pairs.raw.push(own[i], own[i + 1]);
  }
  const bendOf = (target) =>
    rmsDistance(fitLandmarks({ source: pairs.source, target }, { model: 'homography' }).map(pairs.source), target);
  expect(pairs.source.length / 2).toBeGreaterThan(60);
  expect(bendOf(pairs.raw)).toBeGreaterThan(0.6);
  expect(bendOf(pairs.target)).toBeLessThan(0.2);
  expect([picture.header.CTYPE1, picture.header.A_3_0]).toEqual(['RA---TAN', undefined]);

  const before = digestOf(model);
  rmSync(model);
  await stack(night, options);
  expect(digestOf(model)).toBe(before);
});

test('a reference that is cut off from most of the panels gives way to the middle one', async () => {
  const apart = dithered(3, () => ({ otherTarget: true, fwhm: 2.4 }));
  const [first, ...row] = [-2.2, -1.1, 0, 1.1].map((x) => ({ pan: [x, 0] }));
  const { night, output, lights } = await writeNight([first, row[0], ...apart, ...row.slice(1)]);
  const { stacks, warnings } = await stack(night, { output, model: 'auto', framing: 'union' });
  expect(warnings.join()).toMatch(/is cut off from most of the mosaic/);
  expect([lights[1], lights[5]]).toContain(stacks[0].reference);
  expect([stacks[0].frames.length, stacks[0].leftOut.length]).toEqual([4, 3]);
});

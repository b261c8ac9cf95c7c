import { median } from '@rbf/core';
import { simulateScene } from '@rbf/sky';
import { expect, test } from 'vitest';
import { detectStars } from '../src/index.ts';
import { gatherPeaks, measureStars, scanRows } from '../src/internal.ts';

const bayer = 'GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG';
const scene = simulateScene({ shots: [{ bayer, skyLevel: 2000, hotPixels: 300 }], faintest: 2000 });
const image = scene.expose(0);

test('finds the stars of an X-Trans mosaic under a coloured sky, and no hot pixels', () => {
  const { points } = detectStars(image);
  const truth = scene.stars(0).points;
  const errors = Array.from({ length: points.length / 2 }, (_, i) => {
    let least = Infinity;
    for (let j = 0; j < truth.length; j += 2) {
      least = Math.min(least, Math.hypot(points[2 * i] - truth[j], points[2 * i + 1] - truth[j + 1]) || Infinity);
    }
    return least;
  });
  expect(errors.length).toBeGreaterThan(450);
  expect(errors.filter((error) => error > 2).length).toBeLessThan(3);
  expect(median(errors.slice(0, 100))).toBeLessThan(0.1);
});

test('gives the same in bands', () => {
  const scans = [scanRows(image, [0, 384]), scanRows(image, [384, image.height])];
  expect(measureStars(image, gatherPeaks(image, scans))).toEqual(detectStars(image));
});

// A wide output goes through the engine in whole rows. Narrow windows never do, so they show what it must give.
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { bakeWarp, resample } from '@rbf/resample';
import { imageOf, largestDifference, randomOf, turn } from './helpers.ts';

const WINDOW = 500;

function inWindows(image, warp, options) {
  const { width, height } = image;
  const whole = new Float32Array(width * height);
  for (let left = 0; left < width; left += WINDOW) {
    const window = { left, top: 0, width: Math.min(WINDOW, width - left), height };
    const [part] = resample(image, warp, { ...options, window }).channels.slice(-1);
    for (let y = 0; y < height; y++)
      whole.set(part.subarray(y * window.width, (y + 1) * window.width), y * width + left);
  }
  return whole;
}

// The tall ones go round the ring of source rows, and the turned one gives it up.
test.each([
  [Uint16Array, 3001, 700, 0.4, 1],
  [Float32Array, 2048, 500, 179, 1],
  [Float32Array, 2048, 900, 35, 1],
  [Uint8Array, 1100, 130, -2, 3],
])(
  'a wide frame equals its windows: %o of %i x %i at %d degrees in %i channels',
  (Type, width, height, degrees, count) => {
    const { uniform } = randomOf(3);
    const image = imageOf(width, height, (x) => (x < 40 ? 0 : 20 + 200 * uniform()), Type, count);
    const warp = bakeWarp(turn(degrees, width / 2, height / 2), image);
    expect(largestDifference(resample(image, warp).channels.at(-1), inWindows(image, warp))).toBe(0);
  },
);

test('a wide frame can be written into an array from another realm', () => {
  const image = imageOf(1100, 20, (x, y) => 100 + x + y, Uint16Array);
  const into = [runInNewContext('new Uint16Array(1100 * 20)')];
  resample(image, turn(0, 0, 0), { into });
  expect(largestDifference(into[0], image.channels[0])).toBe(0);
});

test('a frame can be read from an array from another realm', () => {
  const image = imageOf(60, 20, (x, y) => 100 + x + y, Uint16Array);
  const foreign = runInNewContext('new Uint16Array(60 * 20)');
  foreign.set(image.channels[0]);
  const { channels } = resample({ ...image, channels: [foreign] }, turn(0, 0, 0));
  expect(largestDifference(channels[0], image.channels[0])).toBeLessThan(1e-3);
});

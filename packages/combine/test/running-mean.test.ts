import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { addToMean, currentMean, startMean } from '../src/internal.ts';

const SIZE = { width: 320, height: 200 };
const LENGTH = SIZE.width * SIZE.height;
const starlight = (x, y) => 5000 * Math.exp(-(((x % 40) - 20.3) ** 2 + ((y % 40) - 19.6) ** 2) / 4);

function frame(seed, value, noise = 5, white = 1) {
  const random = seededRandom(seed);
  const sample = (_, i) => (value(i % SIZE.width, Math.floor(i / SIZE.width)) + noise * random.normal()) * white;
  return { ...SIZE, channels: [Float32Array.from({ length: LENGTH }, sample)] };
}

const column = (samples, x) =>
  [0, 1, 2, 3, 4, 5].reduce((sum, y) => sum + samples[40 * (y % 5) * SIZE.width + x + y], 0) / 6;
const meanOf = (mean) => currentMean(mean, new Float32Array(LENGTH)).channels[0].map((value) => 65535 * value);

test('a frame under a sloping sky leaves no seam where it ends, and the stack has the mean sky', () => {
  const mean = startMean(SIZE, 1);
  const [first, second] = [
    (x, y) => 1000 + starlight(x, y),
    (x, y) => (x < 160 ? NaN : 1400 + 2 * x + y + starlight(x, y)),
  ];
  addToMean(mean, frame(1, first), 65535);
  addToMean(mean, frame(2, second, 5, 1 / 65535), 1);
  const samples = meanOf(mean);
  expect(Math.abs(column(samples, 161) - column(samples, 153) - 8)).toBeLessThan(8);
  expect(Math.abs(samples[120 * SIZE.width + 240] - (1000 + 2000) / 2)).toBeLessThan(50);
});

test('a frame under cloud is brought to the same brightness, and counts for little', () => {
  const mean = startMean(SIZE, 1);
  const clear = frame(1, (x, y) => 1000 + starlight(x, y));
  addToMean(mean, clear, 65535);
  addToMean(
    mean,
    frame(2, (x, y) => 200 + 0.2 * starlight(x, y)),
    65535,
  );
  const errors = meanOf(mean).map((value, i) => Math.abs(value - clear.channels[0][i]));
  expect(errors.reduce((most, error) => Math.max(most, error))).toBeLessThan(8);
  expect(() => addToMean(mean, { width: 1, height: 5, channels: [new Uint8Array(5)] }, 255)).toThrow('1 x 5 x 1');
});

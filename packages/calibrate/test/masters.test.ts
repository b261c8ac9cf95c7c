import { expect, test } from 'vitest';
import { makeMaster } from '../src/index.ts';
import { addBatch, prepareBatch } from '../src/internal.ts';
import { image, noise } from './helpers.ts';

const [W, H] = [151, 101];
const rms = (samples, wanted) =>
  Math.sqrt(samples.reduce((sum, value, i) => sum + (value - wanted(i)) ** 2, 0) / samples.length);

function darks(count) {
  const normal = noise(count);
  return Array.from({ length: count }, (_, k) =>
    image(W, H, (x) => Math.round(500 + x + 30 * (k - (count - 1) / 2) + 5 * normal()), { type: Uint16Array }),
  );
}

test.each([2, 3, 5, 7, 16])('%i darks with a drifting level give the noise of a mean, and no cosmic ray', (count) => {
  const frames = darks(count);
  frames.forEach(({ channels }, k) => (channels[0][100 * k + 7] += 3000));
  const [master] = makeMaster(frames, { kind: 'dark' }).channels;
  expect(rms(master, (i) => 500 + (i % W))).toBeLessThan((1.03 * 5) / Math.sqrt(count));
  expect(master[8]).toBeCloseTo(frames.reduce((sum, { channels }) => sum + channels[0][8], 0) / count, 3);
});

test('twilight flats lose their bias and their stars', () => {
  const normal = noise(1);
  const shape = (x) => 1 - x / 500;
  const flats = [30000, 20000, 10000].map((level, k) =>
    image(
      W,
      H,
      (x, y) => 900 + y + level * shape(x) + 20 * normal() + (Math.hypot(x - 30 - 9 * k, y - 50) < 3 ? 9000 : 0),
    ),
  );
  const [master] = makeMaster(flats, { kind: 'flat', subtract: image(W, H, (_, y) => 800 + y), offset: 100 }).channels;
  expect(rms(master, (i) => 20000 * shape(i % W))).toBeLessThan(17);
});

test('bands give the bytes of the whole, and a pixel that jumps twice flickers', () => {
  const frames = darks(5);
  for (const k of [1, 3]) frames[k].channels[0][5000] += 400;
  frames[2].channels[0][6000] += 400;
  const batch = prepareBatch(frames, 0, { kind: 'dark' });
  const master = new Float32Array(W * H);
  const flickering = [addBatch(batch, 1, master, 0, 4321), addBatch(batch, 1, master, 4321, W * H)];
  expect(flickering).toEqual([[], [5000]]);
  expect(master).toEqual(makeMaster(frames, { kind: 'dark' }).channels[0]);
});

test('a missing value costs only itself', () => {
  const frames = [NaN, 4, 4].map((value) => image(8, 8, (x, y) => (x + y === 0 ? value : 4)));
  expect(makeMaster(frames, { kind: 'bias' }).channels[0][0]).toBe(4);
  expect(() => makeMaster([], { kind: 'bias' })).toThrow(/at least one/);
});

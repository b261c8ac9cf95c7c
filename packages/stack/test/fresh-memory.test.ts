import { expect, test } from 'vitest';
import { freshMemoryFor } from '../src/fresh-memory.ts';
import { touchBand } from '../src/lights/tasks.ts';

const frame = (file, width = 64) => ({
  file,
  info: { width, height: 48, channelCount: 1, byteLength: 2 * width * 48 },
});
const lights = Array.from({ length: 20 }, (_, i) => frame(`/night/light_${i}.fits`));
const counts = (more, options = {}) => {
  const { frames, blank } = freshMemoryFor({ groups: [{ lights }, { lights: more }], sets: [] }, options);
  return [frames.length, blank.length];
};

test('memory is claimed ahead only where the stack is sure to use it', () => {
  expect(counts([])).toEqual([6, 2]);
  expect(counts([frame('/night/other.fits', 80)])).toEqual([0, 0]);
  expect(counts([], { reference: '/elsewhere/reference.fits' })).toEqual([0, 0]);
  expect(counts([], { drizzle: true })).toEqual([0, 0]);
});

test('claiming pages changes no byte', () => {
  const bytes = new Uint8Array(new SharedArrayBuffer(20_000)).map((_, i) => (i < 5000 ? 0 : 1 + (i % 7)));
  const before = bytes.slice();
  touchBand(bytes);
  expect(bytes).toEqual(before);
});

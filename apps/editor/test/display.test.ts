import { expect, test } from 'vitest';
import { displayBytes, needsStretch } from '../src/display.ts';
import { ramp } from './helpers.ts';

const grey = (value) => ({ width: 100, height: 100, channels: [new Float32Array(10_000).map((_, i) => value(i))] });
const sky = (i) => 0.01 + 0.001 * Math.sin(i);

test('8-bit pictures are shown as they are', () => {
  expect(needsStretch(ramp())).toBe(false);
  expect(Buffer.from(displayBytes(ramp(), false))).toEqual(Buffer.concat(ramp().channels));
});

test('a night sky is stretched to a dark grey, and a bright disc is left alone', () => {
  const stars = grey((i) => [1, NaN, Infinity][i] ?? sky(i));
  expect(needsStretch(stars)).toBe(true);
  const bytes = displayBytes(stars, true);
  expect([bytes[0], bytes[1], bytes.toSorted()[5000]]).toEqual([255, 0, Math.round(0.18 * 255)]);
  expect(needsStretch(grey((i) => (i < 2000 ? 0.8 : sky(i))))).toBe(false);
});

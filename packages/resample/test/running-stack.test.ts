import { median } from '@rbf/core';
import { RunningStack, skyPreview } from '@rbf/resample/internal';
import { expect, test } from 'vitest';

const SIZE = { width: 5, height: 1 };
const frame = (samples) => ({ ...SIZE, channels: [samples] });
const meanOf = (stack) => [...stack.mean().channels[0]].map((value) => Math.round(1000 * value));

test('averages what has data, with no step where a brighter frame ends', () => {
  const stack = new RunningStack(SIZE, 1);
  stack.add(frame(Uint16Array.of(100, 100, 500, 100, 0)), 1000);
  stack.add(frame(Float32Array.of(NaN, 0.3, 0.5, 0.3, 0)), 1);
  expect(meanOf(stack)).toEqual([200, 200, 500, 200, 0]);
});

test('carries on from a copy of its bytes', () => {
  const [first, second] = [new RunningStack(SIZE, 1), new RunningStack(SIZE, 1)];
  first.add(frame(Uint16Array.of(9, 8, 70, 6, 0)), 1000);
  second.bytes.set(first.bytes);
  for (const stack of [first, second]) stack.add(frame(Uint16Array.of(1, 2, 30, 4, 5)), 1000);
  expect(second.frames).toBe(2);
  expect(second.mean()).toEqual(first.mean());
  expect(() => first.add({ width: 1, height: 5, channels: [new Uint8Array(5)] }, 255)).toThrow('1 x 5 x 1');
});

test('a preview is small, with a grey sky, white stars and black borders', () => {
  const channels = [0.01, 0.02, 0.05].map((sky) =>
    Float32Array.from({ length: 201 * 100 }, (_, i) => {
      const [x, y] = [i % 201, Math.floor(i / 201)];
      return x < 10 ? 0 : x >= 198 && y < 2 ? 1 : sky + 0.001 * Math.sin(i * i);
    }),
  );
  const preview = skyPreview({ width: 201, height: 100, channels }, 101);
  expect(preview).toMatchObject({ width: 100, height: 50 });
  for (const bytes of preview.channels) {
    expect([bytes[0], bytes[99]]).toEqual([0, 255]);
    expect(Math.abs(median(bytes) - 46)).toBeLessThan(3);
  }
});

import { median } from '@rbf/core';
import { skyPreview } from '@rbf/resample/internal';
import { expect, test } from 'vitest';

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

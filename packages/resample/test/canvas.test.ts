import { linearWarp } from '@rbf/core';
import { demosaic, resample, warpForward } from '@rbf/resample';
import { expect, test } from 'vitest';

test("a canvas's bytes give what other bytes do, in the type that a canvas takes back", () => {
  const warp = linearWarp([1, 0.1, 0.4, 0, 1, -0.3, 0, 0, 1]);
  const imageOf = (type, count) => ({
    width: 20,
    height: 20,
    channels: Array.from({ length: count }, (_, c) => type.from({ length: 400 }, (_, i) => (i * i * (c + 7)) % 256)),
  });
  for (const call of [
    (type) => resample(imageOf(type, 4), warp, { hasAlpha: true }),
    (type) => warpForward(imageOf(type, 1), warp),
    (type) => demosaic({ ...imageOf(type, 1), bayer: 'RGGB' }),
  ]) {
    expect(call(Uint8ClampedArray).channels).toEqual(
      call(Uint8Array).channels.map((plain) => Uint8ClampedArray.from(plain)),
    );
  }
});

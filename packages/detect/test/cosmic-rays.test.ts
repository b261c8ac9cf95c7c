import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { detectStars } from '../src/index.ts';
import { typicalShape } from '../src/internal.ts';

/** Eight sources, each fainter than the last, among 35 spots of 2 px. */
function field(fwhm) {
  const [width, height, random] = [800, 400, seededRandom(1)];
  const samples = Float32Array.from({ length: width * height }, () => 1000 + 10 * random.normal());
  const draw = (u, v, size, peak) => {
    for (let y = v - 40; y <= v + 40; y++) {
      for (let x = u - 40; x <= u + 40; x++)
        samples[y * width + x] += peak * 2 ** ((-4 * ((x - u - 0.3) ** 2 + (y - v) ** 2)) / size ** 2);
    }
  };
  for (let i = 0; i < 8; i++) draw(70 + 94 * i, 80, fwhm(i), 4000 * 0.65 ** i);
  for (let i = 0; i < 35; i++) draw(50 + 20 * i, 220 + 30 * (i % 4), 2, 400 + 20 * i);
  return detectStars({ width, height, channels: [samples] });
}

test('a few wide stars are the typical ones among many cosmic rays', () => {
  expect(typicalShape(field(() => 12)).fwhm).toBeCloseTo(12, 0);
});

test('galaxies of many sizes are not', () => {
  expect(typicalShape(field((i) => 20 * 0.85 ** i)).fwhm).toBeLessThan(2.5);
});

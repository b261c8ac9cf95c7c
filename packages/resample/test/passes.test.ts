// Frames that are nearly upright take two passes. Doubles never do, so they show what one pass makes of the same frame.
import { describe, expect, it } from 'vitest';
import { bakeWarp, resample } from '@rbf/resample';
import { deviation, imageOf, largestDifference, mean, randomOf, turn, warpOf } from './helpers.ts';

const [WIDTH, HEIGHT, SKY, PITCH] = [1200, 150, 900, 30];

/** Stars of FWHM 3 up to saturation, with the noise of their photons, and a hole. */
function starField() {
  const { uniform, normal } = randomOf(4);
  const stars = Array.from({ length: 200 }, () => [uniform(), uniform(), 60_000 ** uniform()]);
  return imageOf(WIDTH, HEIGHT, (x, y) => {
    const [dx, dy, peak] = stars[Math.floor(y / PITCH) * 40 + Math.floor(x / PITCH)];
    const light = SKY + peak * 2 ** ((-4 / 9) * (((x % PITCH) - 15 - dx) ** 2 + ((y % PITCH) - 15 - dy) ** 2));
    return Math.hypot(x - 1020, y - 60) < 5 ? NaN : light + Math.sqrt(light) * normal();
  });
}

/** A turn, seen through a decentred lens. */
function lens(degrees, mirror) {
  const turned = turn(degrees, 603.3, 76.6);
  const bent = warpOf((x, y) => [mirror ? WIDTH - x : x, y].map((p) => p + 2e-6 * (x - 500) * (p - 100)));
  return bakeWarp({ map: (points) => turned.map(bent.map(points)) }, { width: WIDTH, height: HEIGHT });
}

const field = starField();
const inDoubles = (image) => ({ ...image, channels: image.channels.map((samples) => Float64Array.from(samples)) });

describe.each([
  [0.2, false],
  [180.7, false],
  [-1.5, true],
  [176, true],
])('at %d degrees, mirrored %s', (degrees, mirror) => {
  it.each([undefined, 'BGGR'])('two passes give what one gives, within the noise, mosaic %s', (bayer) => {
    const [two, one] = [field, inDoubles(field)].map((image) =>
      resample({ ...image, bayer }, lens(degrees, mirror), { fill: NaN }).channels.at(-1),
    );
    const sigmas = Array.from(two, (value, i) => (value - one[i]) / Math.sqrt(one[i])).filter(Number.isFinite);
    // A pixel within 0.001 px of the edge of the data may fall on either side.
    expect(two.filter((value, i) => Number.isNaN(value) !== Number.isNaN(one[i])).length).toBeLessThan(8);
    expect(sigmas.length).toBeGreaterThan(0.8 * WIDTH * HEIGHT);
    expect(Math.abs(mean(sigmas))).toBeLessThan(0.005);
    expect(deviation(sigmas)).toBeGreaterThan(0.001);
    expect(deviation(sigmas)).toBeLessThan(0.08);
    // The two clamps trim demosaicing's far larger errors beside the brightest stars differently.
    expect(sigmas.filter((sigma) => Math.abs(sigma) > 1.2).length).toBeLessThanOrEqual(
      bayer ? 0.001 * sigmas.length : 0,
    );
  });

  it('any window has the bytes of the whole', () => {
    const options = { fill: NaN, zeroIsData: true };
    const grid = lens(degrees, mirror);
    const [whole] = resample(field, grid).channels;
    for (const [left, top, width, height] of [
      [0, 64, WIDTH, 64],
      [1001, 33, 51, 40],
      [2, 149, 1100, 1],
    ]) {
      const [part] = resample(field, grid, { ...options, window: { left, top, width, height } }).channels;
      const expected = imageOf(width, height, (x, y) => whole[(top + y) * WIDTH + left + x] || NaN);
      expect(largestDifference(part, expected.channels[0])).toBe(0);
    }
  });

  it('a smooth image is read at the right places', () => {
    const ramps = imageOf(WIDTH, HEIGHT, (x, y, c) => (c ? y + 1 : x + 1), Float32Array, 2);
    const [two, one] = [ramps, inDoubles(ramps)].map((image) => resample(image, lens(degrees, mirror)).channels);
    const isInside = (i) => one[0][i] > 5 && one[0][i] < WIDTH - 4 && one[1][i] > 5 && one[1][i] < HEIGHT - 4;
    for (const axis of [0, 1]) {
      const errors = Array.from(two[axis], (value, i) => value - one[axis][i]).filter((_, i) => isInside(i));
      expect(Math.abs(mean(errors))).toBeLessThan(0.0005);
      expect(
        largestDifference(
          errors,
          errors.map(() => 0),
        ),
      ).toBeLessThan(0.005);
    }
  });
});

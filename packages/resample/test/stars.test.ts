import { describe, expect, it } from 'vitest';
import { bakeWarp, demosaic, resample } from '@rbf/resample';
import { deviation, imageOf, mean, randomOf, shift, sum, warpOf } from './helpers.ts';

const SKY = 1000;
const NOISE = 10;
const PITCH = 32;
const gaussian = (fwhm) => (r2) => 2 ** ((-4 * r2) / fwhm ** 2);
const moffat = (fwhm) => (r2) => (1 + (4 * (Math.cbrt(2) - 1) * r2) / fwhm ** 2) ** -3;
const PROFILES = { Gaussian: gaussian(3), Moffat: moffat(3) };

/** A star near the centre of each of `cells` x `cells` squares, and a function that draws them anywhere. */
function fieldOf(profile, peak, cells = 6, pitch = PITCH) {
  const { uniform } = randomOf(7);
  const stars = Array.from({ length: cells * cells }, (_, i) =>
    [i % cells, Math.floor(i / cells)].map((cell) => (cell + 0.5) * pitch + uniform()),
  );
  const light = (x, y) => {
    const [starX, starY] = stars[Math.floor(y / pitch) * cells + Math.floor(x / pitch)];
    return peak * profile((x - starX) ** 2 + (y - starY) ** 2);
  };
  return {
    stars,
    draw: (ground = () => SKY) => imageOf(cells * pitch, cells * pitch, (x, y) => ground() + light(x, y)),
  };
}

/** Moments in a window of 21 x 21 pixels, and the pixels by their offset. */
function measure({ width, channels }, [x0, y0], { sky = SKY, channel = 0 } = {}) {
  const pixels = Array.from({ length: 441 }, (_, i) => {
    const [x, y] = [Math.round(x0) - 10 + (i % 21), Math.round(y0) - 10 + Math.floor(i / 21)];
    return { dx: x - x0, dy: y - y0, value: channels[channel][y * width + x] - sky };
  });
  const flux = sum(pixels.map(({ value }) => value));
  const average = (f) => sum(pixels.map((pixel) => pixel.value * f(pixel))) / flux;
  const miss = Math.hypot(
    average(({ dx }) => dx),
    average(({ dy }) => dy),
  );
  const values = pixels.map(({ value }) => value);
  return {
    flux,
    miss,
    size: Math.sqrt(average(({ dx, dy }) => dx * dx + dy * dy)),
    values,
    lowest: Math.min(...values),
  };
}

describe.each(Object.keys(PROFILES))('%s stars of FWHM 3', (name) => {
  it.each([50, 60_000])('keep their place and width under a shift, with no ring, at peak %d', (peak) => {
    const { stars, draw } = fieldOf(PROFILES[name], peak);
    const image = draw();
    for (const [dx, dy] of [
      [0.5, 0.5],
      [0.25, -0.3],
      [0.1, 0.8],
      [-0.37, 0],
    ]) {
      const output = resample(image, shift(dx, dy));
      for (const [x, y] of stars) {
        const after = measure(output, [x - dx, y - dy]);
        expect(after.miss).toBeLessThan(0.005);
        expect(after.size / measure(image, [x, y]).size).toBeLessThan(1.02);
        expect(after.lowest).toBeGreaterThan(-0.01);
      }
    }
  });

  it.each([0.9, 0.95, 1])('keep their flux when the scale grows by a tenth across the field, from %d', (least) => {
    const { stars, draw } = fieldOf(PROFILES[name], 60_000, 12);
    const side = 12 * PITCH;
    const forth = (p) => least * p + (0.05 * p * p) / side;
    const back = (p) => (Math.sqrt(least ** 2 + (0.2 * p) / side) - least) / (0.1 / side);
    const { normal } = randomOf(1);
    const warp = warpOf((x, y) => [forth(x), forth(y)]);
    const image = draw(() => NOISE * normal());
    const ratios = (conserveFlux) => {
      const size = { width: Math.floor(back(side)), height: Math.floor(back(side)) };
      const output = resample(image, warp, { conserveFlux, size });
      return stars.map(
        (star) => measure(output, star.map(back), { sky: 0 }).flux / measure(image, star, { sky: 0 }).flux,
      );
    };
    const worst = (values) => Math.max(...values.map((ratio) => Math.abs(ratio - 1)));
    expect(worst(ratios(true))).toBeLessThan(0.01);
    expect(Math.abs(mean(ratios(true)) - 1)).toBeLessThan(0.001);
    expect(worst(ratios(false))).toBeGreaterThan(0.08);
  });
});

describe('the clamp', () => {
  /** The lowest pixel of the stack of all the stars, in sigmas: a ring stays when the noise averages out. */
  function ringOf(output, stars, channel = 0) {
    const windows = stars.map((star) => measure(output, star.map(Math.floor), { channel }).values);
    return Math.min(...windows[0].map((_, i) => mean(windows.map((values) => values[i])))) / NOISE;
  }

  it.each([
    [3, 300],
    [3, 60_000],
    [1.5, 100],
    [1.5, 600],
    [1.5, 60_000],
  ])('leaves no ring deeper than the noise at FWHM %d and peak %d', (fwhm, peak) => {
    const { stars, draw } = fieldOf(gaussian(fwhm), peak, 12);
    const { normal } = randomOf(2);
    const image = draw(() => SKY + NOISE * normal());
    expect(ringOf(resample(image, shift(0.5, 0.5)), stars)).toBeGreaterThan(-1);
    if (fwhm < 3 && peak > 10_000)
      expect(ringOf(resample(image, shift(0.5, 0.5), { clamp: false }), stars)).toBeLessThan(-50);
  });

  it.each([300, 2000, 60_000])('leaves no ring deeper than the noise in a mosaic at peak %d', (peak) => {
    const { stars, draw } = fieldOf(PROFILES.Gaussian, peak, 12, 33);
    const { normal } = randomOf(2);
    const output = resample({ ...draw(() => SKY + NOISE * normal()), bayer: 'RGGB' }, shift(0.5, 0.5));
    for (const channel of [0, 1, 2]) expect(ringOf(output, stars, channel)).toBeGreaterThan(-1);
  });

  it.each([undefined, 'RGGB'])('leaves the sky and its noise alone, mosaic %s', (bayer) => {
    const { normal } = randomOf(4);
    const sky = { ...imageOf(300, 300, () => SKY + NOISE * normal()), bayer };
    const size = { width: 299, height: 299 };
    const [clamped, free] = [true, false].map((clamp) => resample(sky, shift(0.5, 0.5), { clamp, size }).channels[0]);
    expect(Math.abs(mean(clamped) - mean(free))).toBeLessThan(0.005 * NOISE);
    expect(Math.abs(deviation(clamped) / deviation(free) - 1)).toBeLessThan(0.01);
  });
});

it('demosaics a star without moving it', () => {
  const { stars, draw } = fieldOf(PROFILES.Gaussian, 30_000);
  const output = demosaic({ ...draw(), bayer: 'GBRG' });
  for (const channel of [0, 1, 2])
    for (const star of stars) expect(measure(output, star, { channel }).miss).toBeLessThan(0.01);
});

it('lines up the colours with a warp for each', () => {
  const { stars, draw } = fieldOf(PROFILES.Gaussian, 30_000);
  const offsets = [
    [1.5, -0.4],
    [0, 0],
    [-1.2, 0.9],
  ];
  const grey = draw();
  const image = { ...grey, channels: offsets.map(([dx, dy]) => resample(grey, shift(-dx, -dy)).channels[0]) };
  const mosaic = imageOf(grey.width, grey.height, (x, y) => image.channels[(x & 1) + (y & 1)][y * grey.width + x]);
  for (const [source, limit] of [
    [image, 0.005],
    [{ ...mosaic, bayer: 'RGGB' }, 0.05],
  ]) {
    const output = resample(
      source,
      offsets.map(([dx, dy]) => shift(dx, dy)),
    );
    for (const channel of [0, 1, 2])
      for (const star of stars) expect(measure(output, star, { channel }).miss).toBeLessThan(limit);
  }
});

describe('shrinking', () => {
  const shrink = (image, factor, options) => {
    const [width, height] = [image.width, image.height].map((side) => Math.floor(side / factor));
    return resample(image, bakeWarp(shift(0, 0), { width, height, scale: 1 / factor }), options);
  };

  it.each([1.7, 2, 4, 7.3])('by %d removes a pattern too fine for the output', (factor) => {
    const stripes = imageOf(
      600,
      300,
      (x, y) => SKY + 100 * Math.cos((2 * Math.PI * 0.8 * x) / factor) + 100 * (-1) ** y,
    );
    const { width, height, channels } = shrink(stripes, factor);
    const inner = channels[0].filter(
      (_, i) => i % width > 3 && i % width < width - 4 && i > 4 * width && i < (height - 4) * width,
    );
    expect(deviation(inner)).toBeLessThan(3);
  });

  it.each([0.85, 1.2, 1.3, 1.45, 2, 4])('by %d keeps each star its place and flux', (factor) => {
    const { stars, draw } = fieldOf(gaussian(3 * Math.max(factor, 1)), 60_000, 3, Math.ceil(PITCH * factor));
    const output = shrink(
      draw(() => 1e-9),
      factor,
      { conserveFlux: true },
    );
    const flux = (60_000 * Math.PI * (3 * Math.max(factor, 1)) ** 2) / (4 * Math.LN2);
    for (const star of stars) {
      const after = measure(
        output,
        star.map((p) => (p + 0.5) / factor - 0.5),
        { sky: 0 },
      );
      expect(after.miss).toBeLessThan(0.005);
      expect(Math.abs(after.flux / flux - 1)).toBeLessThan(0.01);
    }
  });

  it('sets in without a seam', () => {
    // The scale runs from 0.8 to 2 along x, and the stripes fade as the kernel widens across them.
    const image = imageOf(40, 1500, (x) => SKY + 100 * Math.cos(0.7 * Math.PI * (x - 20)));
    const warp = warpOf((x, y) => [20 + x * (0.8 + 0.0012 * y), y]);
    const [column] = resample(image, warp, { size: { width: 1, height: 1000 } }).channels;
    expect(column[0] - column[999]).toBeGreaterThan(85);
    expect(Math.max(...column.subarray(1).map((value, y) => Math.abs(value - column[y])))).toBeLessThan(1);
  });
});

// Each SIMD kernel against a plain statement of what it computes.
import { describe, expect, it } from 'vitest';
import { bakeWarp, demosaic, resample } from '@rbf/resample';
import { evaluateUniformGrid } from '@rbf/spline/internal';
import { identity, imageOf, largestDifference, randomOf, sum, turn, warpOf } from './helpers.ts';

const sinc = (x) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
const bSpline = (d) => (Math.max(2 - d, 0) ** 3 - 4 * Math.max(1 - d, 0) ** 3) / 6;
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** Lanczos's weights, projected onto those that are exact for cubics by Kaczmarz's iteration. */
function lanczos(radius) {
  const known = new Map();
  const weightAt = (distance) => {
    const d = range(1 - radius, radius).map((tap) => tap - (distance % 1));
    let w = d.map((x) => sinc(x) * sinc(x / radius));
    w = w.map((weight) => weight / sum(w));
    const powers = [0, 1, 2, 3].map((power) => d.map((x) => x ** power));
    for (let step = 0; step < 800; step++) {
      const row = powers[step % 4];
      const change = (Number(step % 4 === 0) - sum(row.map((x, i) => x * w[i]))) / sum(row.map((x) => x * x));
      row.forEach((x, i) => (w[i] += change * x));
    }
    return w[radius - 1 - Math.floor(distance)];
  };
  return (distance) => known.get(distance) ?? known.set(distance, weightAt(distance)).get(distance);
}

const KERNELS = {
  bilinear: [1, (d) => 1 - d],
  bicubic: [2, (d) => (d < 1 ? 1.5 * d ** 3 - 2.5 * d * d + 1 : -0.5 * d ** 3 + 2.5 * d * d - 4 * d + 2)],
  bspline: [
    6,
    (d) => sum(range(-2, 8).map((k) => 3 ** 0.5 * (3 ** 0.5 - 2) ** Math.abs(k) * bSpline(Math.abs(d - k)))),
  ],
  lanczos3: [3, lanczos(3)],
  lanczos4: [4, lanczos(4)],
};
const toPhase = (value) => Math.round(value * 1024) / 1024;

/** The kernel's weights, moved by |w| (a + b d) so that they sum to 1 and their first moment is 0. */
function tapsAt(position, [radius, kernel], stretch) {
  const reach = Math.ceil(radius * stretch);
  const pixels = range(Math.floor(position) - reach + 1, Math.floor(position) + reach);
  const d = pixels.map((pixel) => pixel - position);
  const raw = d.map((distance) => toPhase(Math.abs(distance) / stretch)).map((q) => (q < radius ? kernel(q) : 0));
  const w = raw.map((weight) => weight / sum(raw));
  const [m0, m1, m2] = [0, 1, 2].map((power) => sum(w.map((weight, i) => Math.abs(weight) * d[i] ** power)));
  const b = m2 > 1e-12 ? (-m0 * sum(w.map((weight, i) => weight * d[i]))) / (m0 * m2 - m1 * m1) : 0;
  return pixels.map((pixel, i) => [pixel, w[i] + Math.abs(w[i]) * b * (d[i] - m1 / m0)]);
}

function plainSample({ width, height, channels: [samples] }, u, v, kernel, { clamp, stretch }) {
  const at = (x, y) => (x >= 0 && y >= 0 && x < width && y < height ? samples[y * width + x] : NaN);
  const block = (xs, ys) => ys.flatMap((y) => xs.map((x) => at(x, y))).filter((value) => !Number.isNaN(value));
  if (Number.isNaN(at(Math.round(u), Math.round(v)))) return NaN;
  const across = tapsAt(u, kernel, stretch);
  const taps = tapsAt(v, kernel, stretch).flatMap(([y, wy]) => across.map(([x, wx]) => [at(x, y), wx * wy]));
  const known = taps.filter(([value]) => !Number.isNaN(value));
  const standIn = sum(known.map(([value, w]) => value * w * w)) / sum(known.map(([, w]) => w * w));
  const result = sum(taps.map(([value, w]) => w * (Number.isNaN(value) ? standIn : value)));
  if (!clamp || kernel[0] === 1) return result;

  const [x, y] = [Math.floor(u), Math.floor(v)];
  const isTabled = stretch === 1 && known.length === taps.length;
  const window = isTabled
    ? block(range(x - 2, x + 3), range((y & ~3) - 2, (y | 3) + 3))
    : known.map(([value]) => value);
  const [lowest, highest] = [Math.min(...window), Math.max(...window)];
  return Math.max(result, Math.min(...block([x, x + 1], [y, y + 1]), lowest + (highest - lowest) / 16));
}

function speckled(width, height, missing = 0) {
  const { uniform, normal } = randomOf(3);
  return imageOf(width, height, () => (uniform() < missing ? NaN : 100 + normal() + (uniform() < 0.03 ? 100 : 0)));
}

describe.each(Object.keys(KERNELS))('%s', (interpolation) => {
  // Positions are whole phases, so that rounding them is no matter of luck.
  it.each([
    { clamp: false, cos: 901 / 1024, sin: 333 / 1024, stretch: 1, step: 23 },
    { clamp: true, cos: -901 / 1024, sin: 333 / 1024, stretch: 1, step: 7 },
    { clamp: true, cos: 2, sin: 0, stretch: 2, step: 31 },
  ])('follows its formula, beside edges and holes too: %o', ({ clamp, cos, sin, stretch, step }) => {
    const image = speckled(270, 120, 0.002);
    const map = (x, y) => [135.125 + cos * (x - 140) - sin * (y - 35), 60.375 + sin * (x - 140) + cos * (y - 35)];
    const size = { width: 281, height: 70 };
    const [output] = resample(image, warpOf(map), { interpolation, clamp, size, fill: NaN }).channels;
    const pixels = range(0, output.length - 1).filter((pixel) => pixel % step === 0);
    const expected = pixels.map((i) =>
      plainSample(image, ...map(i % 281, Math.floor(i / 281)), KERNELS[interpolation], { clamp, stretch }),
    );
    expect(
      largestDifference(
        pixels.map((pixel) => output[pixel]),
        expected,
      ),
    ).toBeLessThan(2e-4);
  });
});

describe('two passes', () => {
  // Most of the image is flat, so its noise is 0 and no ring is allowed. Weights that slide miss up to 1% of a lone
  // pixel, and twice that at the steepest turn.
  it.each([
    { xx: 1, xy: 0, yx: 0, yy: 1, limit: 2e-4 },
    { xx: -1, xy: 0, yx: 0, yy: -1, limit: 2e-4 },
    { xx: 1, xy: -0.004, yx: 0.004, yy: 1, limit: 0.3 },
    { xx: -1.003, xy: 0.02, yx: 0.02, yy: 0.997, limit: 1 },
    { xx: 0.98, xy: 0.1, yx: 0.1, yy: -0.985, limit: 2.5 },
  ])('follow their formula: %o', ({ xx, xy, yx, yy, limit }) => {
    const { uniform } = randomOf(3);
    const image = imageOf(1100, 200, () => (uniform() < 0.02 ? 200 : 100));
    const map = (x, y) => [550.125 + xx * (x - 520) + xy * (y - 35), 100.375 + yx * (x - 520) + yy * (y - 35)];
    const size = { width: 1041, height: 71 };
    const pixels = range(0, 1041 * 71 - 1).filter((pixel) => pixel % 53 === 0);
    for (const clamp of [false, true]) {
      const pass = (position, valueAt) => {
        const taps = tapsAt(toPhase(position), KERNELS.lanczos3, 1).map(([pixel, w]) => [valueAt(pixel), w]);
        return Math.max(
          sum(taps.map(([value, w]) => value * w)),
          clamp ? Math.min(...taps.slice(1, 5).map(([value]) => value)) : -Infinity,
        );
      };
      const expected = pixels.map((i) => {
        const [u, v] = map(i % 1041, Math.floor(i / 1041));
        return pass(u, (x) => pass(v + ((x - u) * yx) / xx, (y) => image.channels[0][y * 1100 + x]));
      });
      const [output] = resample(image, warpOf(map), { clamp, size }).channels;
      expect(
        largestDifference(
          pixels.map((pixel) => output[pixel]),
          expected,
        ),
      ).toBeLessThan(limit);
    }
  });
});

it('takes the nearest pixel', () => {
  const image = speckled(60, 60);
  const map = (x, y) => [0.3125 * x + 0.25 * y + 0.03, 1.5 * y + 0.25];
  const size = { width: 90, height: 39 };
  const expected = imageOf(
    90,
    39,
    (x, y) => image.channels[0][Math.round(map(x, y)[1]) * 60 + Math.round(map(x, y)[0])],
  );
  expect(resample(image, warpOf(map), { interpolation: 'nearest', size })).toEqual(expected);
});

it('evaluates the grid and its Jacobian as the spline does, far into a large frame', () => {
  const [width, height] = [40_000, 12];
  const map = (x, y) => [0.99 * x + 5 + 3 * Math.sin(x / 150) + 0.1 * y, 4 + 0.9 * y + 2 * Math.cos(x / 90)];
  const grid = bakeWarp(warpOf(map), { width, height });
  const options = { interpolation: 'bilinear', zeroIsData: true };
  const ramps = resample(
    imageOf(width, 24, (x, y, c) => (c ? y : x), Float64Array, 2),
    grid,
    options,
  ).channels;
  const [areas] = resample(
    imageOf(width, 24, () => 1),
    grid,
    { ...options, conserveFlux: true },
  ).channels;
  for (let pixel = 0; pixel < width * height; pixel += 997) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const [u, v] = evaluateUniformGrid(grid, Float64Array.of(x, y));
    expect(largestDifference([ramps[0][pixel], ramps[1][pixel]], [u, v])).toBeLessThan(0.00055);
    expect(areas[pixel]).toBeCloseTo(0.9 * (0.99 + Math.cos(x / 150) / 50) + (0.1 * Math.sin(x / 90)) / 45, 4);
  }
});

it.each([
  [Uint8Array, 0, 255],
  [Uint16Array, 0, 65535],
  [Int16Array, -32768, 32767],
  [Uint32Array, 0, 2 ** 32 - 1],
  [Int32Array, -(2 ** 31), 2 ** 31 - 1],
])('rounds and saturates into %o after the gain', (Type, low, high) => {
  const values = [-1e12, -40000, -3.4, -0.2, 0.2, 0.7, 7.4, 254.7, 300, 32767.4, 70000, 1e12, NaN, Infinity];
  const image = imageOf(values.length, 1, (x) => values[x] / 4);
  for (const zeroIsData of [false, true]) {
    const rounded = (value) => Math.min(Math.max(Math.round(value), low), high) || (zeroIsData ? 0 : 1);
    const [output] = resample(image, identity, { into: [new Type(values.length)], gain: 4, zeroIsData }).channels;
    expect([...output]).toEqual(values.map((value) => (Number.isFinite(value) ? rounded(value) : 0)));
  }
});

describe.each(['RGGB', 'GRBG', 'GBRG', 'BGGR'])('demosaicing %s', (bayer) => {
  // A quarter of each of the paper's filters, in eighths: [dx, dy, weight].
  const GREEN = [
    [0, 0, 4],
    [1, 0, 2],
    [0, 1, 2],
    [2, 0, -1],
    [0, 2, -1],
  ];
  const ALONG_ROW = [
    [0, 0, 5],
    [1, 0, 4],
    [2, 0, -1],
    [1, 1, -1],
    [0, 2, 0.5],
  ];
  const ACROSS = [
    [0, 0, 6],
    [1, 1, 2],
    [2, 0, -1.5],
    [0, 2, -1.5],
  ];
  const mirrored = (quarter) =>
    quarter.flatMap(([dx, dy, w]) =>
      [...new Set([dx, -dx])].flatMap((x) => [...new Set([dy, -dy])].map((y) => [x, y, w / 8])),
    );
  const colourAt = (x, y) => 'RGB'.indexOf(bayer[2 * (y & 1) + (x & 1)]);
  const [width, height] = [267, 69];

  function plainDemosaic(samples, x, y, colour, clamp) {
    const at = (dx, dy) => samples[(y + dy) * width + x + dx];
    const own = colourAt(x, y);
    if (own === colour) return at(0, 0);
    const along = colourAt(x + 1, y) === colour ? ALONG_ROW : ALONG_ROW.map(([dx, dy, w]) => [dy, dx, w]);
    const filter = mirrored(colour === 1 ? GREEN : own === 1 ? along : ACROSS);
    const value = sum(filter.map(([dx, dy, w]) => w * at(dx, dy)));
    const neighbours = filter.filter(([dx, dy]) => colourAt(x + dx, y + dy) === colour).map(([dx, dy]) => at(dx, dy));
    const contrast = Math.max(at(-2, 0), at(2, 0), at(0, -2), at(0, 2)) - at(0, 0);
    return clamp ? Math.max(value, Math.min(...neighbours) - Math.max(-contrast / 4, 0)) : value;
  }

  // Most of the mosaic is flat, so its noise is 0.
  it.each([false, true])('follows Malvar, He and Cutler, clamp %s', (clamp) => {
    const { uniform } = randomOf(5);
    const mosaic = { ...imageOf(width, height, () => 100 + (uniform() < 0.2 ? 100 * uniform() : 0)), bayer };
    const pixels = range(2, height - 3).flatMap((y) => [...range(2, 12), ...range(250, width - 3)].map((x) => [x, y]));
    demosaic(mosaic, { clamp }).channels.forEach((channel, colour) => {
      const expected = pixels.map(([x, y]) => plainDemosaic(mosaic.channels[0], x, y, colour, clamp));
      expect(
        largestDifference(
          pixels.map(([x, y]) => channel[y * width + x]),
          expected,
        ),
      ).toBeLessThan(1e-4);
    });
  });

  it.each([false, true])('follows its cubics with the colours apart, clamp %s', (clamp) => {
    const { uniform } = randomOf(5);
    const mosaic = { ...imageOf(width, height, () => 100 + (uniform() < 0.2 ? 100 * uniform() : 0)), bayer };
    const plain = (x, y, colour) => {
      if (colourAt(x, y) === colour) return mosaic.channels[0][y * width + x];
      const isOwnRow = colourAt(x + 1, y) === colour;
      const alongRow = [
        [1, 0, 4.5],
        [3, 0, -0.5],
      ];
      const green = [
        [1, 0, 2.5],
        [0, 1, 2.5],
        [1, 2, -0.25],
        [2, 1, -0.25],
      ];
      const filter = mirrored(colour === 1 ? green : isOwnRow ? alongRow : alongRow.map(([dx, dy, w]) => [dy, dx, w]));
      const taps = filter.map(([dx, dy, w]) => [plain(x + dx, y + dy, colour), w]);
      const [near, far] = [1, -1].map((sign) => taps.filter(([, w]) => w * sign > 0).map(([value]) => value));
      const floor = Math.min(...near) - Math.max((Math.min(...near) - sum(far) / far.length) / 4, 0);
      return Math.max(sum(taps.map(([value, w]) => value * w)), clamp ? floor : -Infinity);
    };
    const pixels = range(3, height - 4).flatMap((y) => range(250, width - 4).map((x) => [x, y]));
    demosaic(mosaic, { clamp, coloursApart: true }).channels.forEach((channel, colour) => {
      const errors = pixels.map(([x, y]) => Math.abs(channel[y * width + x] - plain(x, y, colour)));
      expect(Math.max(...errors)).toBeLessThan(1e-4);
    });
  });

  it.each([Uint16Array, Int32Array])('keeps a flat colour up to its edges and holes, in %o', (Type) => {
    const value = (x, y, colour) => (Math.hypot(x - 255, y - 60) < 6 ? 0 : [3000, 2000, 500][colour]);
    const mosaic = { ...imageOf(width, height, (x, y) => value(x, y, colourAt(x, y)), Type), bayer };
    const expected = imageOf(width, height, value, Type, 3);
    for (const coloursApart of [false, true]) {
      demosaic(mosaic, { coloursApart }).channels.forEach((channel, c) =>
        expect(largestDifference(channel, expected.channels[c])).toBe(0),
      );
    }
  });

  it('gives the same inside a resampling as before it', () => {
    const mosaic = { ...speckled(width, 150, 0.002), bayer };
    const apart = resample(demosaic(mosaic, { fill: NaN }), turn(100, 130, 70));
    resample(mosaic, turn(100, 130, 70)).channels.forEach((channel, c) => {
      expect(largestDifference(channel, apart.channels[c])).toBe(0);
    });
  });
});

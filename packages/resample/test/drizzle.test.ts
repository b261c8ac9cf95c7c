import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { bakeWarp, drizzle } from '@rbf/resample';
import { available, PYTHON } from '../../../tooling/config/needs.js';
import { identity, imageOf, largestDifference, randomOf, shift, sum, turn, warpOf } from './helpers.ts';

const X_TRANS = 'GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG';

function noiseOf(width, height, Type = Float32Array, count = 1) {
  const { uniform } = randomOf(1);
  return imageOf(width, height, () => (Type === Float32Array ? 0.5 + uniform() : 1 + 999 * uniform()), Type, count);
}

/** Sutherland and Hodgman's clipping of a polygon to a square, and the area that is left. */
function overlap(polygon, x, y, side) {
  for (const [axis, sign] of [
    [0, 1],
    [0, -1],
    [1, 1],
    [1, -1],
  ]) {
    const depth = (point) => side / 2 - sign * (point[axis] - [x, y][axis]);
    polygon = polygon.flatMap((a, i, all) => {
      const b = all[(i + 1) % all.length];
      const t = depth(a) / (depth(a) - depth(b));
      return [...(depth(a) >= 0 ? [a] : []), ...(t > 0 && t < 1 ? [[0, 1].map((k) => a[k] + t * (b[k] - a[k]))] : [])];
    });
  }
  const cross = (a, b) => (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x);
  return Math.abs(sum(polygon.map((a, i) => cross(a, polygon[(i + 1) % polygon.length])))) / 2;
}

/** One output pixel's weighted sum and weight. */
function plainPixel({ width, height, channels, bayer }, warp, drop, x, y, colour) {
  const corners = [
    [-0.5, -0.5],
    [0.5, -0.5],
    [0.5, 0.5],
    [-0.5, 0.5],
  ].map(([dx, dy]) => [...warp.map(Float64Array.of(x + dx, y + dy))]);
  const [us, vs] = [0, 1].map((axis) => corners.map((corner) => Math.round(corner[axis])));
  const side = Math.sqrt(bayer?.length);
  let [total, weight] = [0, 0];
  for (let v = Math.max(Math.min(...vs), 0); v <= Math.min(Math.max(...vs), height - 1); v++) {
    for (let u = Math.max(Math.min(...us), 0); u <= Math.min(Math.max(...us), width - 1); u++) {
      const value = channels[bayer ? 0 : colour][v * width + u];
      if (!Number.isFinite(value) || (bayer && bayer[(v % side) * side + (u % side)] !== 'RGB'[colour])) continue;
      const share = overlap(corners, u, v, drop) / drop ** 2;
      [total, weight] = [total + share * value, weight + share];
    }
  }
  return [total, weight];
}

describe.each([
  { degrees: 0, scale: 2, drop: 0.5 },
  { degrees: 0.003, scale: 1, drop: 1 },
  { degrees: 180.2, scale: 2, drop: 0.7 },
  { degrees: 90, scale: 3, drop: 0.3 },
  { degrees: 37, scale: 1.5, drop: 0.9 },
  { degrees: -61, scale: 0.3, drop: 0.6 },
  { degrees: 1, scale: 7, drop: 1 },
])('%o', ({ degrees, scale, drop }) => {
  const size = { width: 275, height: 70 };
  const placed = turn(degrees, 0, 0, 1 / scale);
  const warp = warpOf((x, y) => placed.map(Float64Array.of(x - 255, y - 60)).map((p) => p + 20.25));

  it.each([{}, { count: 2 }, { count: 3 }, { bayer: 'GRBG' }, { bayer: X_TRANS }])(
    'shares drops by their areas: %o',
    ({ count, bayer }) => {
      const image = { ...noiseOf(41, 37, Float32Array, count), bayer };
      image.channels[0][20 * 41 + 19] = NaN;
      image.channels[0][18 * 41 + 22] = Infinity;
      const { channels, weights } = drizzle(image, warp, { size, drop, fill: NaN });
      channels.forEach((channel, c) => {
        let [worst, strays] = [0, 0];
        for (let i = c; i < channel.length; i += 7) {
          const [total, weight] = plainPixel(image, warp, drop, i % 275, Math.floor(i / 275), c);
          worst = Math.max(
            worst,
            Math.abs(weights[c][i] - weight),
            Math.abs((channel[i] || 0) * weights[c][i] - total),
          );
          strays += Number(Number.isNaN(channel[i]) !== (weights[c][i] === 0));
        }
        expect(worst).toBeLessThan(3e-5);
        expect(strays).toBe(0);
      });
    },
  );

  it('makes any window with the bytes of the whole', () => {
    const image = { ...noiseOf(41, 37, Uint16Array), bayer: 'RGGB' };
    const grid = bakeWarp(warp, size);
    const whole = drizzle(image, grid, { drop });
    for (const [left, top, width, height] of [
      [0, 64, 275, 6],
      [241, 49, 21, 17],
    ]) {
      const dirty = () => [0, 1, 2].map(() => new Float32Array(width * height).fill(77));
      const part = drizzle(image, grid, {
        drop,
        window: { left, top, width, height },
        into: dirty(),
        weights: dirty(),
      });
      for (const key of ['channels', 'weights']) {
        const expected = imageOf(
          width,
          height,
          (x, y, c) => whole[key][c][(top + y) * 275 + left + x],
          Float32Array,
          3,
        );
        part[key].forEach((channel, c) => expect(largestDifference(channel, expected.channels[c])).toBe(0));
      }
    }
  });
});

/** A turned frame with some distortion, on a grid of this scale that holds all of it. */
function lens(scale, degrees, skew = 1e-5) {
  const placed = turn(degrees, 0, 0, 1 / scale);
  const warp = warpOf((x, y) => {
    const [u, v] = placed.map(Float64Array.of(x - 160 * scale, y - 160 * scale));
    return [120.3 + u * (1 + 1e-5 * u + skew * v), 90.6 + v * (1 + 3e-8 * v * v + skew * u)];
  });
  return { warp, size: { width: 320 * scale, height: 320 * scale } };
}

it.each([Float32Array, Uint16Array, Float64Array])('keeps the flux of %o through a lens', (Type) => {
  const image = noiseOf(240, 180, Type);
  const { warp, size } = lens(2, 12);
  const {
    channels: [values],
    weights: [weights],
  } = drizzle(image, warp, { size, drop: 0.6 });
  expect(sum(weights) / (240 * 180)).toBeCloseTo(1, 6);
  expect(sum(Array.from(values, (value, i) => value * weights[i])) / sum(image.channels[0])).toBeCloseTo(1, 6);
});

// Before 1.13.5 it reads a corner's x from the row before the corner, and its y from the column before. That is harmless
// where x follows from the column alone and y from the row, and for whole drops it is made good by moving the map.
const STSCI_DRIZZLE = `
import json, sys, numpy as np
from drizzle import __version__, cdrizzle
job = json.load(sys.stdin)
image = np.array(job["image"], np.float32).reshape(180, 240)
places = np.array(job["places"]).reshape(180, 240, 2)
if [int(part) for part in __version__.split(".")[:3]] < [1, 13, 5]:
    for axis in 0, 1:
        places[..., axis] += np.gradient(places[..., axis], axis=axis, edge_order=2) / 2
values, weights = np.zeros((2, job["side"], job["side"]), np.float32)
cdrizzle.tdriz(np.nan_to_num(image), np.isfinite(image).astype(np.float32), places, values, weights, np.zeros(values.shape, np.int32), pixfrac=job["drop"], kernel="square")
sys.stdout.buffer.write(values.tobytes() + weights.tobytes())
`;

it.runIf(available('python:drizzle')).each([
  [2, 180, 0.6, 0],
  [2, 180.4, 1, 1e-5],
  [1, 25, 1, 1e-5],
])("agrees with STScI's drizzle at scale %d, %d degrees and a drop of %d", (scale, degrees, drop, skew) => {
  // It extends the map beyond the image by guessing, so the rim is left out.
  const { uniform } = randomOf(1);
  const image = imageOf(240, 180, (x, y) => (Math.min(x, y, 239 - x, 179 - y) < 3 ? NaN : 0.5 + uniform()));
  const { warp, size } = lens(scale, degrees, skew);
  // It takes the map the other way round.
  const pixels = Float64Array.from({ length: 2 * 240 * 180 }, (_, i) => (i & 1 ? Math.floor(i / 480) : (i / 2) % 240));
  let places = new Float64Array(pixels.length);
  for (let round = 0; round < 9; round++) {
    const step = turn(-degrees, 0, 0, scale).map(warp.map(places).map((p, i) => pixels[i] - p));
    places = places.map((p, i) => p + step[i]);
  }
  const input = JSON.stringify({ image: [...image.channels[0]], places: [...places], side: size.width, drop });
  const { stdout, stderr } = spawnSync(PYTHON, ['-c', STSCI_DRIZZLE], { input, maxBuffer: 1e8 });
  const count = size.width * size.height;
  expect(stdout.length, String(stderr)).toBe(8 * count);
  const theirs = new Float32Array(new Uint8Array(stdout).buffer);
  const {
    channels: [values],
    weights: [weights],
  } = drizzle(image, warp, { size, drop });
  expect(largestDifference(weights, theirs.subarray(count))).toBeLessThan(1e-4);
  // A mean of two slivers hangs on their rounding.
  const solid = (samples) => samples.filter((_, i) => weights[i] > 0.02);
  expect(solid(values).length).toBeGreaterThan(234 * 174);
  expect(largestDifference(solid(values), solid(theirs.subarray(0, count)))).toBeLessThan(1e-4);
});

it('copies an image that it need not move, and leaves out its blank border', () => {
  const image = noiseOf(300, 70);
  image.channels[0].fill(0, 0, 300 * 6);
  const { channels, weights } = drizzle(image, identity);
  expect(largestDifference(channels[0], image.channels[0])).toBeLessThan(1e-6);
  expect(largestDifference(weights[0], image.channels[0].map(Math.sign))).toBeLessThan(1e-6);
});

it('takes a warp for each colour', () => {
  const mosaic = { ...noiseOf(60, 50), bayer: 'BGGR' };
  const warps = [shift(0.3, 0), identity, shift(-1.2, 0.4)];
  const { channels } = drizzle(mosaic, warps);
  warps.forEach((warp, c) => expect(largestDifference(channels[c], drizzle(mosaic, warp).channels[c])).toBe(0));
});

it('ends, with finite weights, under a warp that goes all over', () => {
  const wild = warpOf((x, y) => (y > 60 ? [NaN, 0] : [2000 / (x - 150.2) + 150, 100 + y * Math.tan(x / 40)]));
  const { weights } = drizzle(noiseOf(300, 200), wild, { size: { width: 300, height: 80 } });
  expect(weights[0].every((weight) => weight >= 0 && weight < Infinity)).toBe(true);
  expect(sum(weights[0])).toBeGreaterThan(1000);
});

it.each([0, 1.5, NaN])('refuses a drop of %d', (drop) => {
  expect(() => drizzle(noiseOf(9, 9), identity, { drop })).toThrow(/The drop is .* from 0.05 to 1/);
});

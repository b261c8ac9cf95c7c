import { type Image, linearWarp } from '@rbf/core';
import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { bakeWarp, demosaic, resample } from '../src/index.ts';
import { xTransTable } from '../src/x-trans.ts';

const X_TRANS = 'GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG' as Image['bayer'] & string;
/** Wider and higher than a tile, so that boxes start at several places in the pattern. */
const [width, height] = [530, 140];

function mosaicOf(light: (x: number, y: number, colour: number) => number): Image {
  const samples = Float32Array.from({ length: width * height }, (_, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    return light(x, y, 'RGB'.indexOf(X_TRANS[(y % 6) * 6 + (x % 6)]));
  });
  return { width, height, channels: [samples], bayer: X_TRANS };
}

function worstError(image: Image, wanted: (x: number, y: number, colour: number) => number, margin = 0): number {
  let worst = 0;
  image.channels.forEach((channel, colour) => {
    for (let y = margin; y < height - margin; y++) {
      for (let x = margin; x < width - margin; x++) {
        worst = Math.max(worst, Math.abs(channel[y * width + x] - wanted(x, y, colour)));
      }
    }
  });
  return worst;
}

test.each([false, true])('a sloping sky keeps its colours, with coloursApart %s', (coloursApart) => {
  const sky = (x: number, y: number, colour: number) => [500, 1000, 300][colour] + 0.5 * x + 2 * y;
  const image = demosaic(mosaicOf(sky), { coloursApart });
  expect(image.channels).toHaveLength(3);
  expect(worstError(image, sky, 2)).toBeLessThan(0.01);
  expect(worstError(image, sky)).toBeLessThan(6);
  const moved = resample(mosaicOf(sky), bakeWarp(linearWarp([1, 0, 2.5, 0, 1, -1.25, 0, 0, 1]), { width, height }));
  expect(worstError(moved, (x, y, colour) => sky(x + 2.5, y - 1.25, colour), 9)).toBeLessThan(0.05);
});

test('each pixel is the sum that the table states', () => {
  const random = seededRandom(1);
  const mosaic = mosaicOf(() => random.uniform(100, 200));
  const table = xTransTable(X_TRANS, false);
  const plain = (x: number, y: number, colour: number) => {
    let sum = 0;
    for (let tap = 0; tap < 25; tap++) {
      const sample = mosaic.channels[0][(y + Math.floor(tap / 5) - 2) * width + x + (tap % 5) - 2];
      sum += sample * table[(((y % 6) * 6 + (x % 6)) * 25 + tap) * 8 + colour];
    }
    return sum;
  };
  expect(worstError(demosaic(mosaic, { clamp: false }), plain, 2)).toBeLessThan(1e-3);
});

test('a red star stays red and gets no dark ring, wherever it falls', () => {
  const star = (x: number, y: number) => 1e4 * Math.exp(-(((x % 25) - 12.3) ** 2 + ((y % 25) - 12.6) ** 2) / 4.5);
  const light = (x: number, y: number, colour: number) => 100 + [1, 0.5, 0.2][colour] * star(x, y);
  demosaic(mosaicOf(light)).channels.forEach((channel, colour) => {
    const part = [...channel.subarray(0, 125 * width).keys()].filter((i) => i % width < 450);
    const flux = part.reduce((sum, i) => sum + channel[i] - 100, 0);
    const wanted = part.reduce((sum, i) => sum + light(i % width, Math.floor(i / width), colour) - 100, 0);
    // The floor that prevents the ring adds a little light.
    expect(Math.abs(flux / wanted - 1)).toBeLessThan(0.04);
    expect(part.every((i) => channel[i] > 99.9)).toBe(true);
  });
});

test('a missing pixel costs only itself', () => {
  const mosaic = mosaicOf((x, y, colour) => (x === 40 && y === 30 ? NaN : 100 * (colour + 1)));
  demosaic(mosaic).channels.forEach((channel, colour) => {
    const odd = [...channel.keys()].filter((i) => !(Math.abs(channel[i] - 100 * (colour + 1)) < 0.01));
    expect(odd).toEqual([30 * width + 40]);
  });
});

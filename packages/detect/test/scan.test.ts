import { simulateScene } from '@rbf/sky';
import { expect, test } from 'vitest';
import { detectStars } from '../src/index.ts';
import { findPeaks, gatherPeaks, measureStars, SCAN_ALIGNMENT, scanRows } from '../src/internal.ts';
import { PEAK_FIELDS, peakAt } from '../src/peaks.ts';

// Neither side is a multiple of a tile, or of four.
const image = simulateScene({ stars: 150, shots: [{ width: 613, height: 411, hotPixels: 20 }] }).expose(0);

function peaksOf(frame) {
  const peaks = findPeaks(frame);
  return Array.from({ length: peaks.length / PEAK_FIELDS }, (_, i) => peakAt(peaks, i));
}

/** The filter of assembly/filter.ts, stated plainly. */
function responseAt(pixel, x, y) {
  const taps = [1, 4, 6, 4, 1];
  const smooth = (u, v) =>
    taps.reduce((sum, a, i) => sum + taps.reduce((row, b, j) => row + a * b * pixel(u + i - 2, v + j - 2), 0), 0) / 256;
  const ring = [-3, 0, 3].flatMap((dx) => [-3, 0, 3].filter((dy) => dx || dy).map((dy) => smooth(x + dx, y + dy)));
  return smooth(x, y) - ring.reduce((sum, value) => sum + value) / 8;
}

const full = (x, y) => image.channels[0][y * image.width + x];
const despiked = (x, y) =>
  Math.min(full(x, y), Math.max(full(x - 1, y), full(x + 1, y), full(x, y - 1), full(x, y + 1)));
const half = (x, y) => [0, 1, 2, 3].reduce((sum, i) => sum + despiked(2 * x + (i & 1), 2 * y + (i >> 1)), 0) / 4;

test.each([
  [0, full],
  [1, half],
])('the SIMD filter finds summits of the plain formula at level %i', (level, pixel) => {
  const peaks = peaksOf(image).filter(
    (peak) => peak.level === level && Math.min(peak.x, peak.y, image.width - peak.x, image.height - peak.y) > 16,
  );
  expect(peaks.length).toBeGreaterThan(80);
  for (const peak of peaks) {
    const [x, y] = [peak.x, peak.y].map((value) => (value + 0.5) / 2 ** level - 0.5);
    expect(peak.response / responseAt(pixel, x, y)).toBeCloseTo(1, 3);
    expect(peak.response).toBeGreaterThanOrEqual(Math.max(responseAt(pixel, x + 1, y), responseAt(pixel, x, y - 1)));
  }
});

test.each([30, 150, 3000])('looking at every third row first loses no clear star among %i', (stars) => {
  const [width, height] = [300, 200];
  const frame = simulateScene({ stars, shots: [{ width, height, hotPixels: 0 }] }).expose(0);
  const pixel = (x, y) => frame.channels[0][y * width + x];
  const responses = new Float64Array(width * height).map((_, i) => responseAt(pixel, i % width, Math.floor(i / width)));
  const peaks = peaksOf(frame).filter(({ level }) => level === 0);
  const noise = Math.max(...peaks.map((peak) => peak.noise));
  const around = [-3, -2, -1, 0, 1, 2, 3].flatMap((dy) => [-3, -2, -1, 0, 1, 2, 3].map((dx) => dy * width + dx));
  // A star with no brighter neighbour falls off on all sides, as a peak must.
  const isClear = (at) => responses[at] > 6 * noise && around.every((step) => responses[at + step] <= responses[at]);
  const isInside = (at) => Math.min(at % width, width - (at % width), at / width, height - at / width) > 10;
  const clear = [...responses.keys()].filter((at) => isInside(at) && isClear(at));
  const found = new Set(peaks.map(({ x, y }) => y * width + x));
  expect(clear.length).toBeGreaterThan(5);
  expect(clear.filter((at) => found.has(at)).length / clear.length).toBeGreaterThan(stars > 1000 ? 0.9 : 0.97);
});

test('the noise is the deviation of that formula over empty sky', () => {
  const empty = simulateScene({ shots: [{ width: 613, height: 411, transparency: 0, hotPixels: 30 }] }).expose(0);
  const pixel = (x, y) => empty.channels[0][y * empty.width + x];
  const sizes = Array.from({ length: 2000 }, (_, i) =>
    Math.abs(responseAt(pixel, 10 + 11 * (i % 50), 10 + 9 * Math.floor(i / 50))),
  ).sort((a, b) => a - b);
  const peaks = peaksOf(empty).filter(({ level }) => level === 0);
  const noise = peaks.reduce((sum, peak) => sum + peak.noise, 0) / peaks.length;
  expect(noise / (1.4826 * sizes[1000])).toBeCloseTo(1, 1);
});

test('bands scanned apart, in any order, give the same stars', () => {
  const bands = [scanRows(image, [2 * SCAN_ALIGNMENT, image.height]), scanRows(image, [0, 2 * SCAN_ALIGNMENT])];
  expect(measureStars(image, gatherPeaks(image, bands))).toEqual(detectStars(image));
  expect(() => scanRows(image, [0, 100])).toThrow(/multiples of 128/);
});

test('floats from 0 to 1 and three channels give the same stars as 16 bits', () => {
  const { points } = detectStars(image);
  const scaled = Float32Array.from(image.channels[0], (value) => value / 65536);
  for (const channels of [[scaled], [scaled, scaled, scaled]]) {
    const other = detectStars({ ...image, channels }).points;
    expect(other).toHaveLength(points.length);
    expect(Math.max(...other.map((value, i) => Math.abs(value - points[i])))).toBeLessThan(1e-3);
  }
});

import { expect, test } from 'vitest';
import { findDefects, mendFrame } from '../src/index.ts';
import { image, noise, response, starlight, X_TRANS } from './helpers.ts';

const [W, H] = [300, 300];
/** Between the stars: hot, dead, and a pair. */
const FAULTS = new Map([
  ...Array.from({ length: 14 }, (_, k) => [20 * (k + 1) * W + 20 * k, 120 * 1.5 ** k]),
  [60 * W + 200, -350],
  [80 * W + 240, 900],
  [80 * W + 241, 700],
]);

function light(seed, stars, bayer, fault = (at) => FAULTS.get(at) ?? 0) {
  const normal = noise(seed);
  const value = (x, y) => (1000 + x + stars[y * W + x]) * response(bayer, x, y) + 10 * normal() + fault(y * W + x);
  return image(W, H, value, { bayer });
}

test.each([
  [1.0, undefined],
  [1.3, undefined],
  [3, undefined],
  [2, 'RGGB'],
  [3.5, 'RGGB'],
  [3, X_TRANS],
])('an undithered night with stars of %f px and the mosaic %s gives its defects and no star', (fwhm, bayer) => {
  const stars = starlight(W, H, fwhm);
  const suspects = [1, 2, 3, 4, 5, 6, 7, 8].map((seed) => mendFrame(light(seed, stars, bayer)));
  expect([...findDefects(suspects)]).toEqual([...FAULTS.keys()].sort((a, b) => a - b));
});

test.each([1.2, 3])(
  'one frame with stars of %f px loses its hot pixels and a cosmic ray, and keeps its stars',
  (fwhm) => {
    const stars = starlight(W, H, fwhm);
    const track = [0, 1, 2, 3].map((k) => 100 * W + 178 + k);
    const frame = light(1, stars, undefined, (at) => (track.includes(at) ? 2000 : (FAULTS.get(at) ?? 0)));
    const before = frame.channels[0].slice();
    mendFrame(frame);
    const [after] = frame.channels;
    expect([...FAULTS.keys(), ...track].filter((at) => Math.abs(after[at] - 1000 - (at % W)) > 40)).toEqual([]);
    expect(after.filter((value, at) => stars[at] > 20 && value !== before[at])).toHaveLength(0);
  },
);

test('a flickering pixel and a faint column are defects, and a cosmic ray is none', () => {
  const stars = new Float32Array(W * H);
  const fault = (seed) => (at) =>
    (at % W === 140 ? 30 : 0) +
    (at === 40 * W + 40 && seed % 3 === 0 ? 200 : 0) +
    (at === 20 * W + 20 * seed ? 900 : 0);
  const suspects = [1, 2, 3, 4, 5, 6].map((seed) => mendFrame(light(seed, stars, undefined, fault(seed))));
  const defects = [...findDefects(suspects)];
  expect(defects.filter((at) => at % W !== 140)).toEqual([40 * W + 40]);
  expect(defects).toHaveLength(H + 1);
  expect(findDefects(suspects.slice(0, 1))).toHaveLength(0);
});

test('blank and tiny frames have no suspects', () => {
  for (const frame of [image(50, 50, () => 0), image(50, 50, () => NaN), image(1, 1, () => 5)]) {
    expect(mendFrame(frame).pixels).toHaveLength(0);
  }
});

import { combine } from '@rbf/combine';
import { fitLandmarks, linearWarp, median } from '@rbf/core';
import { detectStars } from '@rbf/detect';
import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { matchBrightness, matchSkies } from '../src/levels/match-levels.ts';
import { measureLevels } from '../src/levels/measure-levels.ts';
import { allowForAreas, applyGains } from '../src/levels/pixel-areas.ts';
import { surfaceAt } from '../src/levels/surface.ts';
import { planBatches } from '../src/stacking/batches.ts';
import { rejectOutliers } from '../src/stacking/reject.ts';
import { tileMemory } from '../src/stacking/tile-memory.ts';

const [WIDTH, HEIGHT] = [330, 210];
const NOISE = 10;
const placing = seededRandom(1);
const STARS = Array.from({ length: 120 }, (_, i) => ({
  x: 25 + 40 * (i % 24) + placing.uniform(-4, 4),
  y: 25 + 40 * Math.floor(i / 24) + placing.uniform(-4, 4),
  flux: 10 ** placing.uniform(4, 5.7),
}));

/** The part of the sky from column `left` on. `extra` is light that only this frame has. */
function frame(seed, { gain = 1, fwhm = 3, noise = NOISE, left = 0, stars = STARS, extra = () => 500 } = {}) {
  const random = seededRandom(2, seed);
  const samples = new Float32Array(WIDTH * HEIGHT).map(
    (_, i) => extra(i % WIDTH, Math.floor(i / WIDTH)) + noise * random.normal(),
  );
  const variance = (fwhm / 2.355) ** 2;
  for (const { x, y, flux } of stars) {
    for (let v = Math.max(0, Math.round(y - 3 * fwhm)); v < Math.min(HEIGHT, y + 3 * fwhm); v++) {
      for (let u = Math.max(0, Math.round(x - left - 3 * fwhm)); u < Math.min(WIDTH, x - left + 3 * fwhm); u++) {
        const squared = (u + left - x) ** 2 + (v - y) ** 2;
        samples[v * WIDTH + u] += (gain * flux * Math.exp(-squared / 2 / variance)) / (2 * Math.PI * variance);
      }
    }
  }
  return { width: WIDTH, height: HEIGHT, channels: [samples] };
}

const series = (count, optionsOf = () => ({})) => Array.from({ length: count }, (_, i) => frame(i, optionsOf(i)));
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const deviation = (values, centre = mean(values)) => Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
const where = (samples, isIn) => samples.filter((_, i) => isIn(i % WIDTH, Math.floor(i / WIDTH)));

test.each([3, 4, 5, 7, 8, 11, 16, 23, 32])('the kernel takes the median of %i layers, with gaps too', (count) => {
  const memory = tileMemory(count, 1);
  const random = seededRandom(count);
  for (const { planes } of memory.layers) {
    planes[0].forEach((_, i) => (planes[0][i] = i > 8000 && random.uniform() < 0.4 ? NaN : random.normal()));
  }
  rejectOutliers(memory, Array(count).fill(3));
  const expected = memory.medians[0].map((_, i) => {
    const known = memory.layers.map(({ planes }) => planes[0][i]).filter(Number.isFinite);
    return known.length < 3 ? NaN : median(known);
  });
  expect(memory.medians[0]).toEqual(expected);
});

test('with nothing matched or rejected, it is the plain mean of the frames that have data', () => {
  const frames = series(4);
  frames[1].channels[0].fill(NaN, 0, 9000);
  frames[2].channels[0].fill(0, 5000, 20000);
  for (const { channels } of frames) channels[0][7] = 0;
  const { image, kept } = combine(frames, { weight: 'none', reject: false, matchLevels: false });
  const known = (i) => frames.map(({ channels }) => channels[0][i]).filter(Boolean);
  const errors = image.channels[0].map((value, i) => Math.abs(value / mean(known(i)) - 1) || 0);
  expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-6);
  expect([image.channels[0][7], kept[7], kept[100], kept[6000], kept[30000]]).toEqual([0, 0, 3, 2, 4]);
});

test('weights reach the least noise that the frames allow, and clean frames lose almost nothing', () => {
  const noises = [10, 10, 15, 20, 60, 12];
  const { image, frames } = combine(series(6, (i) => ({ stars: [], noise: noises[i] })));
  const least = noises.reduce((sum, noise) => sum + noise ** -2, 0) ** -0.5;
  expect(deviation(image.channels[0]) / least).toBeLessThan(1.02);
  for (const { rejected } of frames) expect(rejected / WIDTH / HEIGHT).toBeLessThan(0.003);
});

test('where noise is shared by neighbouring pixels, a tile that is mostly empty loses no more than a full one', () => {
  const blurred = series(6, () => ({ stars: [] })).map((image) => {
    const [own] = image.channels;
    const at = (i) => own[i % own.length];
    return { ...image, channels: [own.map((_, i) => at(i) + at(i + 1) + at(i + WIDTH) + at(i + WIDTH + 1))] };
  });
  expect(mean(Float32Array.from(where(combine(blurred).rejected, (x) => x >= 256)))).toBeLessThan(0.02);
});

test('stars keep their flux while seeing and transparency change', () => {
  const [fwhms, gains] = [
    [2.2, 2.6, 3, 3, 3.3, 3.8, 4.6],
    [1, 0.6, 0.8, 0.5, 0.9, 0.7, 0.85],
  ];
  const { image, frames } = combine(series(7, (i) => ({ fwhm: fwhms[i], gain: gains[i] })));
  frames.forEach(({ scales }, i) => expect(Math.abs(scales[0] * gains[i] - 1)).toBeLessThan(0.01));
  const sky = median(where(image.channels[0], (_, y) => y < 5));
  for (const { x, y, flux } of STARS.filter(({ x, flux }) => x < WIDTH - 15 && flux > 5e4)) {
    const aperture = where(image.channels[0], (u, v) => Math.hypot(u - x, v - y) < 11);
    expect(Math.abs((aperture.length * (mean(aperture) - sky)) / flux - 1)).toBeLessThan(0.012);
  }
});

test.each([
  { name: 'a bright trail with wide wings', count: 3, profile: (d) => 4000 / (1 + (d / 1.5) ** 2) ** 1.5 },
  { name: 'the same among many frames', count: 20, profile: (d) => 4000 / (1 + (d / 1.5) ** 2) ** 1.5 },
  { name: 'a trail under the limit for one pixel', count: 8, profile: (d) => 2.5 * NOISE * Math.exp(-(d * d) / 4) },
  { name: 'a wide faint trail', count: 8, profile: (d) => (Math.abs(d) < 6 ? NOISE : 0) },
])('$name is rejected', ({ count, profile }) => {
  const across = (x, y) => (y - 40 - 0.4 * x) / Math.hypot(1, 0.4);
  const extra = (i) => (x, y) => 500 + (i === 1 ? profile(across(x, y)) : 0);
  const [samples] = combine(series(count, (i) => ({ stars: [], extra: extra(i) }))).image.channels;
  const sky = mean(where(samples, (x, y) => Math.abs(across(x, y)) > 25));
  for (const offset of [0, 3, -6, 10]) {
    const strip = where(samples, (x, y) => Math.abs(across(x, y) - offset) < 1.5);
    expect(Math.abs(mean(strip) - sky)).toBeLessThan((0.2 * NOISE) / Math.sqrt(count));
  }
});

test('a dark patch in one frame does not get the other frames rejected', () => {
  const isPatch = (x, y) => x > 20 && x < 60 && y > 64 && y < 128;
  const extra = (i) => (x, y) => (i === 0 && isPatch(x, y) ? 470 : 500);
  const { kept } = combine(
    series(4, (i) => ({ stars: [], extra: extra(i) })),
    { matchLevels: false },
  );
  expect(mean(Float32Array.from(where(kept, isPatch)))).toBeGreaterThan(2.7);
});

test('a nebula stays and no seam shows, where frames with other skies end', () => {
  const nebula = (x, y) => 80 * Math.exp(-((x - 150) ** 2 + (y - 100) ** 2) / 6000);
  const frames = series(6, (i) => ({
    stars: [],
    extra: (x, y) => 500 + 90 * i + (i - 2.5) * (0.1 * x + 4e-4 * y * y) + nebula(x, y),
  }));
  for (const i of [0, 5]) frames[i].channels[0].forEach((_, at, samples) => at % WIDTH > 250 && (samples[at] = NaN));
  const rest = combine(frames).image.channels[0].map((value, i) => value - nebula(i % WIDTH, Math.floor(i / WIDTH)));
  const level = (x, y, reach) => mean(where(rest, (u, v) => Math.abs(u - x) < 8 && Math.abs(v - y) < reach));
  expect(Math.abs(level(242, 105, 105) - level(259, 105, 105))).toBeLessThan(0.6);
  expect(Math.abs(level(150, 100, 15) - level(20, 20, 15))).toBeLessThan(2.5);
});

test("a frame whose typical source is no star still gets its stars' brightness and width", () => {
  const frames = series(4, (i) => ({ gain: i ? 1 : 0.5 })).map((image, i) => {
    const levels = measureLevels(image, detectStars(image));
    return { levels: i ? levels : { ...levels, fwhm: 15 } };
  });
  const [odd, usual] = matchBrightness(frames);
  expect([odd.scales[0], odd.fwhm / usual.fwhm]).toEqual([expect.closeTo(2, 1), expect.closeTo(1, 1)]);
});

test('a frame under thick cloud, with only faint stars left, gets next to no weight', () => {
  const stars = STARS.map((star) => ({ ...star, flux: 2e4 }));
  const { frames } = combine(series(4, (i) => ({ stars, gain: i ? 1 : 0.025 })));
  expect(frames[0].weight).toBeLessThan(0.001);
});

test('panels that share only their edges are brought to one brightness and one sky', () => {
  const panels = [0, 270, 540].map((left, i) => {
    const gain = [1, 0.6, 0.8][i];
    const sky = (x, y) => 400 + 300 * i + 0.1 * (i - 1) * (x + y);
    const image = frame(i, { left, gain, extra: sky });
    const warp = linearWarp([1, 0, -left, 0, 1, 0, 0, 0, 1]);
    return { left, gain, sky, warp, levels: measureLevels(image, detectStars(image)) };
  });
  const adjustments = matchSkies(matchBrightness(panels).map((brightness, i) => ({ ...panels[i], brightness })));
  adjustments.forEach(({ scales }, i) => expect(Math.abs(scales[0] * panels[i].gain - 1)).toBeLessThan(0.015));
  const skyOf = (i, x, y) =>
    adjustments[i].scales[0] * panels[i].sky(x - panels[i].left, y) -
    surfaceAt(adjustments[i].skies[0], Float64Array.of(x, y))[0];
  for (const y of [10, 100, 200]) {
    expect(Math.abs(skyOf(0, 300, y) - skyOf(1, 300, y))).toBeLessThan(2);
    expect(Math.abs(skyOf(1, 570, y) - skyOf(2, 570, y))).toBeLessThan(2);
  }
});

test.each([
  { flat: 'a flat', power: 3 },
  { flat: 'no flat', power: 0 },
])('with $flat, a star is as bright in a wide panel that looks far aside as in the reference', ({ power }) => {
  const [focal, x0, y0, cos, sin] = [300, (WIDTH - 1) / 2, (HEIGHT - 1) / 2, Math.cos(0.7), Math.sin(0.7)];
  const turned = (x, y) => {
    const depth = (sin * (x - x0)) / focal + cos;
    return [x0 + (cos * (x - x0) - sin * focal) / depth, y0 + (y - y0) / depth];
  };
  const shared = STARS.filter(({ x }) => x > 230 && x < WIDTH);
  const [source, target] = [(x, y) => [x, y], turned].map((place) => shared.flatMap(({ x, y }) => place(x, y)));
  const warps = [linearWarp(), fitLandmarks({ source, target }, { model: 'homography' })];
  const measured = [source, target].map((points, i) => {
    // A flat evens out the sky, so it brightens a star where a pixel sees less of that.
    const cosineOf = (star) => focal / Math.hypot(points[2 * star] - x0, points[2 * star + 1] - y0, focal);
    const fluxes = [Float32Array.from(shared, ({ flux }, star) => flux / cosineOf(star) ** power)];
    const stars = { stars: Float32Array.from(points), widths: new Float32Array(shared.length).fill(3), fluxes };
    return { warp: warps[i], levels: { ...measureLevels(frame(i, { stars: [] })), ...stars } };
  });
  const panels = allowForAreas(measured);
  expect(panels[1].gains === undefined).toBe(power === 3);
  const [first, second] = matchBrightness(panels).map(({ scales }, i) => {
    const image = { width: WIDTH, height: HEIGHT, channels: [new Float32Array(WIDTH * HEIGHT).fill(1500)] };
    if (panels[i].gains) applyGains(image, panels[i].gains);
    const { stars, fluxes } = measured[i].levels;
    const slopes = warps[i].jacobian(source);
    return fluxes[0].map((flux, star) => {
      const gain =
        (image.channels[0][Math.round(stars[2 * star + 1]) * WIDTH + Math.round(stars[2 * star])] - 500) / 1e3;
      const [a, b, c, d] = slopes.subarray(4 * star);
      return (scales[0] * gain * flux) / (a * d - b * c);
    });
  });
  second.forEach((flux, star) => expect(Math.abs(flux / first[star] - 1)).toBeLessThan(0.01));
});

test("gains leave each colour's sky as it is", () => {
  const skies = [100, 200, 300];
  const raw = new Float32Array(50 * 30).map((_, i) => skies[(i % 2) + (Math.floor(i / 50) % 2)]);
  const image = { width: 50, height: 30, bayer: 'RGGB', channels: [raw.map((sky) => sky + 10)] };
  applyGains(image, { nodes: Array(17 ** 2).fill(2), skies });
  expect(image.channels[0]).toEqual(raw.map((sky) => sky + 20));
});

test('a cloud makes a frame patchy, and a bright nebula that another pointing samples differently does not', () => {
  const nebula = (x, y) => 500 + 200 * Math.sin(x / 9) * Math.sin(y / 11);
  const smooth = (cloud) => (x) => 500 + (cloud && x < 100 ? 300 : 0);
  const patchiness = (extraOf, leftOf) => {
    const frames = [0, 1, 2, 3, 4].map((i) => {
      const image = frame(i, { left: leftOf(i), extra: extraOf(i) });
      return {
        warp: linearWarp([1, 0, -leftOf(i), 0, 1, 0, 0, 0, 1]),
        levels: measureLevels(image, detectStars(image)),
      };
    });
    return matchSkies(matchBrightness(frames).map((brightness, i) => ({ ...frames[i], brightness })))[0].patchiness;
  };
  const shift = (i) => (i ? 0 : 8);
  expect(patchiness((i) => (x, y) => nebula(x + shift(i), y), shift)).toBeLessThan(0.5);
  expect(patchiness((i) => smooth(i === 0), shift)).toBeGreaterThan(2);
});

test('batches hold every frame once, keep to one field, and span the night', () => {
  const at = (x) => ({ centre: [x, 0], size: 100 });
  for (const count of [1, 2, 5, 13, 20, 1000]) {
    const batches = planBatches(Array(count).fill(at(0)), 9);
    expect(batches.flat().sort((a, b) => a - b)).toEqual([...Array(count).keys()]);
    for (const batch of batches) expect(batch.length).toBeGreaterThanOrEqual(Math.min(count, 5));
    for (const batch of batches)
      expect([batch.length <= 9, batch.at(-1) - batch[0] >= count / 2 - 1]).toEqual([true, true]);
  }
  const alternating = Array.from({ length: 12 }, (_, i) => at(90 * (i % 2)));
  expect(planBatches([...alternating, at(40)], 9)).toEqual([
    [0, 2, 4, 6, 8, 10, 12],
    [1, 3, 5, 7, 9, 11],
  ]);
});

test('frames of different shapes are named', () => {
  expect(() => combine([frame(0), { width: 1, height: 1, channels: [new Uint8Array(1)] }])).toThrow('Frame 1 is 1 x 1');
});

test('frames can be given their weights', () => {
  const flat = (level) => ({ width: 8, height: 8, channels: [new Float32Array(64).fill(level)] });
  const images = [100, 200].map(flat);
  const { image, frames } = combine(images, { weight: [3, 1], matchLevels: false });
  expect([image.channels[0][20], ...frames.map(({ weight }) => weight)]).toEqual([125, 0.75, 0.25]);
  for (const weight of [[1], [1, 0], [1, NaN]]) expect(() => combine(images, { weight })).toThrow('for each of the 2');
});

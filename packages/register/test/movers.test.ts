import { seededRandom } from '@rbf/sky';
import { describe, expect, test } from 'vitest';
import { findComet } from '../src/comet/find-comet.ts';
import { findMovers } from '../src/comet/find-movers.ts';
import { fitMotion } from '../src/comet/motion.ts';

const [WIDTH, HEIGHT] = [2000, 1500];
/** Two minutes apart, with a pause for the meridian flip. */
const timeOf = (frame: number, count: number) => 120 * frame + (2 * frame >= count ? 540 : 0);
const line = (x: number, y: number, pace: number) => (t: number) => [
  x + (0.8 * pace * t) / 120,
  y - (0.6 * pace * t) / 120,
];

/** Star lists with twinkling, missed stars, cosmic rays, and hot pixels that the mount's drift drags across the sky. */
function night({ seed = 1, count = 16, objects = [], hotPixels = 0, drift = 1.5, timed = true, stars = 800 }) {
  const random = seededRandom(seed);
  const scatter = (length: number, fwhm: number) =>
    Array.from({ length }, () => ({
      at: [random.uniform(0, WIDTH), random.uniform(0, HEIGHT)],
      flux: 0.01 / random.uniform() ** 1.25,
      fwhm,
    }));
  const [sky, hot] = [scatter(stars, 3), scatter(hotPixels, 2.5)];
  return Array.from({ length: count }, (_, frame) => {
    const time = timeOf(frame, count);
    const shift = (drift * time) / 120;
    const sources = [
      ...sky.filter(({ flux }) => flux > 0.02 || random.uniform() < 0.5),
      ...scatter(30, 2.5),
      ...hot.map((pixel) => ({ ...pixel, at: [pixel.at[0] + shift, pixel.at[1]] })),
      ...objects
        .filter(({ seen = 1 }) => random.uniform() < seen)
        .map(({ path, flux = 0.5, fwhm = 3 }) => ({ at: path(time), flux, fwhm })),
    ]
      .map(({ at, flux, fwhm }) => {
        const sigma = Math.hypot(0.02, (0.001 * fwhm) / flux);
        const [x, y] = at.map((value) => value + sigma * random.normal());
        return { x, y, fwhm, flux: flux * random.uniform(0.8, 1.2), variance: sigma ** 2 };
      })
      .sort((a, b) => b.flux - a.flux);
    const onSensor = Float64Array.from(sources.flatMap(({ x, y }) => [x - shift, y]));
    return [{ time: timed ? time : undefined, sources, onSensor, starWidth: 3 }];
  });
}

function worstMiss(motion, path, count = 16): number {
  const misses = Array.from({ length: count }, (_, frame) => {
    const [{ x, y }, [u, v]] = [motion.at(timeOf(frame, count)), path(timeOf(frame, count))];
    return Math.hypot(x - u, y - v);
  });
  return Math.max(...misses);
}

describe('with times', () => {
  test.each([
    ['a comet', { path: line(700, 900, 7), fwhm: 9 }, 0.1],
    ['an object that moves a tenth of its width from frame to frame', { path: line(700, 900, 0.3) }, 0.1],
    ['an object that crosses the field', { path: line(100, 1400, 100) }, 0.1],
    ['a faint one that is missed in four frames of ten', { path: line(700, 900, 4), flux: 0.01, seen: 0.6 }, 0.8],
    ['a bent path', { path: (t) => [300 + t / 3, 500 + t ** 2 / 2e5] }, 0.1],
    ['a comet that the mount follows', { path: (t) => [700 + (1.5 * t) / 120, 900], fwhm: 6 }, 0.1],
  ])('finds %s, and nothing else', (_, object, limit) => {
    const movers = findMovers(night({ objects: [object], hotPixels: 200 }));
    expect(movers).toHaveLength(1);
    expect(worstMiss(movers[0], object.path)).toBeLessThan(limit);
  });

  test.each([3, 4, 8, 24])('finds nothing in %i frames where nothing moves', (count) => {
    for (const seed of [1, 2, 3]) expect(findMovers(night({ seed, count, hotPixels: 300 }))).toEqual([]);
  });

  test('lists several, brightest first, and a hint picks one', () => {
    const objects = [{ path: line(300, 400, 5) }, { path: line(1500, 1000, -2), flux: 4 }];
    const lists = night({ objects });
    expect(findMovers(lists).map(({ at }) => Math.round(at(0).x))).toEqual([1500, 300]);
    expect(findMovers(lists, { x: 304, y: 397, time: 0 }).map(({ at }) => Math.round(at(0).x))).toEqual([300]);
    expect(findMovers(lists, { x: 900, y: 100, time: 0 })).toEqual([]);
  });

  test("a knot in the comet's tail is not listed as another object", () => {
    const [head, knot] = [
      { path: line(700, 900, 7), flux: 4 },
      { path: line(760, 980, 7), fwhm: 20 },
    ];
    const frames = night({ objects: [head, knot, { path: line(300, 400, 6) }] });
    expect(findMovers(frames)).toHaveLength(3);
    const sample = frames.map((lists, frame) => ({ frame, lists }));
    const { comet } = findComet({ times: frames.map(([{ time }]) => time), sample, reference: { frame: 0 } });
    expect([comet, ...comet.others].map(({ place }) => Math.round(place[0]))).toEqual([700, 300]);
  });

  test('a hint finds what goes one pixel in the whole night, but does not make a star move', () => {
    const path = line(700, 900, 0.05);
    const lists = night({ objects: [{ path }] });
    expect(worstMiss(findMovers(lists, { x: 702, y: 901, time: 0 })[0], path)).toBeLessThan(0.05);
    for (const star of lists[0][0].sources.slice(0, 400).filter((each, i) => i % 100 === 0 && each.fwhm === 3)) {
      expect(findMovers(lists, { ...star, time: 0 })).toEqual([]);
    }
  });

  test('five frames are enough', () => {
    expect(findMovers(night({ count: 5, objects: [{ path: line(700, 900, 7) }] }))).toHaveLength(1);
  });

  test('three frames are enough with a hint', () => {
    const lists = night({ count: 3, objects: [{ path: line(700, 900, 7) }] });
    expect(findMovers(lists, { x: 700, y: 900, time: 0 })).toHaveLength(1);
  });
});

describe('with no times', () => {
  test('follows an object through a pause', () => {
    const path = line(700, 900, 7);
    const movers = findMovers(night({ objects: [{ path }], timed: false, hotPixels: 200 }));
    expect(movers).toHaveLength(1);
    expect(movers[0].sightings.length).toBeGreaterThan(13);
    for (const { frame, time } of movers[0].sightings) {
      const [{ x, y }, [u, v]] = [movers[0].at(time), path(timeOf(frame, 16))];
      expect(Math.hypot(x - u, y - v)).toBeLessThan(0.1);
    }
  });

  test.each([4, 16])('finds nothing in %i frames where nothing moves', (count) => {
    for (const seed of [1, 2]) expect(findMovers(night({ seed, count, timed: false, hotPixels: 300 }))).toEqual([]);
  });
});

test('a sighting that a star has pulled aside does not bend the path', () => {
  const sightings = [0, 1, 2, 3, 7, 8, 9].map((step, frame) => {
    return { frame, time: 1.7e9 + 60 * step, x: 10 + 2 * step, y: step === 9 ? 6.5 : 5, variance: 0, fwhm: 3, flux: 1 };
  });
  const motion = fitMotion(sightings);
  expect(motion.sightings).toHaveLength(6);
  expect(motion.at(1.7e9 + 600)).toEqual({ x: expect.closeTo(30, 5), y: expect.closeTo(5, 5) });
});

// Each case shows the need for one rule or constant, which names it.
import { seededRandom, unrelatedLists } from '@rbf/sky';
import { expect, test } from 'vitest';
import { matchStars } from '../src/index.ts';

/** Sources as [x, y, flux, fwhm], at random within a height of a field of 2000 x 2000. */
function sources(count, seed, { fwhm = () => 3, height = 2000 } = {}) {
  const { uniform } = seededRandom(seed);
  return Array.from({ length: count }, () => [uniform(0, 2000), uniform(0, height), uniform(1, 9), fwhm(uniform)]);
}

function seen(all, seed, noise = 0.1) {
  const { normal } = seededRandom(seed, 1);
  const column = (k) => Float64Array.from(all, (source) => source[k]);
  const points = Float64Array.from(all.flatMap(([x, y]) => [x + noise * normal(), y + noise * normal()]));
  return { width: 2000, height: 2000, points, fluxes: column(2), fwhms: column(3) };
}

const shifted = (all, dx) => all.map(([x, ...rest]) => [x + dx, ...rest]);
const match = (first, second, options) => matchStars(seen(first, 1), seen(second, 2), options);
const falsePairs = ({ referenceStars, frameStars }) =>
  referenceStars.filter((star, i) => star !== frameStars[i]).length;
const ONLY_STILL = expect.objectContaining({ code: 'only-still-sources' });

test('two unrelated clusters do not pass for sources that stayed still', () => {
  const [first, second] = [1, 2].map((seed) => {
    const { normal } = seededRandom(seed, 2);
    return sources(600, seed).map(([, , ...rest]) => [1000 + 25 * normal(), 1000 + 25 * normal(), ...rest]);
  });
  expect(() => match(first, second)).toThrow(expect.objectContaining({ code: 'no-common-stars' }));
});

test.each([
  [2214, 17],
  [2300, 28],
])('a field that is shrunk onto a knot of stars is no match (seed %i)', (...wide) => {
  const [ours, knotted] = [wide, [2190, 15]].map(([seed, count]) => {
    const { width, height, points, fluxes, variances } = unrelatedLists(seed).reference;
    const kept = [...fluxes.keys()].sort((a, b) => fluxes[b] - fluxes[a]).slice(0, count);
    const places = Float64Array.from(kept.flatMap((star) => [points[2 * star], points[2 * star + 1]]));
    return { width, height, points: places, variances: Float64Array.from(kept, (star) => variances[star]) };
  });
  expect(() => matchStars(ours, knotted)).toThrow(/share no pattern/);
});

test('unrelated lists are refused', () => {
  for (const seed of [1, 2, 4, 5]) {
    const { reference, frame } = unrelatedLists(seed);
    const [ours, theirs] = [reference, frame].map(({ points }) => ({ points: points.slice(0, 120) }));
    expect(() => matchStars(ours, theirs)).toThrow(/share no pattern|needs 4/);
  }
});

test('stars lost among blends of hot pixels are missed', () => {
  const hot = [...sources(300, 1, { fwhm: () => 1.5 }), ...sources(60, 2, { fwhm: () => 2.1 })];
  expect(() => match([...hot, ...sources(15, 3, { fwhm: () => 4 })], hot)).toThrow(ONLY_STILL);
});

test('wide blotches do not pass for stars that were registered before', () => {
  const [stars, blotches] = [sources(30, 1), sources(300, 2, { fwhm: (uniform) => uniform(2, 12) })];
  expect(match([...stars, ...blotches], [...shifted(stars, 9), ...blotches]).still.frameStars.length).toBeGreaterThan(
    290,
  );
});

test('an unmoved sky is matched though cloud hides most of it', () => {
  const stars = sources(900, 1);
  const clear = stars.filter(([x]) => x < 700);
  expect(match(stars, clear).frameStars.length).toBeGreaterThan(0.9 * clear.length);
});

test('lamps no brighter than the stars do not pass for a sky under cloud', () => {
  const lamps = sources(200, 1, { height: 200 });
  expect(() => match([...lamps, ...sources(200, 2).filter(([, y]) => y > 200)], lamps)).toThrow(ONLY_STILL);
});

test('a few flickering lamps do not pass for stars behind another filter', () => {
  const lamps = sources(20, 1, { height: 200 });
  const flickered = lamps.map(([x, y, flux, fwhm], i) => [x, y, flux * 2 ** (i % 5), fwhm]);
  expect(() => match([...lamps, ...sources(200, 2)], flickered)).toThrow(ONLY_STILL);
});

test('stars that noise held back are not taken for hot pixels', () => {
  const stars = sources(1000, 1);
  const heldBack = shifted(stars, 0.8).map((star, i) => (i % 100 === 0 ? stars[i] : star));
  expect(match(stars, heldBack).still.frameStars).toHaveLength(0);
});

test('of two sources that fit a star equally well, neither is taken', () => {
  const stars = sources(300, 1).sort((a, b) => b[2] - a[2]);
  const split = stars.map((star, i) => (i % 10 === 9 ? shifted([star], 0.3)[0] : star));
  const twins = shifted(
    stars.filter((_, i) => i % 10 === 9),
    -0.3,
  );
  expect(falsePairs(match(stars, shifted([...split, ...twins], 40)))).toBeLessThan(10);
});

test('faint sources that are only noise find few partners in a crowded field', () => {
  const stars = sources(300, 1).map(([x, y, flux, fwhm]) => [x / 4, y / 4, flux + 9, fwhm]);
  const noise = (seed) => sources(6000, seed).map(([x, y, ...rest]) => [x / 4, y / 4, ...rest]);
  const lists = [[...stars, ...noise(2)], shifted([...stars, ...noise(3)], 20)];
  const [reference, frame] = lists.map((all, k) => ({ ...seen(all, k), width: 520, height: 500 }));
  expect(falsePairs(matchStars(reference, frame))).toBeLessThan(40);
});

test('lists that share only half their stars are matched', () => {
  for (let seed = 1; seed <= 10; seed++) {
    const shared = sources(14, seed);
    const found = match([...shared, ...sources(14, seed + 20)], shifted([...shared, ...sources(14, seed + 40)], 30));
    expect(found.frameStars.length).toBeGreaterThan(6);
  }
});

test('a guess is proved by one star in twenty-five', () => {
  const shared = sources(12, 1).map(([x, y, ...rest]) => [0.9 * x, y, ...rest]);
  const lists = [[...shared, ...sources(288, 2)], shifted([...shared, ...sources(288, 3)], 30)];
  const guess = { map: (points) => points.map((at, i) => at + (i % 2 ? 0 : 30)) };
  expect(match(...lists, { guess }).frameStars.length).toBeGreaterThan(9);
});

test('lamps that crept under a still sky are not paired as well as set aside', () => {
  const [stars, lamps] = [sources(300, 1).filter(([, y]) => y > 400), sources(100, 2, { height: 350 })];
  const { referenceStars, foreground } = match([...stars, ...lamps], [...stars, ...shifted(lamps, 3)]);
  expect(foreground.referenceStars.length).toBeGreaterThan(90);
  expect(referenceStars.filter((star) => star >= stars.length).length).toBeLessThan(3);
});

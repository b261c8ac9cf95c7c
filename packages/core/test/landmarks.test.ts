import { rmsDistance, seededRandom } from '@rbf/sky';
import { describe, expect, test } from 'vitest';
import { largestError } from '../../../tooling/config/numbers.js';
import { fitLandmarks, LINEAR_PARTS, linearWarp, MODEL_NAMES, warpFromJson } from '../src/index.ts';
import { finiteDifferences, forSamples, landmarks, scatter } from './samples.ts';

const BENDING = MODEL_NAMES.filter((name) => !['similarity', 'affine', 'homography'].includes(name));
const probes = scatter(20, 2, 99).map((x) => 50 + 400 * x);
const pairsOf = (source, target) => ({ source: Float64Array.from(source), target: Float64Array.from(target) });

describe.each(BENDING)('%s', (model) => {
  test('passes through the landmarks, from one up', () => {
    const passes = (count, seed) => {
      const { source, target } = landmarks(count, seed);
      expect(largestError(fitLandmarks({ source, target }, { model }).map(source), target)).toBeLessThan(1e-6);
    };
    for (const count of [1, 2, 3, 4]) passes(count, count);
    forSamples(5, 60, passes);
  });

  test('reproduces affine maps', () => {
    forSamples(3, 40, (count, seed) => {
      const affine = linearWarp([1.2, Math.sin(seed), 30, -0.2, 0.8, -10, 0, 0, 1]);
      const { source } = landmarks(count, seed);
      const warp = fitLandmarks({ source, target: affine.map(source) }, { model });
      expect(largestError(warp.map(probes), affine.map(probes))).toBeLessThan(1e-6);
    });
  });

  test.each([0, 1e-3])('is indifferent to shift and scale, at smoothing %d', (smoothing) => {
    forSamples(5, 30, (count, seed) => {
      const scale = 10 ** ((seed % 9) - 4);
      const moved = (points) => points.map((x, i) => scale * (x + (i & 1 ? 9000 : -4000)));
      const { source, target } = landmarks(count, seed);
      const plain = fitLandmarks({ source, target }, { model, smoothing });
      const other = fitLandmarks({ source: moved(source), target: moved(target) }, { model, smoothing });
      expect(largestError(other.map(moved(probes)), moved(plain.map(probes))) / scale).toBeLessThan(1e-4);
    });
  });

  test('has a Jacobian equal to finite differences, a true inverse, and survives JSON', () => {
    forSamples(4, 30, (count, seed) => {
      const warp = fitLandmarks(landmarks(count, seed), { model });
      expect(largestError(warp.jacobian(probes), finiteDifferences(warp.map, probes, 2, 1e-3))).toBeLessThan(1e-6);
      expect(largestError(warp.inverse(warp.map(probes)), probes)).toBeLessThan(1e-6);
      expect(warpFromJson(JSON.parse(JSON.stringify(warp))).map(probes)).toEqual(warp.map(probes));
    });
  });

  test('misses the landmarks by more as the smoothing grows', () => {
    const { source, target } = landmarks(30, 1);
    const miss = (smoothing) =>
      largestError(fitLandmarks({ source, target }, { model, smoothing }).map(source), target);
    expect(miss(1e-4)).toBeGreaterThan(1e-6);
    expect(miss(1e-1)).toBeGreaterThan(10 * miss(1e-4));
  });
});

describe('the linear part', () => {
  const far = Float64Array.of(5000, -3000);
  const beyond = (pairs, linear) => fitLandmarks(pairs, { model: 'wendland-c2', width: 50, linear }).map(far);

  test.each(LINEAR_PARTS)('%s leaves the landmarks in place', (linear) => {
    const { source, target } = landmarks(12, 5);
    for (const model of BENDING) {
      expect(largestError(fitLandmarks({ source, target }, { model, linear }).map(source), target)).toBeLessThan(1e-6);
    }
  });

  test('is a translation for one landmark, and adds a scale for two', () => {
    expect([...beyond(pairsOf([10, 10], [13, 14]))]).toEqual([5003, -2996]);
    expect(largestError(beyond(pairsOf([0, 0, 10, 0], [1, 1, 21, 1])), [10001, -5999])).toBeLessThan(1e-9);
  });

  test.each(MODEL_NAMES.filter((model) => model !== 'affine' && model !== 'homography'))(
    'turns the whole plane with two landmarks, and mirrors nothing, under %s',
    (model) => {
      for (const degrees of [30, 90, 180, -137]) {
        const [cos, sin] = [Math.cos, Math.sin].map((of) => 1.5 * of((degrees * Math.PI) / 180));
        const turned = (p) => p.map((_, i) => (i & 1 ? sin * p[i - 1] + cos * p[i] : cos * p[i] - sin * p[i + 1]) + 7);
        const [source, others] = [Float64Array.of(50, 90, 150, 110), Float64Array.of(100, 40, 400, 950)];
        const warp = fitLandmarks({ source, target: turned(source) }, { model });
        expect(largestError(warp.map(others), turned(others))).toBeLessThan(1e-6);
      }
    },
  );

  test('as the identity makes the weight of one landmark its shift, and moves nothing far away', () => {
    const pairs = pairsOf([10, 10], [13, 14]);
    expect(fitLandmarks(pairs, { model: 'gaussian', linear: 'identity' }).toJSON().weights).toEqual([3, 4]);
    expect(beyond(pairs, 'identity')).toEqual(far);
  });

  test('is the least-squares map when fitted first, and leaves weights with no moments when joint', () => {
    const pairs = landmarks(20, 2);
    expect(largestError(beyond(pairs, 'affine'), fitLandmarks(pairs, { model: 'affine' }).map(far))).toBeLessThan(1e-9);
    const { weights, centres } = fitLandmarks(pairs, { model: 'wendland-c2', linear: 'joint' }).toJSON();
    const moment = (of) => weights.reduce((sum, weight, i) => (i & 1 ? sum : sum + weight * of(i)), 0);
    const moments = [moment(() => 1), moment((i) => centres[i]), moment((i) => centres[i + 1])];
    expect(largestError(moments, [0, 0, 0])).toBeLessThan(1e-8);
  });
});

test('a grid through uneven landmarks swings out little more than a thin plate', () => {
  const random = seededRandom(1);
  const source = Float64Array.from({ length: 200 }, () => random.uniform(0, 500));
  const pairs = { source, target: source.map((x) => x + random.normal()) };
  const places = scatter(300, 2, 5).map((x) => 500 * x);
  const swing = (model) => rmsDistance(fitLandmarks(pairs, { model }).map(places), places);
  expect(swing('b-spline')).toBeLessThan(1.25 * swing('thin-plate'));
});

test.each(MODEL_NAMES)('%s takes plain arrays as it does typed ones', (model) => {
  const { source, target } = landmarks(6, 1);
  const plain = fitLandmarks({ source: [...source], target: [...target] }, { model });
  expect(plain.map([...probes])).toEqual(fitLandmarks({ source, target }, { model }).map(probes));
  expect(largestError(plain.inverse([...plain.map(probes)]), probes)).toBeLessThan(1e-6);
});

test.each(MODEL_NAMES)('%s refuses points that are nested or not whole', (model) => {
  const warp = fitLandmarks(landmarks(6, 1), { model });
  for (const method of [warp.map, warp.jacobian, warp.inverse]) {
    expect(() => method([1, 2, 3])).toThrow(/3 numbers do not make whole points/);
    expect(() =>
      method([
        [1, 2],
        [3, 4],
      ]),
    ).toThrow(/flat list/);
  }
  expect(() => linearWarp([1, 0, 0, 1])).toThrow(/9 numbers, not 4/);
});

test('a NURBS warp holds a homography exactly', () => {
  const homography = linearWarp([1.1, 0.2, 5, -0.1, 0.9, -7, 4e-4, -2e-4, 1]);
  const { source } = landmarks(15, 3);
  const warp = fitLandmarks({ source, target: homography.map(source) }, { model: 'nurbs' });
  expect(largestError(warp.map(probes), homography.map(probes))).toBeLessThan(1e-7);
});

test("Shepard's method equals its formula, and its fitted local maps recover a linear map", () => {
  const { source, target } = landmarks(9, 4);
  const [x, y] = probes;
  const trusts = Array.from({ length: 9 }, (_, i) => Math.hypot(x - source[2 * i], y - source[2 * i + 1]) ** -3);
  const total = trusts.reduce((a, b) => a + b);
  const expected = [x, y].map((at, c) =>
    trusts.reduce((sum, trust, i) => sum + (trust / total) * (target[2 * i + c] + at - source[2 * i + c]), 0),
  );
  const plain = fitLandmarks({ source, target }, { model: 'shepard', linear: 'identity', power: 3 });
  expect(largestError(plain.map(Float64Array.of(x, y)), expected)).toBeLessThan(1e-9);

  const shear = linearWarp([1, 0.5, 3, 0, 2, 0, 0, 0, 1]);
  const fitted = fitLandmarks({ source, target: shear.map(source) }, { model: 'shepard-affine', linear: 'identity' });
  expect(largestError(fitted.map(probes), shear.map(probes))).toBeLessThan(1e-9);
});

test('swapping the two ends of a landmark gives the backward formula, which is near the inverse but not it', () => {
  const options = { model: 'gaussian', width: 100, linear: 'identity' };
  const [s, t, y] = [[200, 200], [210, 205], Float64Array.of(260, 240)];
  const backward = fitLandmarks({ source: t, target: s }, options).map(y);
  const share = Math.exp(-(50 ** 2 + 35 ** 2) / 100 ** 2);
  expect(largestError(backward, [260 - 10 * share, 240 - 5 * share])).toBeLessThan(1e-12);
  const gap = largestError(backward, fitLandmarks({ source: s, target: t }, options).inverse(y));
  expect(gap).toBeGreaterThan(0.1);
  expect(gap).toBeLessThan(1);
});

test('a width in spacings is a multiple of the median distance to a neighbour', () => {
  const pairs = pairsOf([0, 0, 10, 0, 0, 10, 50, 50, 10, 10], [0, 0, 11, 0, 0, 10, 50, 50, 10, 10]);
  expect(fitLandmarks(pairs, { model: 'gaussian', width: '2.5x' }).toJSON().width).toBe(25);
  expect(fitLandmarks(pairs, { model: 'wendland-c2' }).toJSON().width).toBe(30);
});

const square = [0, 0, 9, 0, 0, 9, 9, 9];
test.each([
  [pairsOf([...square, 9, 0], [...square, 8, 0]), {}, /Points 1 \(9, 0\) and 4 \(9, 0\) are duplicates/],
  [pairsOf([0, 0, 1, 1, 2, 2, 5, 5], square), {}, /\(0, 0\) to 3 \(5, 5\), lie on one line/],
  [pairsOf(square, square.with(5, NaN)), {}, /Target point 2 holds NaN/],
  [pairsOf(square, [0, 0]), {}, /8.*2|4.*1/],
  [{ source: [...square, 0, 9], target: [...square, 1, 9] }, {}, /Points 2 \(0, 9\) and 4/],
  [{ source: [[0, 0]], target: [[1, 1]] }, {}, /source must be a flat list/],
  [pairsOf([], []), {}, /Too few/],
  [pairsOf([0, 0], [1, 1]), { linear: 'affine' }, /needs 3, and there are 1/],
  [pairsOf(square, square), { model: 'cubic' }, /no model called "cubic".*thin-plate/],
  [pairsOf(square, square), { model: 'gaussian', width: 'wide' }, /width must be positive/],
  [pairsOf(square, square), { smoothing: -1 }, /smoothing must be 0 or more/],
])('bad landmarks are diagnosed: %#', (pairs, options, message) => {
  expect(() => fitLandmarks(pairs, options)).toThrow(message);
});

test.each(MODEL_NAMES)('the JSON of a %s warp is refused if any field is missing or damaged', (model) => {
  const json = fitLandmarks(landmarks(6, 1), { model }).toJSON();
  for (const [name, value] of Object.entries(json)) {
    const damaged = Array.isArray(value) ? [value.slice(1), value.with(0, null)] : [null, 'other'];
    // A spline without weights is a B-spline.
    const optional = json.type === 'spline' && name === 'weights';
    for (const bad of optional ? damaged : [undefined, ...damaged]) {
      expect(() => warpFromJson({ ...json, [name]: bad })).toThrow(`"${name}"`);
    }
  }
  expect(() => warpFromJson(null)).toThrow(/must be a JSON object/);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  clampedAxis,
  createSpline,
  differentiate,
  evaluateSpline,
  fitSpline,
  fromTruncatedPowers,
  naturalSpline,
  nurbsCircle,
  nurbsHomography,
  splineGradient,
  toTruncatedPowers,
} from '@rbf/spline';
import { largestError, relativeError } from '../../../tooling/config/numbers.js';

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 5 });
const between = (low, high) => fc.integer({ min: low * 1000, max: high * 1000 }).map((i) => i / 1000);
const list = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const count = (axis) => axis.knots.length - axis.degree - 1;

/** On [0, 1], with inner knots on tenths that are repeated up to `degree + extra` times. */
const anyAxis = (extra = 0) =>
  fc.integer({ min: 1, max: 5 }).chain((degree) =>
    fc
      .uniqueArray(fc.tuple(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: degree + extra })), {
        selector: ([knot]) => knot,
        maxLength: 3,
      })
      .map((inner) => clampedAxis([0, ...inner.flatMap(([k, m]) => Array(m).fill(k / 10)).sort(), 1], degree)),
  );
const anySpline = (axes, rational) =>
  axes.chain((axes) => {
    const size = axes.reduce((product, axis) => product * count(axis), 1);
    return fc
      .tuple(list(between(-1, 1), 2 * size), list(between(0.5, 2), size))
      .map(([controls, weights]) => createSpline(axes, controls, rational ? weights : undefined));
  });
const anySurface = fc.boolean().chain((rational) => anySpline(list(anyAxis(), 2), rational));
const offKnots = list(
  fc.tuple(fc.nat(9), between(0.1, 0.9)).map(([piece, u]) => (piece + u) / 10),
  2,
);
const slope = (at, step = 1e-6) => at(step).map((value, i) => (value - at(-step)[i]) / (2 * step));

test('basis functions are local, non-negative and sum to 1', () =>
  check(anySurface, list(between(0, 1), 2), (spline, point) => {
    const { byControl } = splineGradient(spline, point);
    expect(byControl.length).toBe((spline.axes[0].degree + 1) * (spline.axes[1].degree + 1));
    expect(Math.min(...byControl)).toBeGreaterThanOrEqual(0);
    expect(byControl.reduce((sum, value) => sum + value)).toBeCloseTo(1, 13);
  }));

test('derivatives by the point equal finite differences', () =>
  check(anySurface, offKnots, list(fc.nat(1), 2), fc.nat(1), (spline, point, derivative, k) => {
    const numeric = slope((step) => evaluateSpline(spline, point.with(k, point[k] + step), { derivative }));
    const analytic = evaluateSpline(spline, point, { derivative: derivative.with(k, derivative[k] + 1) });
    expect(relativeError([1, ...analytic], [1, ...numeric])).toBeLessThan(1e-6);
  }));

test('derivatives by control points and weights equal finite differences', () =>
  check(anySpline(list(anyAxis(), 2), true), offKnots, fc.nat(), (spline, point, pick) => {
    const { indices, byControl, byWeight } = splineGradient(spline, point);
    const j = pick % indices.length;
    const nudged = (part, i) => (step) =>
      evaluateSpline({ ...spline, [part]: spline[part].with(i, spline[part][i] + step) }, point);
    expect(largestError(slope(nudged('controls', 2 * indices[j])), [byControl[j], 0])).toBeLessThan(1e-8);
    expect(largestError(slope(nudged('weights', indices[j])), byWeight.slice(2 * j, 2 * j + 2))).toBeLessThan(1e-8);
  }));

test('a derivative is a B-spline of one degree less, even across jumps', () =>
  check(anySpline(list(anyAxis(1), 2), false), offKnots, fc.nat(1), (spline, point, k) => {
    const lower = differentiate(spline, k);
    expect(lower.axes[k].degree).toBe(spline.axes[k].degree - 1);
    const direct = evaluateSpline(spline, point, { derivative: [1 - k, k] });
    expect(largestError(evaluateSpline(lower, point), direct)).toBeLessThan(1e-11);
  }));

test.each([1, 2, 3, 4])('a cubic knot of multiplicity %i leaves C^(3 − m)', (multiplicity) => {
  const axis = clampedAxis([0, ...Array(multiplicity).fill(1), 2]);
  const spline = createSpline([axis], [3, -1, 4, 1, -5, 9, 2, -6].slice(0, count(axis)));
  const jumps = [0, 1, 2, 3].map((order) => evaluateSpline(spline, [1 - 1e-9, 1], { derivative: [order] }));
  expect(jumps.findIndex(([left, right]) => Math.abs(left - right) > 1e-5)).toBe(4 - multiplicity);
});

test('the uniform cubic is the textbook matrix', () =>
  check(between(0, 1), (u) => {
    const { byControl } = splineGradient(
      createSpline([{ degree: 3, knots: [-3, -2, -1, 0, 1, 2, 3, 4] }], [0, 0, 0, 0]),
      [u],
    );
    const columns = [
      [-1, 3, -3, 1],
      [3, -6, 0, 4],
      [-3, 3, 3, 1],
      [1, 0, 0, 0],
    ];
    const expected = columns.map((column) => column.reduce((sum, entry) => sum * u + entry) / 6);
    expect(largestError(byControl, expected)).toBeLessThan(1e-14);
  }));

test('truncated powers convert both ways', () =>
  check(
    fc.array(between(-2, 2), { minLength: 1, maxLength: 5 }),
    list(between(-2, 2), 2),
    between(0, 5),
    (polynomial, jumps, x) => {
      const breaks = [0.5, 1, 2.5, 4];
      const spline = fromTruncatedPowers({ breaks, polynomial, jumps });
      expect(spline.controls.length).toBe(3 + polynomial.length - 1);
      const tail = (jump, i) => (x >= breaks[i + 1] ? jump * (x - breaks[i + 1]) ** (polynomial.length - 1) : 0);
      const terms = [...polynomial.map((a, power) => a * x ** power), ...jumps.map(tail)];
      expect(evaluateSpline(spline, [x])[0]).toBeCloseTo(
        terms.reduce((sum, term) => sum + term),
        9,
      );
      const back = toTruncatedPowers(spline);
      expect(largestError([...back.polynomial, ...back.jumps], [...polynomial, ...jumps])).toBeLessThan(1e-9);
    },
  ));

test('the NURBS circle is exact', () =>
  check(between(0, 1), between(0.1, 9), (t, radius) => {
    const [x, y] = evaluateSpline(nurbsCircle([3, -2], radius), [t]);
    expect(Math.hypot(x - 3, y + 2)).toBeCloseTo(radius, 13);
    expect(Math.cos(Math.atan2(y + 2, x - 3) - 2 * Math.PI * t)).toBeGreaterThan(0.999);
  }));

test('a NURBS holds a homography exactly', () =>
  check(list(anyAxis(), 2), list(between(-0.4, 0.4), 8), offKnots, (axes, entries, [x, y]) => {
    const h = [...entries, 1];
    const [u, v, w] = [0, 3, 6].map((row) => h[row] * x + h[row + 1] * y + h[row + 2]);
    expect(largestError(evaluateSpline(nurbsHomography(h, axes), [x, y]), [u / w, v / w])).toBeLessThan(1e-13);
  }));

test('the least bent interpolant on finer knots is the natural spline, straight beyond its ends', () =>
  check(list(between(-1, 1), 5), between(-1, 7), (values, x) => {
    const xs = [0, 1, 3, 4, 6];
    const fitted = fitSpline([clampedAxis([-1, 0, 0.5, 1, 2, 3, 4, 5, 6, 7])], xs, values);
    expect(largestError(evaluateSpline(fitted, [x]), evaluateSpline(naturalSpline(xs, values), [x]))).toBeLessThan(
      1e-5,
    );
    expect(largestError(evaluateSpline(fitted, xs), values)).toBeLessThan(1e-12);
  }));

test('a smoothed surface minimises misfit plus bending energy', () => {
  const axes = [clampedAxis([0, 0.4, 1]), clampedAxis([0, 0.5, 1], 2)];
  const points = Array.from({ length: 40 }, (_, i) => (i * i * 0.618) % 1);
  const values = Array.from({ length: 20 }, (_, i) => Math.sin(i * i));
  const cells = Array.from({ length: 100 * 100 }, (_, i) => [(i % 100) + 0.5, Math.floor(i / 100) + 0.5])
    .flat()
    .map((x) => x / 100);
  const fitted = fitSpline(axes, points, values, { smoothing: 0.01 });
  // Scaling f by 1 + t cannot lower the cost, so Σ f (value − f) = λ · energy.
  const squares = (derivative) =>
    evaluateSpline(fitted, cells, { derivative }).reduce((sum, f) => sum + f * f, 0) / 1e4;
  const energy = squares([2, 0]) + 2 * squares([1, 1]) + squares([0, 2]);
  const pull = evaluateSpline(fitted, points).reduce((sum, f, i) => sum + f * (values[i] - f), 0);
  expect((0.01 * energy) / pull).toBeCloseTo(1, 3);
});

const line = clampedAxis([0, 1]);
test.each([
  [() => clampedAxis([0, 2, 1]), /Knot 5 \(1\) is less/],
  [() => clampedAxis([0, NaN, 1]), /Knot 4 is NaN/],
  [() => clampedAxis([0, 1, 1, 1, 2], 1), /knot 1 is repeated too often/],
  [() => createSpline([line], [1, 2, 3]), /need 4 control points/],
  [() => createSpline([line], [1, 2, 3, 4], [1, 0, 1, 1]), /control point 1 is 0/],
  [() => naturalSpline([0, 1, 1], [1, 2, 3]), /Points 1 and 2 are at 1 and 1/],
  [() => naturalSpline([0, 1, 2], [1, 2]), /2 values for 3 points/],
  [() => fitSpline([line, line], [0, 0, 0.5, 0.5, 1, 1], [1, 2, 4]), /one line/],
  [() => nurbsHomography([1, 0, 0, 0, 1, 0, -2, 0, 1], [line, line]), /horizon/],
  [() => evaluateSpline(nurbsCircle(), [0], { derivative: [1, 0] }), /one for each axis/],
])('bad input is diagnosed: %#', (call, message) => expect(call).toThrow(message));

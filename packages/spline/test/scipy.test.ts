import { expect, test } from 'vitest';
import { clampedAxis, createSpline, evaluateSpline, fitSpline, naturalSpline } from '@rbf/spline';
import { relativeError } from '../../../tooling/config/numbers.js';
import expected from './scipy/expected.json';

test.each(expected.curves)('BSpline of degree $degree, with every derivative', (curve) => {
  const spline = createSpline([{ degree: curve.degree, knots: curve.knots }], curve.controls);
  curve.derivatives.forEach((values, order) => {
    expect(relativeError(evaluateSpline(spline, curve.xs, { derivative: [order] }), values)).toBeLessThan(1e-11);
  });
});

test.each(expected.tensors)(
  'tensor product, derivative $derivative',
  ({ axes, controls, points, derivative, values }) => {
    const actual = evaluateSpline(createSpline(axes, controls), points, { derivative });
    expect(relativeError(actual, values)).toBeLessThan(1e-11);
  },
);

test.each(expected.naturals)('natural CubicSpline %#', ({ xs, values, at, derivatives }) => {
  const spline = naturalSpline(xs, values);
  const actual = derivatives.flatMap((_, order) => [...evaluateSpline(spline, at, { derivative: [order] })]);
  expect(relativeError(actual, derivatives.flat())).toBeLessThan(1e-11);
});

test.each(expected.fits)('least squares with smoothing $smoothing', ({ xs, values, breaks, fitted, ...options }) => {
  const spline = fitSpline([clampedAxis(breaks)], xs, values, options);
  expect(relativeError(evaluateSpline(spline, xs), fitted)).toBeLessThan(1e-10);
});

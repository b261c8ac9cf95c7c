import { expect, test } from 'vitest';
import { largestError } from '../../../tooling/config/numbers.js';
import { fitRbf } from '../src/index.ts';
import { solveDefinite } from '../src/rbf/dense-solver.ts';
import { solveByIteration } from '../src/rbf/iterative-solver.ts';
import { prepareProblem } from '../src/rbf/problem.ts';

const COUNT = 2003;
const scattered = (i) => [3000 * Math.sin(1.3 * i * i), 2000 * Math.sin(0.7 * i * i + 1)];

function dataOf(place) {
  const points = Float64Array.from(Array.from({ length: COUNT }, (_, i) => place(i)).flat());
  const values = Float64Array.from(
    { length: COUNT },
    (_, i) => points[2 * i] + Math.sin(points[2 * i + 1] / 900) + 0.1 * Math.sin(i * i),
  );
  return { points, values };
}

test.each([
  ['scattered', scattered],
  ['on four lines', (i) => [1.7 * i, 900 * (i % 4)]],
])('iteration finds the spline that the factorisation finds, for points %s', (_, place) => {
  const data = dataOf(place);
  const problem = prepareProblem(data, {});
  const [iterated, factorised] = [solveByIteration, solveDefinite].map((solve) => solve(problem, problem.values));
  for (const part of ['weights', 'trend']) {
    const size = Math.max(...factorised[part].data.map(Math.abs));
    expect(largestError(iterated[part].data, factorised[part].data) / size).toBeLessThan(1e-4);
  }
  expect(largestError(fitRbf(data).evaluate(data.points), data.values)).toBeLessThan(1e-6);
});

test('iteration leaves smoothed and singular systems to the factorisation', () => {
  const smoothed = prepareProblem(dataOf(scattered), { smoothing: 0.01 });
  expect(solveByIteration(smoothed, smoothed.values)).toBeUndefined();
  const doubled = dataOf((i) => (i === 77 ? scattered(5).map((p) => p + 1e-9) : scattered(i)));
  expect(() => fitRbf(doubled)).toThrow(expect.objectContaining({ name: 'FitError', points: [5, 77] }));
});

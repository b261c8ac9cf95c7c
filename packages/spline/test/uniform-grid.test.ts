import { describe, expect, it } from 'vitest';
import { evaluateUniformGrid, fitUniformGrid, UNIFORM_GRID_MARGIN } from '@rbf/spline/internal';

function fit(map, spacing, side = 160) {
  const columns = side / spacing + 1 + 2 * UNIFORM_GRID_MARGIN;
  const at = (i) => (i - UNIFORM_GRID_MARGIN) * spacing;
  const values = Array.from({ length: columns * (columns + 1) }, (_, i) =>
    map(at(i % columns), at(Math.floor(i / columns))),
  );
  return fitUniformGrid(Float64Array.from(values.flat()), { columns, spacing });
}

function largestError(grid, map, side = 160) {
  const points = Array.from({ length: 500 }, (_, i) => [((i * 0.618) % 1) * side, (i / 499) * side]);
  const exact = points.flatMap(([x, y]) => map(x, y));
  return Math.max(...evaluateUniformGrid(grid, Float64Array.from(points.flat())).map((v, i) => Math.abs(v - exact[i])));
}

describe('a uniform grid', () => {
  it('reproduces cubics', () => {
    const map = (x, y) => [3 + x - 1e-5 * x * x * y + 1e-6 * y ** 3, y + 2e-6 * x ** 3 + 1e-3 * x * y];
    expect(largestError(fit(map, 32), map)).toBeLessThan(1e-10);
  });

  it('converges with the fourth power of its spacing', () => {
    const map = (x, y) => [x + Math.sin(y / 30), y + Math.cos(x / 25)];
    expect(largestError(fit(map, 8), map) / largestError(fit(map, 4), map)).toBeGreaterThan(15);
  });

  it('is defined up to where the map ends, and not beyond', () => {
    const map = (x, y) => (x > 96 || y > 96 ? [NaN, Infinity] : [x + 1e-3 * y * y, y - 1e-3 * x * x]);
    const grid = fit(map, 8);
    expect(largestError(grid, map, 95.9)).toBeLessThan(1e-9);
    expect([...evaluateUniformGrid(grid, Float64Array.of(97, 20, 20, 97))]).toEqual([NaN, NaN, NaN, NaN]);
  });

  it('refuses too few nodes', () => {
    expect(() => fitUniformGrid(new Float64Array(50), { columns: 5, spacing: 1 })).toThrow(/8 x 8 nodes/);
  });
});

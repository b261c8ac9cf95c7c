import { expect, test } from 'vitest';
import { PointIndex } from '../src/index.ts';

const row = (count, y) => Float64Array.from({ length: 2 * count }, (_, i) => (i & 1 ? y : i / 2));

test('trees keep their answers when newer and larger ones have taken their room', () => {
  const small = [7, 1001].map((count) => new PointIndex(row(count, 5)));
  for (const count of [40_000, 40_001, 300_000, 0, 3]) {
    const other = new PointIndex(row(count, 0));
    expect(small.map((index) => index.nearest(3.2, 0, 3))).toEqual([
      [3, 4, 2],
      [3, 4, 2],
    ]);
    expect(other.within(0, 0, 1e6)).toHaveLength(count);
  }
});

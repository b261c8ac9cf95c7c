import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { median, valueOfRank } from '../src/median.ts';

test('every rank is the one that sorting gives, with ties, infinities and NaN', () => {
  const random = seededRandom(1);
  const special = [NaN, Infinity, -Infinity, 1, 1, 2];
  for (let length = 0; length < 40; length++) {
    const values = new Float64Array(length).map(() => special[Math.floor(random.uniform(0, 20))] ?? random.normal());
    const sorted = values.toSorted();
    expect(values.map((_, rank) => valueOfRank(values.slice(), rank))).toEqual(sorted);
    expect(median(values)).toBe((sorted[(length - 1) >> 1] + sorted[length >> 1]) / 2);
  }
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { runRbf, sharedScratch } from '../../../tooling/config/testing.js';

const cwd = sharedScratch();

test.each([6e-6, 100])('match pairs stars whose unit is not the pixel, and prints that unit (%d)', (unit) => {
  const random = seededRandom(1);
  const stars = Array.from({ length: 200 }, () => [random.uniform(0, 6000), random.uniform(0, 4000)]);
  const write = (name, move) => {
    const rows = stars.map((star) => move(...star).map((value) => (value + 0.1 * random.normal()) * unit));
    writeFileSync(join(cwd, name), `x,y\n${rows.map((row) => row.map((value) => value.toFixed(12))).join('\n')}`);
  };
  write('a.csv', (x, y) => [x, y]);
  write('b.csv', (x, y) => [5000 - y, x + 30]);
  const { stdout, stderr } = runRbf('match a.csv b.csv', cwd);
  const rows = stdout.trim().split('\n').slice(1);
  expect(rows.length).toBeGreaterThan(195);
  for (const [x, , , toY] of rows.map((row) => row.split(',').map(Number))) {
    expect(Math.abs((toY - x) / unit - 30)).toBeLessThan(0.7);
  }
  expect(stderr).toContain('a.csv is not in pixels');
  expect(runRbf('match a.csv b.csv -o b.rbf.json', cwd)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('a model needs pixels'),
  });
});

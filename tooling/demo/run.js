// pnpm demo
import { spawnSync } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { warpFromJson } from '@rbf/core';
import { readRecords } from '@rbf/register';
import { rmsDistance } from '@rbf/sky';
import { NIGHT, scene, writeNight } from './night.js';

const root = join(import.meta.dirname, '..', '..');
const [lights, output] = ['lights', 'registered'].map((name) => join('demo-output', name));
process.chdir(root);

console.log(`Simulating ${NIGHT.length} exposures through a distorting lens, into ${lights}`);
await rm(output, { recursive: true, force: true });
const [reference] = await writeNight(lights);

const command = ['register', lights, '--reference', reference, '-o', output];
console.log(`\n$ rbf ${command.join(' ')}`);
const { status } = spawnSync(process.execPath, [join('apps', 'cli', 'dist', 'main.js'), ...command], {
  stdio: 'inherit',
});
// The overcast frame is refused, which makes the exit code 1.
if (status !== 1) process.exit(status || 1);

const row = (name, ...cells) => console.log(name.padEnd(26) + cells.map((cell) => cell.padStart(13)).join(''));
console.log('\nDistance from the true geometry, rms in pixels:\n');
row('', 'homography', 'rbf', 'rbf expected');
for (const [i, record] of (await readRecords(output)).entries()) {
  if (record.status === 'refused') row(NIGHT[i][0], '', 'refused');
  if (record.status !== 'registered') continue;
  const { source, target } = scene.truth(0, i);
  const errorOf = (warp) => rmsDistance(warpFromJson(warp).inverse(target), source);
  const errors = [errorOf(record.details.homography), errorOf(record.warp), record.expectedError];
  row(NIGHT[i][0], ...errors.map((error) => error.toFixed(3)));
}

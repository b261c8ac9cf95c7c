// pnpm demo
import { spawn, spawnSync } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { warpFromJson } from '@rbf/core';
import { readRecords } from '@rbf/register';
import { rmsDistance } from '@rbf/sky';
import { NIGHT, scene, writeNight } from './night.js';

const root = join(import.meta.dirname, '..', '..');
const [night, output] = ['night', 'result'].map((name) => join('demo-output', name));
process.chdir(root);

console.log(`Simulating ${NIGHT.length} raw exposures through a distorting lens, with darks and flats, into ${night}`);
await rm('demo-output', { recursive: true, force: true });
const reference = await writeNight(night);

const command = ['stack', night, '--reference', reference, '-o', output];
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

const picture = resolve(output, 'stack.jpg');
console.log(`\nThe stretched picture is ${picture}`);
const viewer = { win32: 'explorer', darwin: 'open' }[process.platform] ?? 'xdg-open';
// Where there is no desktop, the path above has to do.
if (process.stdout.isTTY)
  spawn(viewer, [picture], { detached: true, stdio: 'ignore' })
    .on('error', () => {})
    .unref();

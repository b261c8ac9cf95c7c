// CPU time to write and read a 24-megapixel, 16-bit frame through one reused buffer. Build the package first.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readImage, writeImage } from '@rbf/io';
import { time } from '../../tooling/bench/measure.js';

const [width, height] = [6000, 4000];
const memory = new Uint8Array(new SharedArrayBuffer(2 * width * height));
const samples = new Uint16Array(memory.buffer);
// A sky of 1,000 counts with six bits of noise.
for (let i = 0, seed = 1; i < samples.length; i++) {
  seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
  samples[i] = 1000 + (seed >>> 26);
}

const folder = mkdtempSync(join(tmpdir(), 'rbf-bench-'));
const milliseconds = async (work) => Math.round(1000 * (await time(work, 3)).cpu);
const timeRead = (name) => milliseconds(() => readImage(join(folder, name), { allocate: () => memory }));
try {
  const rows = {};
  for (const name of ['a.fits', 'a.xisf', 'a.tif', 'a.png']) {
    const write = await milliseconds(() => writeImage(join(folder, name), { width, height, channels: [samples] }));
    rows[name] = { write, read: await timeRead(name) };
  }
  if (spawnSync('fpack', [join(folder, 'a.fits')]).status === 0)
    rows['a.fits.fz'] = { read: await timeRead('a.fits.fz') };
  console.table(rows);
} finally {
  rmSync(folder, { recursive: true });
}

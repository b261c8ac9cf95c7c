// CPU time to write and read a 24-megapixel, 16-bit frame through one reused buffer.
import { execFileSync } from 'node:child_process';
import { readImage, writeImage } from '@rbf/io';
import { available, time } from '../measure.js';
import { withScratch } from '../scenes.js';

const [width, height] = [6000, 4000];
const NAMES = { FITS: 'a.fits', XISF: 'a.xisf', TIFF: 'a.tif', PNG: 'a.png' };

export default async function files(report) {
  const memory = new Uint8Array(new SharedArrayBuffer(2 * width * height));
  const samples = new Uint16Array(memory.buffer);
  // A sky of 1,000 counts with six bits of noise.
  for (let i = 0, seed = 1; i < samples.length; i++) {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    samples[i] = 1000 + (seed >>> 26);
  }

  const milliseconds = async (work) => Math.round(1000 * (await time(work, 3)).cpu);
  const timeRead = (path) => milliseconds(() => readImage(path, { allocate: () => memory }));
  await withScratch(async (pathOf) => {
    const rows = [];
    for (const [Format, name] of Object.entries(NAMES)) {
      const Write = await milliseconds(() => writeImage(pathOf(name), { width, height, channels: [samples] }));
      rows.push({ Format, Read: await timeRead(pathOf(name)), Write });
    }
    const canPack = available('fpack');
    if (canPack) execFileSync('fpack', [pathOf(NAMES.FITS)]);
    const Read = canPack ? await timeRead(pathOf(`${NAMES.FITS}.fz`)) : undefined;
    report.note('Milliseconds of CPU time:');
    report.table([...rows, { Format: 'FITS in Rice tiles', Read, Write: '' }]);
  });
}
